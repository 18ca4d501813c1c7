"""How alike the samples of a group are, over many features at once."""

from __future__ import annotations

import numpy as np
from scipy import linalg, special

from ..numerics import Subjects


def likeness(values: np.ndarray, matrix: np.ndarray, groups: Subjects) -> tuple[float, float]:
    """The intraclass correlation that the rows of `values` share beyond the model's `matrix`, and its p value.

    Let R be the residuals, with d degrees of freedom, M their projection, Z mark the groups, A = Z'MZ and K = R'R.
    The variances within and between groups, e and g, solve |R|^2 = d e + tr(A) g and |RZ|^2 = tr(A) e + tr(AA) g
    (Henderson, 1953). Without likeness any rotation of the residuals is as likely, which gives |RZ|^2 the mean
    tr(A) tr(K) / d and the variance 2 (tr(AA) - tr(A)^2 / d) (tr(KK) - tr(K)^2 / d) / ((d - 1) (d + 2)). Its tail is
    taken from the gamma distribution with those moments.
    """
    basis = linalg.orth(matrix, 1e-8)
    residuals, sums, d = values - values @ basis @ basis.T, groups.sum(basis.T), len(basis) - basis.shape[1]
    a = len(basis) - (sums**2).sum()
    aa = groups.sizes @ (groups.sizes - 2 * (sums**2).sum(axis=0)) + ((sums @ sums.T) ** 2).sum()
    k, together = (residuals**2).sum(), (groups.sum(residuals) ** 2).sum()
    if d < 2 or k < 1e-9 or (of_groups := aa - a * a / d) < 1e-6:
        return 0.0, 1.0
    kk = ((residuals @ residuals.T) ** 2).sum()
    mean, variance = a * k / d, max(2 * of_groups * (kk - k * k / d) / ((d - 1) * (d + 2)), 1e-300)
    between = (together - mean) / of_groups
    correlation = between / (between + max(k - a * between, 0) / d)
    return float(max(correlation, 0)), float(special.gammaincc(mean**2 / variance, together * mean / variance))
