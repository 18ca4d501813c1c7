"""Test statistics as normal deviates, whatever their own tail."""

from __future__ import annotations

import numpy as np
from scipy import special


def two_sided(z: np.ndarray) -> np.ndarray:
    return 2 * special.ndtr(-np.abs(z))


def from_student(t: np.ndarray, df: np.ndarray) -> np.ndarray:
    """The z with the tail that `t` has under Student's distribution."""
    return -np.sign(t) * special.ndtri(np.maximum(special.stdtr(df, -np.abs(t)), 1e-300))


def unskewed(z: np.ndarray, skewness: np.ndarray) -> np.ndarray:
    """The deviate of a standardised sum `z` that has this `skewness` g: the signed root of a likelihood ratio.

    A sum is skewed where a feature is rare or a group is small, and on its long side the normal tail is far too thin.
    That side is taken as a gamma variable's, z sqrt(2 (u - log(1 + u))) / u with u = z g / 2, and the short side as a
    Poisson's, z sqrt(2 ((1 + u) log(1 + u) - u)) / |u| with u = max(z g, -1). Each is the more cautious of the two.
    """
    lean = z * skewness
    long, short = np.maximum(lean, 1e-4) / 2, np.clip(lean, 1e-9 - 1, -1e-4)
    bend = np.where(
        lean > 0,
        np.sqrt(2 * (long - np.log1p(long))) / long,
        np.sqrt(2 * ((1 + short) * np.log1p(short) - short)) / -short,
    )
    return z * np.where(np.abs(lean) > 1e-4, bend, 1)
