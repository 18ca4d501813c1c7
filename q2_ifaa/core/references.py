"""Phase 2's references: chosen from set B by the Appendix's criteria, then turned into one offset per sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .counts import Reads
from .design import Design
from .matching import FEWEST_SHARED, Depths, commonest, match_depth
from .offsets import Alignment
from .selection import Counts
from .study import Study

LEAST_PREVALENCE = 0.1


@dataclass(frozen=True)
class Anchor:
    """What Phase 2 measures change against."""

    depths: Depths
    rows: np.ndarray  # the references; empty with a measured load
    alignment: Alignment | None
    coverage: np.ndarray  # samples: the chance that the offset is known, which takes a reference that is seen


def choose_references(reads: Reads, study: Study, counts: Counts) -> np.ndarray:
    """Rows of set B that meet the four criteria. A criterion that would leave too few is passed over."""
    seen = reads.values.sign()
    across_groups = np.ones(seen.shape[0], dtype=bool)
    for column in study.columns:
        groups = np.unique(column.values, return_inverse=True)[1]
        if column.tested and (column.levels or groups.max() == 1):
            members = np.eye(groups.max() + 1)[groups]
            across_groups &= (seen @ members >= LEAST_PREVALENCE * members.sum(axis=0) - 1e-9).sum(axis=1) >= 2
    set_b = ~counts.associated
    good = set_b if set_b.sum() >= 2 else np.ones_like(set_b)
    good = _narrow(good, np.diff(seen.indptr) >= LEAST_PREVALENCE * seen.shape[1] - 1e-9)
    good = _narrow(good, across_groups)
    good = _narrow(good, reads.values.max(axis=1).toarray().ravel() > reads.limit * (1 + 1e-9))
    good = _narrow(good, counts.counts <= np.quantile(counts.counts[good], 1 / 3, method="higher"))
    return commonest(reads, np.flatnonzero(good))


def _narrow(good: np.ndarray, criterion: np.ndarray) -> np.ndarray:
    left = good & criterion
    return left if left.sum() >= min(FEWEST_SHARED, max(2, good.sum() / 3)) else good


def anchor_on(reads: Reads, rows: np.ndarray, depths: Depths, design: Design, library: np.ndarray | None) -> Anchor:
    """Offsets from these references, and the thinning that matches them; `library` is as for `Aligner`."""
    if not len(rows):
        return Anchor(depths, rows, None, np.ones(len(depths.offset)))
    depths, alignment = match_depth(reads, rows, depths.offset, design, library, depths.matched)
    coverage = np.ones(len(depths.offset))
    if library is None:
        coverage -= (1 - depths.cells(reads, rows).seen).prod(axis=0)
    return Anchor(depths, rows, alignment, coverage)


def anchor_on_best(
    reads: Reads, rows: np.ndarray, n: int, depths: Depths, design: Design, library: np.ndarray
) -> Anchor:
    """Anchor on all of `rows` if `n` is 0, or else on the `n` that are surest to lie near their consensus."""
    anchor = anchor_on(reads, rows, depths, design, library)
    assert anchor.alignment is not None
    if not 0 < n < len(rows):
        return anchor
    best = np.sort(rows[np.lexsort((-anchor.alignment.weights, anchor.alignment.risks))[:n]])
    return anchor_on(reads, best, anchor.depths, design, None)
