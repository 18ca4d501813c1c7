"""Where most estimates agree, as a smooth function of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

SHARPNESS = 60  # with less, a bloom of 40% of the features pulls the centre towards itself
NARROWEST = 0.1  # quantile of the errors: without this much smoothing one precise estimate is a peak by itself
GRID = 256  # points of the integrals; eight times as many move the centre's error by under 1%


@dataclass(frozen=True)
class Peak:
    centre: float
    shares: np.ndarray  # estimates: the derivative of `centre` by each; they sum to 1
    agreement: float  # the share of the estimates that its height stands for
    scatter: float  # the least standard deviation of the true values about `centre` that the estimates allow
    finest: float  # the error of the more precise estimates


def find_peak(estimates: np.ndarray, errors: np.ndarray) -> Peak:
    """The soft mode of `estimates`, whose standard `errors` are known.

    Their density is f(c) = sum_k phi((c - e_k) / h_k) / h_k, where h_k^2 = s_k^2 + s_0^2 and s_0 is a low quantile of
    the errors. The centre is the mean of c under f^a, for a = `SHARPNESS`. As a grows that becomes the mode, but it
    passes from one peak to a rival without a jump. Had it all the estimates, with true values that scatter by t, its
    height would be sum phi(0) / H_k, with H_k^2 = h_k^2 + s_k^2 + t^2.
    """
    finest = float(np.quantile(errors, NARROWEST))
    kernel = np.hypot(errors, finest)
    ends = np.sort(np.concatenate([estimates - kernel, estimates + kernel]))
    # The points crowd where the estimates do, and a running mean evens their spacing.
    quantiles = np.interp(np.linspace(0, len(ends) - 1, GRID), np.arange(len(ends)), ends)
    grid = np.convolve(quantiles, np.full(GRID // 16, 16 / GRID), "valid")
    distances = (grid[:, None] - estimates) / kernel
    heights = np.exp(-0.5 * np.minimum(distances * distances, 600)) / kernel
    density = heights.sum(axis=1)
    mass = (density / density.max()) ** SHARPNESS * np.gradient(grid)
    mass /= mass.sum()
    centre = mass @ grid
    shares = SHARPNESS * (mass * (grid - centre) / density) @ (heights * distances) / kernel
    scatter = _true_scatter(estimates - centre, errors)
    agreement = mass @ density / ((kernel**2 + errors**2 + scatter**2) ** -0.5).sum()
    return Peak(float(centre), shares, float(agreement), scatter, finest)


def _true_scatter(distances: np.ndarray, errors: np.ndarray) -> float:
    """The standard deviation that the true values near a peak must have, beyond their `errors`.

    With z = distance / sqrt(error^2 + x^2) and the weights k = exp(-z^2 / 2), the mean of z^2 is 1/2 at the true x.
    Estimates far from the peak have no weight, so clear changes add nothing. The test that x is too small is
    T = sum k (z^2 - 1/2) / sqrt(sum k / sqrt(24)), on the side of the peak where that is less, since slight changes may
    all go one way. The result is the least x that it allows, smoothed: the integral of the least Phi(T - 1.645) so far.
    """
    tried = np.append(0, np.geomspace(1e-3, 1, GRID)) * np.abs(distances).max()
    squares, sides = distances**2 / (errors**2 + tried[:, None] ** 2), np.column_stack([distances > 0, distances <= 0])
    weights = np.exp(-squares / 2)
    test = (weights * (squares - 0.5) @ sides / np.sqrt(weights @ sides / np.sqrt(24) + 1e-9)).min(axis=1)
    too_small = np.minimum.accumulate(special.ndtr(test - 1.645))
    return float(np.diff(tried) @ (too_small[1:] + too_small[:-1]) / 2)
