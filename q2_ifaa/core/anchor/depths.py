"""Match depth: thin the deeper samples until the sampling fraction has no trend along the tested terms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..reads import Reads, Thinned, expect, snap, unthinned
from ..study import Design

PANEL = (100, 400)  # the commonest features set the offsets; rarer ones would add time and little precision
PANEL_CELLS = 200_000  # more samples make each feature more precise, so fewer serve
MOST_FAILED = 0.2  # of the samples; more are no exceptions
EXTREME = 0.05  # the share of samples at the shallow end of a numeric column that the others are not thinned to
FAILED = 2.3  # ten times shallower than expected
MOST_THINNING = 15.0  # in log depth: nothing is left of any sample by then
SPARED = np.log(2)  # a comparison gets a thinning of its own if that keeps this much more of its reads
STRAY_WEIGHT = 0.1  # samples with less than this share of a comparison's weight do not set its depth


@dataclass(frozen=True)
class Depths:
    """Each sample's log sampling fraction, and the thinning that evens out its trend."""

    offset: np.ndarray  # samples, before thinning
    log_keep: np.ndarray  # samples, at most 0
    matched: bool  # False where log-ratios are taken as they are

    @cached_property
    def after(self) -> np.ndarray:
        """The log sampling fractions of the thinned table, around 0."""
        after = self.offset + self.log_keep
        return after - after.mean()

    def lifted(self, lift: float) -> Depths:
        """Thinned by `lift` less: the samples that this leaves shallower are no longer matched."""
        return replace(self, log_keep=np.minimum(self.log_keep + lift, 0))

    def by_comparison(self, matrix: np.ndarray, contrasts: np.ndarray) -> list[tuple[Depths, np.ndarray]]:
        """Thinnings, the lightest last, and the contrasts that each serves: a shallow group costs only its own."""
        if self.log_keep.min() > -SPARED:
            return [(self, np.arange(len(contrasts)))]
        order = np.argsort(-self.log_keep, kind="stable")
        weights = np.abs(contrasts @ np.linalg.pinv(matrix, 1e-8))[:, order].cumsum(axis=1)
        lifts = -self.log_keep[order][(weights >= STRAY_WEIGHT * weights[:, -1:]).argmax(axis=1)]
        lifts[lifts < SPARED] = 0
        return [(self.lifted(lift), np.flatnonzero(lifts == lift)) for lift in np.unique(lifts)]

    def cells(self, reads: Reads, rows: np.ndarray) -> Thinned:
        return expect(reads, rows, self.log_keep) if self.matched else unthinned(reads, rows)


def commonest(reads: Reads, rows: np.ndarray) -> np.ndarray:
    """A panel of the `rows` that most samples show. Ties go by reads, and never by position."""
    size = np.clip(PANEL_CELLS // reads.values.shape[1], *PANEL)
    if len(rows) <= size:
        return rows
    totals = (reads.values @ np.ones(reads.values.shape[1]))[rows]
    merits = (np.diff(reads.values.indptr)[rows] + totals / (totals.max() + 1)).round(10)
    return rows[merits >= np.partition(merits, -size)[-size]]


def depth_slopes(matrix: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Least squares, but without samples far shallower than their peers: matching them would unmatch the rest."""
    slopes = np.linalg.lstsq(matrix, offset, rcond=None)[0]
    if (matrix @ slopes - offset).max() < FAILED:
        return slopes
    median, ridge = slopes, 1e-9 * np.eye(len(slopes))
    for _ in range(15):
        weighted = matrix.T / np.maximum(np.abs(offset - matrix @ median), 0.1)
        median = np.linalg.solve(weighted @ matrix + ridge, weighted @ offset)
    residuals = offset - matrix @ median
    sound = residuals > -FAILED
    if sound.mean() < 1 - MOST_FAILED:
        return slopes
    return median + np.linalg.lstsq(matrix[sound], residuals[sound], rcond=None)[0]


def thin_to_match(reads: Reads, offset: np.ndarray, design: Design, match: bool, exact: bool = False) -> Depths:
    """Keep all reads at the shallow end of the trend, and as many fewer elsewhere as the trend is higher.

    Only thinning that is drawn can be `exact`: its expectation is tabulated.
    """
    if not match:
        return Depths(offset, np.zeros(len(offset)), False)
    slopes = depth_slopes(design.matrix, offset)
    trend = design.matrix[:, design.matched] @ slopes[design.matched]
    # Along a numeric column a few extreme samples must not cost all the others their reads.
    in_groups = len(np.unique(trend.round(9))) <= max(2, len(trend) // 3)
    shallowest = trend.min() if in_groups else np.quantile(trend, EXTREME)
    # Nor may a line through the others strip an extreme sample of its reads.
    log_keep = np.clip(
        shallowest - trend, -MOST_THINNING if in_groups else np.maximum(offset.min() - offset, -MOST_THINNING), 0
    )
    return Depths(offset, log_keep if exact else snap(reads, log_keep), True)
