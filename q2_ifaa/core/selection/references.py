"""Phase 2's references: chosen from set B by the Appendix's criteria."""

from __future__ import annotations

import numpy as np

from ..anchor import Anchor, anchor_on, commonest
from ..reads import Reads
from ..study import Study
from .sets import Sets

LEAST_PREVALENCE = 0.1
ENOUGH = 10  # references: the peak of fewer can land anywhere


def choose_references(reads: Reads, study: Study, sets: Sets) -> np.ndarray:
    """Rows of set B that meet the four criteria. A criterion that would leave too few is passed over."""
    seen = reads.values.sign()
    across_groups = np.ones(seen.shape[0], dtype=bool)
    for column in study.columns:
        groups = np.unique(column.values, return_inverse=True)[1]
        if column.tested and (column.levels or groups.max() == 1):
            members = np.eye(groups.max() + 1)[groups]
            across_groups &= (seen @ members >= LEAST_PREVALENCE * members.sum(axis=0) - 1e-9).sum(axis=1) >= 2
    set_b = ~sets.associated
    good = set_b if set_b.sum() >= 2 else np.ones_like(set_b)
    good = _narrow(good, np.diff(seen.indptr) >= LEAST_PREVALENCE * seen.shape[1] - 1e-9)
    good = _narrow(good, across_groups)
    good = _narrow(good, reads.values.max(axis=1).toarray().ravel() > reads.limit * (1 + 1e-9))
    good = _narrow(good, sets.counts <= np.quantile(sets.counts[good], 1 / 3, method="higher"))
    return commonest(reads, np.flatnonzero(good))


def _narrow(good: np.ndarray, criterion: np.ndarray) -> np.ndarray:
    left = good & criterion
    return left if left.sum() >= min(ENOUGH, max(2, good.sum() / 3)) else good


def final_anchor(anchor: Anchor, sets: Sets) -> Anchor:
    """With `final_references`, anchor on that many good references of set B: those surest to lie near their mode."""
    observed = anchor.observed
    if (
        observed.known is not None
        or observed.study.load is not None
        or not (n := observed.study.settings.final_references)
    ):
        return anchor
    anchor = anchor_on(anchor, choose_references(observed.reads, observed.study, sets), trusted=False)
    assert anchor.alignment is not None
    if n >= len(anchor.rows):
        return anchor
    risks = sum((trend.slopes**2 + trend.errors**2 for trend in anchor.alignment.trends.values()), 0 * anchor.rows)
    surest = np.lexsort((-anchor.alignment.weights, risks))[:n]
    return anchor_on(anchor, np.sort(anchor.rows[surest]), trusted=True)
