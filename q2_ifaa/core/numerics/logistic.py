"""Logistic regression for every feature of a block at once. Outcomes may lie anywhere from 0 to 1."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from .clusters import Subjects
from .linalg import orthonormal, row_dots
from .regression import LeastSquares
from .regressors import Regressors

MOST_STEPS = 30
LONGEST_STEP = 3.0  # in log odds, as a root mean square over samples: Newton's method overshoots near separation
MOST_LOG_ODDS = 15.0


@dataclass(frozen=True)
class Logistic:
    """The model logit(chance) = Xb + `offset`; `matrix` holds the intercept, then centred columns.

    With `subjects` the estimating equations are Liang and Zeger's (1986), with random intercepts as the working
    covariance; `ratios` (levels x features) are then their variances in log odds.
    """

    matrix: np.ndarray
    offset: np.ndarray  # features x samples, in single precision
    subjects: Subjects | None = None
    ratios: np.ndarray | None = None
    prior: np.ndarray | None = None  # as in `LeastSquares`

    def along(self, directions: np.ndarray) -> Logistic:
        """The model whose coefficients are confined to these `directions` (columns x those)."""
        prior = None if self.prior is None else directions.T @ self.prior @ directions
        return replace(self, matrix=self.matrix @ directions, prior=prior)

    def chances(self, coefficients: np.ndarray) -> np.ndarray:
        return _chances(coefficients, self.matrix.astype(np.float32), self.offset)

    def linearised(self, chances: np.ndarray) -> LeastSquares:
        """The regression of (outcome - chance) / weights, which is one step of Fisher scoring."""
        ratios = 1.0 if self.ratios is None else self.ratios
        return LeastSquares(chances * (1 - chances), self.matrix, self.subjects, ratios, self.prior)

    def fit(
        self, y: np.ndarray, firth: bool = False, start: np.ndarray | None = None, close: float = 0.1
    ) -> np.ndarray:
        """Features x columns: coefficients, finite under separation, once a step is under `close`.

        That is both in standard errors and in log odds, since a feature that is nearly always seen has huge errors.
        `firth` penalises by Jeffreys' prior (Firth, 1993). Otherwise one more observation, of the mean outcome,
        is spread over the samples (Clogg et al., 1991), which is quicker and shrinks less.
        """
        # Single precision doubles the speed, and on orthonormal columns it is still far finer than `close`.
        # A prior can be far stronger than the data, and settles directions that they leave open.
        precision, floor = (np.float32, 0.0) if self.prior is None else (np.float64, 1e-6)
        (n, p), (basis, to_basis, from_basis) = self.matrix.shape, orthonormal(self.matrix, floor)
        regressors = Regressors(basis.astype(precision))
        priors = None if self.prior is None else from_basis @ self.prior @ from_basis.T
        mean = (y.sum(axis=1, keepdims=True) + 0.5) / (n + 1)
        coefficients = (special.logit(mean) * (np.arange(p) == 0) if start is None else start) @ to_basis
        y = y.astype(np.float32)
        if not firth:
            y += (mean.astype(np.float32) - y) / (n + 1)
        live, offset = np.arange(len(y)), self.offset
        last, promised, reach = np.zeros_like(coefficients), np.zeros(len(y)), np.full(len(y), LONGEST_STEP)
        for _ in range(MOST_STEPS):
            chances = _chances(coefficients[live], regressors.matrix, offset)
            ratios = 1.0 if self.ratios is None else self.ratios[:, live]
            prior = None if priors is None else priors[live]
            regression = LeastSquares(chances * (1 - chances), regressors, self.subjects, ratios, prior)
            residuals = y - chances
            if firth:
                residuals += regression.leverage * (0.5 - chances)
            if self.subjects:
                score = regression.moments(residuals / regression.weights)
            else:
                score = np.dot(residuals, regressors.matrix)
            if prior is not None:
                score = score - row_dots(prior, coefficients[live, None])
            step = (regression.inverse @ score[..., None])[..., 0]
            moving = np.maximum(row_dots(step, score), row_dots(step, step)) > close**2
            # Where the last step went far past the peak, the next may go only half as far.
            reach = np.where(row_dots(last, score) < -promised / 2, np.sqrt(row_dots(last, last)) / 2, reach)
            step /= np.maximum(np.sqrt(row_dots(step, step)) / reach, 1)[:, None]
            coefficients[live] += step
            if not moving.any():
                break
            last, promised = step, row_dots(step, score)
            if not moving.all():
                live, y, offset = live[moving], y[moving], offset[moving]
                last, promised, reach = last[moving], promised[moving], reach[moving]
        return coefficients @ from_basis


def _chances(coefficients: np.ndarray, matrix: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Never 0 or 1, so that every sample keeps some weight."""
    against = np.dot(-coefficients.astype(np.float32), matrix.T)
    against -= offset
    if against.max() > MOST_LOG_ODDS:  # seldom, and looking is several times as quick as clipping
        np.minimum(against, MOST_LOG_ODDS, out=against)
    np.exp(against, out=against)
    against += np.float32(1 + np.exp(-MOST_LOG_ODDS))
    return np.divide(1, against, out=against)
