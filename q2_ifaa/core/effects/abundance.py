"""The change in abundance where a feature is present: its estimate, its error and its test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..anchor import AbundanceFit
from ..numerics import row_dots

CUT_SKEW = 2.0  # of logs that lie wholly at the detection limit: an exponential's


@dataclass(frozen=True)
class AbundanceFits:
    """What each feature tells by itself. Arrays run over features, and are on the scale of the observed logs."""

    estimate: np.ndarray  # NaN where the contrast cannot be estimated
    variance: np.ndarray
    df: np.ndarray
    tail_df: np.ndarray  # for the test: fewer than `df` as far as the variance rests on a small group's own scatter
    unit_variance: np.ndarray  # that of a typical feature seen in the same samples, if its residual variance were 1
    response: np.ndarray
    skewness: np.ndarray  # of the estimate
    level: np.ndarray  # the mean non-zero log count


def fit_contrast(
    fit: AbundanceFit, contrast: np.ndarray, typical_ratios: np.ndarray, resampled: np.ndarray
) -> tuple[AbundanceFits, np.ndarray]:
    """The fits, and what each sample or cluster adds to their error (features x those).

    The estimate is sum_i a_i y_i, where a is the cells' influence. Its variance is the largest of the robust one (HC2,
    or by cluster), the `resampled` one and, without subjects, the ordinary sigma^2 sum_i a_i^2. `typical_ratios` are
    the variances of a typical feature's random intercepts, over its residual one.

    HC2 rests on a small group's own scatter, and so has Satterthwaite's few degrees of freedom. The test's reciprocal
    degrees of freedom move from the ordinary ones to those as the square of HC2's share in the variance.

    Logs that the detection limit cuts off are skewed: by 2, as an exponential is, where the response r is 0, and not
    at all where it is 1. So the residuals' skewness is taken as 2 (1 - r).
    """
    regression, cells = fit.regression, fit.cells
    pull = regression.pull(contrast)
    influence = cells.seen * pull
    errors = regression.errors(contrast, influence, fit.residuals)
    unit = row_dots(influence, influence)
    variance, df, skewness = np.maximum(errors.variance, resampled), errors.df, np.zeros(len(unit))
    if regression.subjects is None:
        variance = np.maximum(variance, fit.variance * unit)
        fourth = row_dots(influence * pull, (pull * regression.inflation) ** 2)
        own_df = np.clip(row_dots(influence, pull) ** 2 / np.maximum(fourth, 1e-300), 1e-3, np.maximum(df, 1e-3))
        robust = (errors.variance / np.maximum(variance, 1e-300)) ** 2
        tail_df = 1 / (robust / own_df + (1 - robust) / np.maximum(df, 1e-3))
        if cells.limited:
            squares = influence * pull
            lopsided = row_dots(squares, pull) / (squares.sum(axis=1) + 1e-100) ** 1.5
            skewness = CUT_SKEW * (1 - fit.response) * lopsided
    else:
        df = tail_df = np.minimum(df, regression.df)
    known = regression.estimable(contrast) & (df.round() >= 1) & (fit.variance > 1e-14)
    fits = AbundanceFits(
        estimate=np.where(known, row_dots(influence, fit.y), np.nan),
        variance=np.where(known, variance, np.nan),
        df=np.maximum(df, 1e-3),
        tail_df=np.maximum(tail_df, 1e-3),
        unit_variance=np.maximum(unit + regression.shared_variance(influence, typical_ratios), 1e-300),
        response=fit.response,
        skewness=skewness,
        level=fit.level,
    )
    return fits, errors.scores * (errors.variance > 1e-12 * variance)[:, None]  # an exact fit leaves only rounding


def span(contrast: np.ndarray) -> float:
    """The contrast's step, in units of two standard deviations: 1 for two equal groups."""
    return float(np.abs(contrast).max() / 2)
