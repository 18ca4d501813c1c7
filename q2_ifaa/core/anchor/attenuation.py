"""Regress log-ratios on the design, and undo the attenuation that the detection limit causes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics import LeastSquares, moderate, row_dots
from ..reads import PROBE, Thinned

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
    def level(self) -> np.ndarray:
        """Features: the mean non-zero log count."""
        return row_dots(self.cells.seen, self.cells.log) / np.maximum(self.cells.seen.sum(axis=1), 1e-12)

    @cached_property
    def variance(self) -> np.ndarray:
        """Features: the residual variance that a thinned table would show, and at least what whole numbers hide."""
        squares = row_dots(self.cells.seen * self.residuals, self.regression.centre(self.residuals))
        variance = (squares + self.cells.spread.sum(axis=1)) / self.regression.df
        return np.maximum(variance, np.exp(-2 * self.level) / 12 * self.cells.limited)

    @cached_property
    def steady_variance(self) -> np.ndarray:
        """`variance` for weighing features: moderated, so that three like values cannot outweigh all the others."""
        return moderate(self.variance + 1e-9, self.regression.df, np.log1p(self.level))[0]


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
