"""The change in total load along each column, which counts alone cannot tell: what is believed, and how surely.

Treating it as uncertain, and not as estimated, follows the scale models of Nixon, Gloor and Silverman (2025).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..numerics import LeastSquares, residualise
from ..study import Design, quoted

Z95 = 1.96


@dataclass(frozen=True)
class LoadChange:
    """Slopes of log total load on the design's columns."""

    slopes: np.ndarray  # columns
    errors: np.ndarray  # independent sources of error x columns
    trust: np.ndarray  # columns: the weight of the references in `slopes`, from 0 to 1

    def along(self, contrasts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Contrasts: the log fold change of the total, and its standard error."""
        return contrasts @ self.slopes, np.linalg.norm(self.errors @ contrasts.T, axis=0)

    def trust_along(self, contrasts: np.ndarray) -> np.ndarray:
        return 1 - column_shares(contrasts) @ (1 - self.trust)


def column_shares(contrasts: np.ndarray) -> np.ndarray:
    """Contrasts x columns: how much of each contrast lies along each column."""
    return contrasts**2 / np.maximum((contrasts**2).sum(axis=1, keepdims=True), 1e-300)


def from_range(folds: Sequence[float], own_errors: np.ndarray, design: Design) -> LoadChange:
    """`folds` is a 95% interval for every comparison with the baseline, or for one unit of a numeric column.

    The `own_errors` of these samples' totals add to its error.
    """
    low, high = np.log(list(folds))
    units = np.array([1 if term.columns[0].levels else term.end[0] for term in design.terms])  # see `standardize`
    per_term = np.linalg.pinv((design.contrasts / units[:, None])[[term.from_baseline for term in design.terms]]).T
    errors = np.vstack([per_term * (high - low) / (2 * Z95), own_errors])
    return LoadChange(per_term.sum(axis=0) * (low + high) / 2, errors, np.zeros(len(design.matched)))


def from_some_loads(load: np.ndarray, implied: np.ndarray, design: Design) -> LoadChange:
    """The slopes in the measured samples; `load` is NaN in the others.

    As far as the scatter of the `implied` log loads predicts the measured ones, it stands in for the unmeasured
    samples (a regression estimator). The rest of that scatter is in every fold change, and so adds to the error.
    """
    known, scatter = np.isfinite(load), residualise(implied, design.matrix)
    measured, predicted = residualise(np.array([np.log(load), scatter])[:, known], design.matrix[known])
    follows = np.clip(measured @ predicted / max(predicted @ predicted, 1e-12), 0, 1)
    slopes, errors = regress_load(np.log(load) - follows * scatter, design)
    if np.isnan(slopes).any():
        names = dict.fromkeys(column.name for j in np.flatnonzero(np.isnan(slopes)) for column in design.sources[j])
        raise ValueError(
            f"`load` was measured in {known.sum()} samples, which cannot tell how it changes with "
            f"{quoted(names)}. It takes a few in every group compared, and more than the model has coefficients. "
            "Measure more, adjust for less, or give what is known as `load_fold_range`."
        )
    return LoadChange(slopes, errors - (1 - follows) * regress_load(scatter, design)[1], np.zeros(len(slopes)))


def regress_load(values: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Slopes along the matched columns, NaN where the finite `values` cannot tell, and their errors.

    The errors are widened to give Student's interval, since they are used as normal ones.
    """
    known, y = np.isfinite(values)[None] * 1.0, np.nan_to_num(values)[None]
    regression = LeastSquares(known, design.matrix, design.subjects, 0.0)
    (slopes,), residuals = regression.fit(y)
    errors = np.zeros((len(design.subjects.levels[-1] if design.subjects else values), len(slopes)))
    for column, unit in zip(np.flatnonzero(design.matched), np.eye(len(slopes))[design.matched], strict=True):
        found = regression.errors(unit, known * regression.pull(unit), residuals)
        df = min(found.df[0], regression.df[0])
        errors[:, column] = found.scores[0] * special.stdtrit(max(df, 1), 0.975) / Z95
        if not regression.estimable(unit)[0] or df < 0.9:
            slopes[column] = np.nan
    return slopes * design.matched, errors
