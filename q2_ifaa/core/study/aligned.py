"""The table and metadata, aligned and checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..datatypes import Table
from ..record import Remark


@dataclass(frozen=True)
class Column:
    """One metadata column of the model, over the samples used."""

    name: str
    tested: bool
    values: np.ndarray  # samples: numbers, or positions in `levels`
    levels: tuple[str, ...] = ()  # in sort order, each in use; empty if numeric
    baseline: int = 0  # position in `levels`
    order: tuple[int, ...] = ()  # positions in `levels`, from lowest to highest, if a trend is to be tested
    knots: tuple[float, ...] = ()  # rising, if its numbers are fitted as a curve
    origin: float = 0  # the number that a curve's effects are measured from
    by: bool = False  # whether `by` names it
    chosen: bool = False  # whether `reference_levels` gives its baseline

    @property
    def points(self) -> Sequence[float]:
        """The values that terms compare: its levels or its knots. A straight line has none."""
        return self.knots or range(len(self.levels))

    @property
    def start(self) -> float:
        """The value that they are compared with."""
        return self.baseline if self.levels else self.origin

    @property
    def divides(self) -> bool:
        """Whether a tested column that interacts with it is reported at each of its `points`."""
        return bool(self.knots or (self.by and self.levels))

    def label(self, value: float) -> str:
        """A level; or a number, with the digits that it takes to tell the knots apart."""
        if self.levels:
            return self.levels[int(value)]
        points = {*self.knots, self.origin}
        digits = next(n for n in range(6, 18) if len({f"{point:.{n}g}" for point in points}) == len(points))
        return f"{value:.0f}" if value % 1 == 0 else f"{value:.{digits}g}"


@dataclass(frozen=True)
class Aligned:
    """What the statistics run on. Features, samples and columns are each sorted by name."""

    table: Table  # the samples used, with every input feature; float64, no stored zeros
    columns: tuple[Column, ...]  # tested and adjusting, and both sides of each interaction
    interactions: tuple[tuple[str, str], ...]  # column names, in the user's order within a pair
    subjects: np.ndarray | None  # samples: labels
    clusters: np.ndarray | None  # samples: labels, the same throughout each subject
    load: np.ndarray | None  # samples: positive numbers, or NaN where it was not measured; or total / `denominator`
    depth: np.ndarray | None  # samples: sequenced reads
    known_references: np.ndarray  # rows of `table`; empty if none were given
    samples_left_out: dict[str, str]  # id -> reason
    features_left_out: dict[str, str]  # id -> its note in the results; its row of `table` is empty
    feature_notes: dict[str, str]  # id -> its note in the results, where its row is not as it was given
    remarks: tuple[Remark, ...]  # how the input was read, and signs that it is not what it was taken for

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(remark.message for remark in self.remarks if remark.code is None)

    @property
    def warnings(self) -> tuple[tuple[str, str], ...]:
        """Each one's code and message."""
        return tuple((remark.code, remark.message) for remark in self.remarks if remark.code is not None)
