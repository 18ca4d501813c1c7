"""Whether the features of a table of whole numbers are each cut off at a count of their own. This only warns.

Bracken drops a species of under ten reads, and scales the others up, each by its own factor. A threshold on coverage,
as CoverM has, takes more reads the longer a genome is.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .detection import TAIL
from .profiles import lower_edges

FEW = 5  # counts, values or features: too few to warn by
ABOVE = 1.5  # times the table's limit: a feature that starts lower may be cut off by that alone
MANY_FLOORS = 0.4  # of the analysed features; with fewer, denoised tables would be warned of
SHALLOWER = 0.55  # the chance that a zero lies in a shallower sample than a value does; at 0.5 depth does no harm


def has_own_floors(counts: sparse.csr_matrix, limit: int, fewest: float) -> bool:
    """`limit` is the table's, and `fewest` the samples in which a feature is seen if it is analysed."""
    return _crowd_at_floors(counts, limit) or _vanish_when_shallow(counts, limit, fewest)


def _crowd_at_floors(counts: sparse.csr_matrix, limit: int) -> bool:
    """Whether the lowest counts of many features lie close together, and well above the limit."""
    if limit < FEW:  # a denoiser's, whose few distinct low counts crowd by chance
        return False
    sizes = np.diff(counts.indptr)
    edges, noise = lower_edges(np.log(counts.data), np.repeat(np.arange(len(sizes)), sizes), len(sizes), FEW - 1)
    cut_off = (noise < 0.1**2) & (sizes < counts.shape[1])  # a plain filter leaves next to none far above it
    return bool((cut_off & (edges > np.log(ABOVE * limit))).sum() > max(FEW, cut_off.sum() / 4))


def _vanish_when_shallow(counts: sparse.csr_matrix, limit: int, fewest: float) -> bool:
    """Whether many features have no low counts, and yet are missing from the shallower samples.

    Without a floor, such a feature's zeros are true absences, and any sample is as likely to hold its lowest share.
    With one, the zeros gather in shallow samples, and only deep ones can show a low share.
    """
    lowest = TAIL if limit == 2 else limit  # denoisers drop counts of 1, and miss others up to there
    sizes, library = np.diff(counts.indptr), np.log(np.maximum(np.ones(counts.shape[0]) @ counts, 1))
    gapped = np.flatnonzero((sizes > FEW) & (sizes >= fewest) & (sizes < counts.shape[1]))
    starts = np.minimum.reduceat(counts.data, counts.indptr[:-1][sizes > 0])[np.cumsum(sizes > 0)[gapped] - 1]
    high, needed = gapped[starts > ABOVE * lowest], max(MANY_FLOORS * len(gapped), 2 * FEW)
    if len(high) < needed:
        return False
    signs = []
    for cells in (slice(*counts.indptr[row : row + 2]) for row in high):
        logs, depths = np.log(counts.data[cells]), library[counts.indices[cells]]
        edge = np.sort(logs)[: min(len(logs) // 2, 2 * FEW)]
        if (edge[0] - np.log(lowest)) * (len(edge) - 1) > (FEW - 1) * np.ptp(edge):  # room for values that are missing
            of_zeros = np.delete(library, counts.indices[cells])
            signs.append((_deeper(depths, of_zeros), _deeper(depths[[np.argmin(logs - depths)]], depths)))
    if len(signs) < needed:
        return False
    values_deeper, lowest_share_deeper = np.mean(signs, axis=0)
    return bool(values_deeper > SHALLOWER and lowest_share_deeper > 0.5 + 2 / np.sqrt(12 * len(signs)))


def _deeper(these: np.ndarray, others: np.ndarray) -> float:
    """The chance that one of these depths is greater than one of the others; a tie counts half."""
    others = np.sort(others)
    return float((np.searchsorted(others, these) + np.searchsorted(others, these, "right")).mean() / (2 * len(others)))
