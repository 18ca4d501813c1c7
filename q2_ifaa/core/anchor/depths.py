"""Match depth: thin the deeper samples until the sampling fraction has no trend along the tested terms."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..reads import Reads, Thinned, expect, snap, unthinned
from ..study import Design

PANEL = 200  # the commonest features set the offsets: fewer make them noisy, and rarer ones blur the majority
STRAY_WEIGHT = 0.1  # samples with less than this share of a comparison's weight must not cost the others their reads
SPARED = np.log(2)  # a comparison gets a thinning of its own, which takes time, if that keeps this much more
MOST_THINNING = 15.0  # in log depth, to keep the tables finite: nothing is left of any sample by then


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
        lifts = _shallow_ends(-self.log_keep, matrix, contrasts)
        lifts[lifts < SPARED] = 0
        return [(self.lifted(lift), np.flatnonzero(lifts == lift)) for lift in np.unique(lifts)]

    def cells(self, reads: Reads, rows: np.ndarray) -> Thinned:
        return expect(reads, rows, self.log_keep) if self.matched else unthinned(reads, rows)


def commonest(reads: Reads, rows: np.ndarray, n: int | None = None) -> np.ndarray:
    """The `n` of the `rows` that most samples show, by default a panel. Ties go by reads, and never by position."""
    if len(rows) <= (n := n or PANEL):
        return rows
    totals = (reads.values @ np.ones(reads.values.shape[1]))[rows]
    merits = (np.diff(reads.values.indptr)[rows] + totals / (totals.max() + 1)).round(10)
    return rows[merits >= np.partition(merits, -n)[-n]]


def matched_slopes(design: Design, values: np.ndarray) -> np.ndarray:
    """Columns: the least-squares slopes of `values` (samples) along the matched ones, and 0 along the others."""
    return np.linalg.lstsq(design.matrix, values, rcond=None)[0] * design.matched


def thin_to_match(reads: Reads, offset: np.ndarray, design: Design, match: bool, exact: bool = False) -> Depths:
    """Keep all reads at the shallow end of the trend t, and a share exp(t_shallow - t_i) of them where it is higher.

    The trend is the part of the fitted `offset` that lies along the matched columns. Only thinning that is drawn can
    be `exact`: its expectation is tabulated.
    """
    if not match:
        return Depths(offset, np.zeros(len(offset)), False)
    trend = design.matrix @ matched_slopes(design, offset)
    ends = _shallow_ends(trend, design.matrix, np.eye(len(design.matched))[design.matched])
    log_keep = np.clip(ends.min(initial=trend.max()) - trend, -MOST_THINNING, 0)
    return Depths(offset, log_keep if exact else snap(reads, log_keep), True)


def _shallow_ends(depth: np.ndarray, matrix: np.ndarray, contrasts: np.ndarray) -> np.ndarray:
    """Contrasts: the `STRAY_WEIGHT` quantile of `depth`, with each sample weighted by its pull on that contrast."""
    order = np.argsort(depth)
    weights = np.abs(contrasts @ np.linalg.pinv(matrix, 1e-8))[:, order].cumsum(axis=1)
    return depth[order][(weights >= (STRAY_WEIGHT - 1e-9) * weights[:, -1:]).argmax(axis=1)]
