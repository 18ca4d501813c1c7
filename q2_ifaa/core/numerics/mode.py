"""Where most estimates agree, as a smooth function of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

SHARPNESS = 60  # with less, a bloom of 40% of the features pulls the centre towards itself
NARROWEST = 0.1  # quantile of the errors: without this much smoothing one precise estimate is a peak by itself
GRID = 256  # points of the integrals; eight times as many move the centre's error by under 1%


@dataclass(frozen=True)
class Peak:
    centre: float
    shares: np.ndarray  # estimates: the derivative of `centre` by each; they sum to 1
    excess: float  # how much wider the peak is than the errors alone would make it; at least 0
    agreement: float  # the share of the estimates that its height stands for


def find_peak(estimates: np.ndarray, errors: np.ndarray) -> Peak:
    """The soft mode of `estimates`, whose standard `errors` are known.

    Their density is f(c) = sum_k phi((c - e_k) / h_k) / h_k, where h_k^2 = s_k^2 + s_0^2 and s_0 is a low quantile of
    the errors. The centre is the mean of c under f^a, for a = `SHARPNESS`. As a grows that becomes the mode, but it
    passes from one peak to a rival without a jump. The peak's width is sqrt(a Var c) under the same f^a. Had all
    estimates one true value, it would be sqrt(sum 1/H_k / sum 1/H_k^3), with H_k^2 = h_k^2 + s_k^2, and its
    height would be sum phi(0) / H_k.
    """
    kernel = np.hypot(errors, np.quantile(errors, NARROWEST))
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
    blurred = np.hypot(kernel, errors)
    width, by_chance = np.sqrt([SHARPNESS * mass @ (grid - centre) ** 2, (1 / blurred).sum() / (blurred**-3).sum()])
    return Peak(float(centre), shares, float(max(width - by_chance, 0)), float(mass @ density / (1 / blurred).sum()))
