"""Detection limits in a profile that holds no counts, such as MetaPhlAn's percentages.

A marker-gene profiler reports feature k in sample i once enough reads hit its markers, so the lowest log value it
can have is floor_k - depth_i. Both are read from the lower edge of the table.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import isqrt

import numpy as np
from scipy import sparse

from ..study import PRECISION

# A trimmed mean over markers falls far too low just before it reaches 0, which blurs the edge. For each value under
# the limit, this many of the lowest are not thinned far; with fewer, a gap in depth gives false findings.
BLURRED = 6


@dataclass(frozen=True)
class Limits:
    """The lowest log value that is often reported is floors[feature] - depths[sample]."""

    floors: np.ndarray
    depths: np.ndarray
    scarce: float  # how far above that, in logs, values are still too often missed or too low to be thinned


def find_limits(
    table: sparse.csr_matrix, matrix: np.ndarray, sequenced: np.ndarray | None, common: np.ndarray
) -> Limits:
    """Each sample's depth, and each feature's floor.

    With y the log shares of a sample, depth_i = -edge_k(y_ki), and then floor_k = edge_i(y_ki + depth_i). An edge
    that few values mark is drawn towards what is expected: a depth towards the log of the `sequenced` reads, or
    without those towards its peers along the columns of `matrix`; a floor towards the others. As is usual for a
    tail, an edge's error is told from as many gaps as the root of the mean number of values.

    The floors are then moved together to where the heights y_ki + depth_i - floor_k would start if their edge were
    sharp: to a - F(a) / f, where the shortest interval that holds half of them starts at a and has density f, and F is
    their distribution function. The lowest share `BLURRED` F(that point) of the heights are scarce.

    Only the `common` features (bool) are learnt from, so that removing rare ones, or scaling a sample, changes nothing.
    """
    features, samples = np.repeat(np.arange(table.shape[0]), np.diff(table.indptr)), table.indices
    common = common if common[features].any() else ~common
    used, n = common[features], len(matrix)
    sums = np.bincount(samples[used], table.data[used], n)
    scale = np.log(np.where(sums > 0, sums, np.bincount(samples, table.data, n)))
    logs = np.log(table.data) - scale[samples]

    expected, peers = (np.zeros(n), matrix) if sequenced is None else (np.log(sequenced), matrix[:, :1])
    edges, noise = lower_edges(logs[used], samples[used], n, max(isqrt(used.sum() // n), 1))
    depths = expected + _shrunk(-edges - expected, noise, peers, np.isfinite(edges))
    edges, noise = lower_edges(logs + depths[samples], features, len(common), max(isqrt(used.sum() // common.sum()), 1))
    floors = np.fmin(_shrunk(edges, noise, np.ones((len(edges), 1)), common & np.isfinite(edges)), edges)

    heights = np.sort((logs + depths[samples] - floors[features])[used])
    half = len(heights) // 2
    widths = heights[half:] - heights[: len(heights) - half]
    start = widths.argmin()
    limit = heights[start] - start * widths[start] / max(half, 1)
    sure = np.quantile(heights, min(BLURRED * np.mean(heights < limit), 1))
    return Limits(floors + limit, depths - scale, max(float(sure - limit), 0))


def lower_edges(values: np.ndarray, groups: np.ndarray, n: int, gaps: int) -> tuple[np.ndarray, np.ndarray]:
    """Each group's second lowest value, which one stray cannot move, and its variance. NaN without values.

    It lies two gaps above the limit, so its variance is twice the square of the mean gap of the lowest `gaps`.
    A group with fewer tells next to nothing.
    """
    sizes, starts = np.bincount(groups, minlength=n), np.arange(n) * (np.ptp(values) + 1)
    ranked = np.sort(values + starts[groups]) - np.repeat(starts, sizes)  # by group, then by value
    first, second, last = (ranked[np.cumsum(sizes) - sizes + np.minimum(k, sizes - 1)] for k in (0, 1, gaps))
    noise = np.where(sizes > gaps, 2 * ((last - first) / gaps) ** 2, np.ptp(values) ** 2)
    return np.where(sizes > 0, second, np.nan), noise


def _shrunk(values: np.ndarray, noise: np.ndarray, matrix: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The best linear prediction of true values: m + (value - m) t / (t + noise), or m where the value is NaN.

    The regression m on `matrix` and the true values' variance t about it are fitted to the `known` values in turn,
    by weighted least squares and by Fisher scoring, until they settle.
    """
    y, x, error, scatter = values[known], matrix[known], noise[known], 1.0
    for _ in range(100):
        root = (scatter + error) ** -0.5
        slopes = np.linalg.lstsq(x * root[:, None], y * root, rcond=None)[0]
        before, scatter = scatter, max(np.average((y - x @ slopes) ** 2 - error, weights=root**4), PRECISION)
        if abs(scatter - before) < PRECISION:
            break
    fitted = matrix @ slopes
    return fitted + np.nan_to_num(values - fitted) * scatter / (scatter + noise)
