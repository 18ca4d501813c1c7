"""The detection limit, and thinning's expectation."""

from functools import cache

import numpy as np
from scipy import stats

PROBE = 0.5


def detection_limit(counts):
    def cells(low, high):
        return np.sum((counts >= low) & (counts <= high))

    limit = max(range(1, 500), key=lambda x: cells(x, x) - cells(1, x - 1))
    chance = stats.binom.cdf(cells(1, limit - 1), cells(1, 2 * limit - 1), 0.5)
    return limit if chance <= np.exp(-12) else 1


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
