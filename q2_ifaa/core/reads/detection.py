"""Learn which low counts a table reports, since denoisers and filters remove some."""

from __future__ import annotations

import numpy as np
from scipy import sparse, special

from ..numerics import residualise
from ..study import SURE
from .units import ALL_BUT

HIGHEST_LIMIT = 500  # thinning sums over every count up to the limit, so a higher one costs too much memory
SCARCE = 0.25  # of the cells at a limit, that may lie under it; without it, a few stray singletons hide a denoiser
TAIL = 10  # from this count up a denoiser misses nothing; a lower one takes missed counts for the table's own shape
SHARP = 0.5  # a limit whose own count is reported more often than this is a filter's, and not a denoiser's
# Each octave of low counts holds about as many cells as the next, so this many in one, and none below, prove a cut.
CROWD = SURE / np.log(2)
OWN_CROWD = CROWD / 2  # for one sample's cut, which counts only if it differs from others along the model


def sharp_limit(limit: int) -> tuple[float, ...]:
    """The detection of a table that reports every count from `limit` up, and no other."""
    return (0.0,) * limit + (1.0,)


def find_detection(counts: np.ndarray) -> tuple[float, ...]:
    """The chance that 0, 1, 2... reads are reported; the last holds onwards.

    With n(c) cells of count c, the limit is the highest c under which lie at most `SCARCE` n(c) cells, if a `CROWD`
    lies within twofold of it. Above it, a count is reported with chance n(c) / (a c^b), made to rise with c, where the
    power law a c^b, with b <= -1, runs through the two octaves from `TAIL`. Where that chance is over a half at the
    limit itself, the cut is taken to be sharp.
    """
    often = np.bincount(np.minimum(counts, 2 * HIGHEST_LIMIT).astype(np.intp), minlength=2 * HIGHEST_LIMIT + 1)
    under, tried = np.cumsum(often) - often, np.arange(2, HIGHEST_LIMIT)
    cuts = (often[tried] > 0) & (under[tried] <= SCARCE * often[tried]) & (under[2 * tried] - under[tried] > CROWD)
    limit = int(tried[cuts].max(initial=1))
    low, high = np.diff(under[[TAIL, 2 * TAIL, 4 * TAIL]])
    if not 1 < limit < TAIL or min(low, high) < CROWD:
        return sharp_limit(limit)
    power = np.arange(1.0, 4 * TAIL) ** min(np.log2(high / low) - 1, -1)
    expected = power * (low + high) / power[TAIL - 1 :].sum()
    chance = np.minimum(np.maximum.accumulate(often[limit : TAIL + 2] / expected[limit - 1 : TAIL + 1]), 1)
    return sharp_limit(limit) if chance[0] > SHARP else (0.0,) * limit + (*chance.tolist(), 1.0)


def uneven_limit(counts: sparse.csr_matrix, smallest: np.ndarray, matrix: np.ndarray) -> int:
    """The count that all samples report, if they were cut off at different counts along `matrix`; otherwise 1.

    A sample was cut off at its `smallest` count if an `OWN_CROWD` lies within twofold of that. The cuts differ if
    the F test of their logs on the model's columns passes `SURE`.
    """
    crowded = np.bincount(counts.indices, counts.data < 2 * smallest[counts.indices], len(smallest)) > OWN_CROWD
    floors, (n, p) = np.log(np.where(crowded, smallest, smallest.min())), matrix.shape
    if not 1 < p < n or np.ptp(floors) == 0:
        return 1
    unexplained = min(np.mean(residualise(floors, matrix) ** 2) / floors.var(), 1)
    if special.betainc((n - p) / 2, (p - 1) / 2, unexplained) > np.exp(-SURE):
        return 1
    return int(min(np.quantile(smallest[crowded], 1 - ALL_BUT, method="higher"), HIGHEST_LIMIT))
