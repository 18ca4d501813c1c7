"""The detection limit, and thinning's expectation."""

from functools import cache

import numpy as np
from scipy import stats

PROBE = 0.5


def detection_limit(counts):
    def cells(low, high):
        return np.sum((counts >= low) & (counts <= high))

    passing = [t for t in range(2, 500) if cells(1, t - 1) <= cells(t, t) / 4]
    return max((t for t in passing if cells(t, 2 * t - 1) >= 18), default=1)


@cache
def _cell(count, kappa, limit):
    if count < limit:
        return 0.0, 0.0, 0.0
    if kappa == 0:
        return 1.0, np.log(count), 0.0
    seen = np.arange(limit, count + 1)
    chance = np.exp(stats.binom.logpmf(seen, count, np.exp(kappa)))
    mean = np.average(np.log(seen), weights=chance)
    return min(chance.sum(), 1.0), mean, np.average((np.log(seen) - mean) ** 2, weights=chance)


def thin(counts, kappa, limit):
    """One feature's m, l and v."""
    return np.array([_cell(count, k, limit) for count, k in zip(counts, kappa, strict=True)]).T
