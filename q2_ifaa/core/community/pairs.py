"""Whether independent units agree on a change: a test of many values at once that needs no random draw."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

LEVEL = 0.05  # a design that could never show this much gets no p, which would read as no difference


@dataclass(frozen=True)
class Agreement:
    p: float
    square: float  # the squared length of the change, without bias; it can be negative


def agreement(gram: np.ndarray, weights: np.ndarray, response: np.ndarray, nuisance: np.ndarray) -> Agreement:
    """Test that G units' vectors have no mean beyond the columns of `nuisance` (G x columns).

    `gram` holds the vectors' inner products. Their sum with these `weights` estimates the change, and each unit's mean
    is its `response` times the change. The statistic is T = sum_gh W_gh K_gh, where W and K are the outer product of
    the weights and `gram`, each projected on the symmetric matrices that have a zero diagonal and annihilate
    `nuisance`. For an intercept alone that is U-centring. No unit meets itself in T, so its
    mean is 0 however the units' variances differ, which is where permutations fail. NaN marks too few units.
    """
    n, rank = nuisance.shape
    free = n - rank
    freedom = free * (free + 1) / 2 - n if rank else n * (n - 1) / 2  # the dimension of those matrices
    least = 2.0 ** (1 - free)  # that flips of sign can give
    if least > LEVEL or freedom < 1:
        return Agreement(np.nan, np.nan)
    basis = np.linalg.qr(nuisance)[0]
    left = np.eye(n) - basis @ basis.T
    factor = linalg.cho_factor(left**2 + 1e-10 * np.eye(n), check_finite=False)

    def hollow(matrix: np.ndarray) -> np.ndarray:
        matrix = _centred(matrix, basis)
        return matrix - _centred(np.diag(linalg.cho_solve(factor, np.diag(matrix), check_finite=False)), basis)

    pairs, inflation = hollow(np.outer(weights, weights)), n * (n - 1) / 2 / freedom
    unanimous = pairs * hollow(np.outer(response, response))
    if unanimous.sum() < 1e-6 * (weights @ response) ** 2 or _tail(unanimous, inflation) > LEVEL:
        return Agreement(np.nan, np.nan)
    parts = pairs * hollow(gram)
    return Agreement(max(_tail(parts, inflation), least), parts.sum() / unanimous.sum())


def _centred(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    matrix = matrix - basis @ (basis.T @ matrix)
    return matrix - matrix @ basis @ basis.T


def _tail(parts: np.ndarray, inflation: float) -> float:
    """The chance of a sum as large as that of `parts`, A, by the gamma distribution with its first three cumulants.

    If each unit's sign is flipped at random, they are 0, 2 sum A^2 and 8 tr A^3. Skewed values add 4 sum A^3 to the
    third. Projection took freedom from the pairs, so the variance is multiplied by `inflation`.
    """
    squares = parts * parts
    if (variance := 2 * squares.sum()) <= 0:
        return 1.0
    third = 8 * np.vdot(parts @ parts, parts) + 4 * max(np.vdot(squares, parts), 0)
    shape = 4 / max(third / variance**1.5, 1e-3) ** 2
    return float(special.gammaincc(shape, max(shape + parts.sum() * np.sqrt(shape / variance / inflation), 0)))
