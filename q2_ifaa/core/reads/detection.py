"""Learn which low counts a table reports, since denoisers and filters remove some."""

from __future__ import annotations

import numpy as np
from scipy import sparse, special

from ..numerics import residualise
from ..study import ALL_BUT, SURE

HIGHEST_LIMIT = 500  # thinning sums over every count up to the limit, so a higher one costs too much memory
TAIL = 10  # from this count up a denoiser misses few; a lower one takes missed counts for the table's own shape


def sharp_limit(limit: int) -> tuple[float, ...]:
    """The detection of a table that reports every count from `limit` up, and no other."""
    return (0.0,) * limit + (1.0,)


def find_detection(counts: np.ndarray) -> tuple[float, ...]:
    """The chance that 0, 1, 2... reads are reported; the last holds onwards.

    With n(c) cells of count c, the limit L is the c at which n(c) most exceeds all the cells under it. Without a cut,
    those would be at least as many as lie from L to 2L - 1, so a sign test must show that they are fewer.

    From there the chance rises in a line, D(c) = min((c - L + 1) / (F - L + 1), 1). F is the count up to 2 `TAIL`
    that, with the best a and b, gives the counts under 4 `TAIL` the highest multinomial likelihood under
    n(c) ~ D(c) c^b exp(-a c), which is Fisher's log series with a free power. F = L is a filter's sharp
    cut. Trusting one wrongly gives false findings, so its log likelihood must pass that of F = L + 1 by `SURE`.
    """
    often = np.bincount(np.minimum(counts, 2 * HIGHEST_LIMIT).astype(np.intp), minlength=2 * HIGHEST_LIMIT + 1)
    limit = int((2 * often - np.cumsum(often))[:HIGHEST_LIMIT].argmax())
    if limit < 2 or special.bdtr(often[:limit].sum(), often[: 2 * limit].sum(), 0.5) > np.exp(-SURE):
        return sharp_limit(1)
    if limit >= TAIL:
        return sharp_limit(limit)
    low = np.arange(limit, 4 * TAIL)
    ramps = np.minimum((low - limit + 1) / np.arange(1, 2 * TAIL - limit + 2)[:, None], 1)
    powers, tapers = np.meshgrid(np.linspace(-3, 3, 61), np.linspace(0, 1, 41) ** 2)
    log_shapes = np.outer(powers, np.log(low)) - np.outer(tapers, low)
    likelihood = (np.log(ramps) @ often[low])[:, None] + log_shapes @ often[low]
    likelihood -= often[low].sum() * np.log(ramps @ np.exp(log_shapes).T)
    by_ramp = likelihood.max(axis=1)
    if by_ramp[0] - by_ramp[1] < SURE:
        by_ramp[0] = -np.inf
    best = by_ramp.argmax()
    return (0.0,) * limit + tuple(ramps[best, : best + 1].tolist())


def uneven_limit(counts: sparse.csr_matrix, smallest: np.ndarray, matrix: np.ndarray) -> int:
    """The count that all samples report, if they were cut off at different counts along `matrix`; otherwise 1.

    A sample was cut off at its `smallest` count if m cells lie within twofold of that, and their chance without a cut,
    2^-m, is under 1 / n. The cuts differ if the F test of their logs on the model's columns passes `SURE`.
    """
    n, p = matrix.shape
    crowded = np.bincount(counts.indices, counts.data < 2 * smallest[counts.indices], n) > np.log2(n)
    floors = np.log(np.where(crowded, smallest, smallest.min()))
    if not 1 < p < n or np.ptp(floors) == 0:
        return 1
    unexplained = min(np.mean(residualise(floors, matrix) ** 2) / floors.var(), 1)
    if special.betainc((n - p) / 2, (p - 1) / 2, unexplained) > np.exp(-SURE):
        return 1
    return int(min(np.quantile(smallest[crowded], 1 - ALL_BUT, method="higher"), HIGHEST_LIMIT))
