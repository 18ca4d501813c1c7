"""Regress log-ratios on the design, and undo the attenuation that the detection limit causes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics import LeastSquares, row_dots
from ..reads import PROBE, Thinned

SKEW_PRIOR_DF = 20  # a skewness from fewer residuals is mostly noise
VARIANCE_PRIOR_DF = 4  # without it a feature with three like values would outweigh all other references
LEAST_RESPONSE = 0.2  # a smaller measured response is mostly noise, and dividing by it would magnify that


@dataclass(frozen=True)
class AbundanceFit:
    """Arrays are on the scale of the observed logs: divide by `response` for the scale of true abundance."""

    regression: LeastSquares
    cells: Thinned
    response: np.ndarray  # features: how far the mean non-zero log count moves per unit of log abundance
    y: np.ndarray  # features x samples: the log-ratios
    coefficients: np.ndarray  # features x columns
    residuals: np.ndarray  # features x samples

    @cached_property
    def _squares(self) -> np.ndarray:
        return self.cells.seen * self.residuals * self.regression.centre(self.residuals)

    @cached_property
    def variance(self) -> np.ndarray:
        """Features: the residual variance that a thinned table would show."""
        variance = (self._squares.sum(axis=1) + self.cells.spread.sum(axis=1)) / self.regression.df
        return np.maximum(variance, self.rounding) if self.cells.limited else variance

    @cached_property
    def level(self) -> np.ndarray:
        """Features: the mean non-zero log count."""
        return row_dots(self.cells.seen, self.cells.log) / np.maximum(self.cells.seen.sum(axis=1), 1e-12)

    @cached_property
    def rounding(self) -> np.ndarray:
        """Features: the variance that whole numbers hide. Low counts that are all alike are not precise."""
        return np.exp(-2 * self.level) / 12

    @cached_property
    def skewness(self) -> np.ndarray:
        """Features: of the residuals, drawn towards that of logs cut off at the detection limit (2 at most)."""
        df = self.regression.df
        own = (
            row_dots(self._squares, self.residuals)
            / np.maximum(self._squares.sum(axis=1), 1e-12)
            / np.sqrt(self.variance)
        )
        return (df * own + SKEW_PRIOR_DF * 2 * (1 - self.response)) / (df + SKEW_PRIOR_DF)

    @cached_property
    def steady_variance(self) -> np.ndarray:
        """`variance` for weighing features: drawn towards the typical one, so never near 0 by luck."""
        df, log = self.regression.df, np.log(self.variance + self.rounding + 1e-9)
        return np.exp((df * log + VARIANCE_PRIOR_DF * np.average(log, weights=df)) / (df + VARIANCE_PRIOR_DF))


def fit_abundance(cells: Thinned, offset: np.ndarray, regression: LeastSquares) -> AbundanceFit:
    """Regress y_ki = l_ki - r_k o_i on the design, where l is the mean log of a cell that is seen, and r the response.

    `offset` (samples) is o, the log sampling fraction of the thinned table. `regression` weighs each cell by its chance
    of being seen.
    """
    response = _response(cells, regression)
    y = cells.log - np.outer(response, offset)
    return AbundanceFit(regression, cells, response, y, *regression.fit(y))


def _response(cells: Thinned, regression: LeastSquares) -> np.ndarray:
    """Features: r = sum_i [m'_i (l_i - l'_i) + (m_i - m'_i) e_i] / (`PROBE` sum_i m'_i), from `LEAST_RESPONSE` to 1.

    A prime marks a cell that is thinned by `PROBE` more, m is its chance of being seen, and e the residual of l on the
    design. The logs fall, and the loss of the lowest cells hides part of that.
    """
    if not cells.limited:
        return np.ones(len(cells.seen))
    _, residuals = regression.fit(cells.log)
    weights, losses = regression.own_part, regression.centre(residuals)
    fall = row_dots(cells.probe_fall, weights) + row_dots(cells.seen - cells.probe_seen, losses)
    return np.clip(fall / np.maximum(PROBE * row_dots(cells.probe_seen, weights), 1e-12), LEAST_RESPONSE, 1)
