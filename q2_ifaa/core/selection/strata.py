"""How Phase 1 compares and permutes: among samples, within subjects, or between whole subjects."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics import MINOR_SHARE, Subjects, residualise, row_dots
from ..study import Design
from .pairs import Logs


@dataclass(frozen=True)
class Stratum:
    """Tested columns that are permuted together. Its units are samples, or subjects if it lies between them."""

    subjects: Subjects | None
    within: bool
    columns: np.ndarray  # positions in `Design.screen`; or, from `term_strata`, in `Design.terms`
    adjusting: np.ndarray  # units x columns, orthogonal and of mean square 1
    orderings: np.ndarray  # (1 + permutations) x `columns` x units: the real one first, less their fits on `adjusting`
    lengths: np.ndarray  # `columns`: the length of each before it was scaled
    df: int  # units, less what `adjusting` and the subjects' means use

    @cached_property
    def squares(self) -> np.ndarray:
        return self.orderings**2

    def units(self, values: np.ndarray) -> np.ndarray:
        """Complete rows (... x samples) as this stratum compares them."""
        return _as_units(values, self.subjects, self.within)

    def logs(self, values: np.ndarray, seen: np.ndarray) -> Logs:
        """Log abundances (features x samples, 0 where not `seen`) as this stratum compares them."""
        if self.subjects is not None:
            visits = self.subjects.sum(seen)
            if self.within:
                values, seen = self.subjects.centre(values, seen), seen * (visits > 1)[:, self.subjects.codes]
            else:
                values, seen = self.subjects.mean(values, seen), visits > 0
        values, seen = values.astype(np.float32, copy=False), seen.astype(np.float32, copy=False)
        means = row_dots(values, seen) / np.maximum(seen.sum(axis=1), 1)
        return Logs((values - means[:, None]) * seen, seen)


def build_strata(design: Design, n_permutations: int, rng: np.random.Generator) -> list[Stratum]:
    """Columns are permuted within subjects, as whole subjects or clusters, or both ways: as their information lies."""
    found = (_stratum(design, design.screen.T, *layer, n_permutations, rng) for layer in _layers(design))
    return [stratum for stratum in found if stratum]


def term_strata(design: Design) -> list[Stratum]:
    """The terms that share screen columns, each as one column of its own: the samples' weights in its estimate.

    The selection of a shared column does not tell which term it was for. These strata are never permuted.
    """
    used = design.screen_contrasts != 0
    shared = (used.sum(axis=1) > 1) | (used & (used.sum(axis=0) > 1)).any(axis=1)
    if not shared.any():
        return []
    pulls, subjects = design.contrasts @ np.linalg.pinv(design.matrix, 1e-8), design.subjects
    pulls /= np.maximum(pulls.std(axis=1, keepdims=True), 1e-300)
    share = np.full(len(pulls), 0.5) if subjects is None else subjects.within_information(pulls)
    within, between = share > 1 - MINOR_SHARE, share < MINOR_SHARE
    # A term that is neither, such as the arms' difference at one visit, takes each subject about once.
    layers = [(subjects, True, within), (subjects, False, between), (None, False, ~within & ~between)]
    found = (
        _stratum(design, pulls, level, inside, np.flatnonzero(chosen & shared), 0, np.random.default_rng(0))
        for level, inside, chosen in layers
        if (chosen & shared).any()
    )
    return [stratum for stratum in found if stratum]


def _stratum(
    design: Design,
    columns: np.ndarray,
    subjects: Subjects | None,
    within: bool,
    todo: np.ndarray,
    n_permutations: int,
    rng: np.random.Generator,
) -> Stratum | None:
    """Of the rows `todo` of `columns`; None if nothing is left to compare."""
    adjusting = _basis(_as_units(design.matrix[:, ~design.tested].T, subjects, within))
    n = len(adjusting)
    tested = residualise(_as_units(columns[todo], subjects, within), adjusting)
    lengths = np.linalg.norm(tested, axis=1)
    varies = lengths > 1e-6
    df = n - adjusting.shape[1] - (len(subjects) - 1 if subjects and within else 0)
    if not varies.any() or df <= 1:
        return None
    if subjects and within:
        orders = subjects.shuffle_within(rng, n_permutations)
    else:
        orders = rng.permuted(np.tile(np.arange(n), (n_permutations, 1)), axis=1)
    orderings = np.empty((n_permutations + 1, varies.sum(), n), dtype=np.float32)
    for j, column in enumerate(tested[varies]):
        moved = residualise(np.vstack([column, column[orders]]), adjusting)
        orderings[:, j] = moved * (np.sqrt(df / np.maximum(row_dots(moved, moved), 1e-12)))[:, None]
    return Stratum(subjects, within, todo[varies], adjusting, orderings, lengths[varies], df)


def _layers(design: Design) -> list[tuple[Subjects | None, bool, np.ndarray]]:
    """Each grouping, whether samples are compared within it, and the screen columns that are."""
    subjects = design.subjects
    if subjects is None:
        return [(None, False, np.arange(design.screen.shape[1]))]
    columns, outer = residualise(design.screen.T, design.matrix[:, ~design.tested]), subjects.levels[-1]
    share = subjects.within_information(columns)
    by_cluster = outer.within_shares(columns) < 0.5 if outer is not subjects else np.zeros(len(share), dtype=bool)
    between = share <= 1 - MINOR_SHARE
    layers = [
        (subjects, True, share >= MINOR_SHARE),
        (subjects, False, between & ~by_cluster),
        (outer, False, between & by_cluster),
    ]
    return [(level, within, np.flatnonzero(chosen)) for level, within, chosen in layers if chosen.any()]


def _as_units(values: np.ndarray, subjects: Subjects | None, within: bool) -> np.ndarray:
    if subjects is None:
        return values
    return subjects.centre(values) if within else subjects.mean(values)


def _basis(rows: np.ndarray) -> np.ndarray:
    """Orthogonal columns of mean square 1 that span the intercept and `rows`."""
    n = rows.shape[1]
    basis, sizes, _ = np.linalg.svd((rows - rows.mean(axis=1, keepdims=True)).T, full_matrices=False)
    return np.column_stack([np.ones(n), basis[:, sizes > 1e-6] * np.sqrt(n)])
