"""Each sample's log sampling fraction, from the features that serve as references."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics import LeastSquares, find_peak, residualise
from ..reads import Reads
from ..study import Design
from .attenuation import AbundanceFit, fit_abundance
from .depths import Depths


@dataclass(frozen=True)
class Trend:
    """What the references still show along one column of the design, once the offsets are taken out."""

    centre: float  # their common slope
    scores: np.ndarray  # samples, or outermost clusters: what each adds to the error of `centre`
    agreement: float  # the share of them that it holds, by prevalence; one that lacks a slope is outside it
    shares: np.ndarray  # references: how far `centre` follows each
    slopes: np.ndarray  # references: each one's slope less `centre`
    errors: np.ndarray  # references: the standard errors of those; infinite where there is no slope
    spread: float = 0.0  # the standard deviation that their true slopes must have about `centre`
    finest: float = 1.0  # the standard error of the more precise ones


@dataclass(frozen=True)
class Alignment:
    """How the references would move the offsets: by `scatter`, and by each trend's centre along its column."""

    scatter: np.ndarray  # samples
    weights: np.ndarray  # references: each one's weight in a sample's offset, where it is seen
    totals: np.ndarray  # samples: the sum of those weights
    trends: dict[int, Trend]  # by matched column


def align(reads: Reads, rows: np.ndarray, depths: Depths, design: Design, library: np.ndarray | None) -> Alignment:
    """Fit the references in `rows` at these `depths`, and measure what they have in common.

    With `library` (log library sizes) they are only candidates. They are then weighed by precision, and the trend is
    the peak of their slopes, since changes among them may all go one way. Without it they are trusted alike, and the
    trend is their mean.
    """
    fits: dict[int, AbundanceFit] = {}
    columns = np.flatnonzero(design.matched)
    units = np.eye(len(design.matched))[columns]
    for thinning, which in depths.by_comparison(design.matrix, units) or [(depths, columns)]:
        cells = thinning.cells(reads, rows)
        lightest = fit_abundance(cells, thinning.after, LeastSquares(cells.seen, design.matrix, design.subjects))
        fits |= dict.fromkeys(columns[which].tolist(), lightest)
    scatter, weights, totals = _scatter(lightest, None if library is None else library - depths.offset)
    trends = {column: _trend(fits[column], scatter, column, library is None) for column in sorted(fits)}
    return Alignment(scatter, weights, totals, trends)


def _scatter(fit: AbundanceFit, library: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sample's weighted mean residual, sum_k w_k m_ki e_ki / r_k / sum_k w_k m_ki; then w, and that divisor.

    Here m is the chance of being seen, r the response, and w = r^2 for trusted references and r^2 / variance for
    others. The `library` size, less the offset, counts as one more, of the median weight: some samples show few.
    """
    seen, matrix = fit.cells.seen, fit.regression.matrix
    precision = np.ones(len(seen)) if library is None else 1 / fit.steady_variance
    weights = precision * fit.response**2
    sums, totals = (precision * fit.response) @ (seen * fit.residuals), weights @ seen
    if library is None:
        return sums / np.maximum(totals, 1e-12), weights, totals
    typical = np.median(weights)
    sums, totals = sums + typical * residualise(library, matrix), totals + typical
    return residualise(sums / totals, matrix), weights, totals


def _trend(fit: AbundanceFit, scatter: np.ndarray, column: int, trusted: bool) -> Trend:
    """The centre's error is by the delta method, so references that move together count as one."""
    regression, unit = fit.regression, np.eye(fit.coefficients.shape[1])[column]
    scatter_slopes, scatter_residuals = regression.fit(scatter)
    slopes = fit.coefficients[:, column] / fit.response - scatter_slopes[:, column]
    residuals = fit.residuals / fit.response[:, None] - scatter_residuals
    scores = regression.errors(unit, fit.cells.seen * regression.pull(unit), residuals).scores
    usable = regression.estimable(unit) & (trusted | (regression.df.round() >= 1))
    variances = regression.inverse[:, column, column] * (1 if trusted else fit.steady_variance) / fit.response**2
    errors, shares = np.sqrt(np.where(usable, variances, np.inf)), np.zeros(len(slopes))
    if not usable.any():
        return Trend(0.0, 0 * scores[0], 0.0, shares, 0 * slopes, np.full(len(slopes), np.inf))
    if trusted:  # a mean's error is in every feature's residuals already
        shares = errors**-2 / (errors**-2).sum()
        return Trend(shares @ slopes, 0 * scores[0], 1.0, shares, slopes - shares @ slopes, errors)
    peak = find_peak(slopes[usable], errors[usable])
    shares[usable] = peak.shares
    agreement = peak.agreement * regression.size[usable].sum() / regression.size.sum()
    distances = slopes - peak.centre
    return Trend(peak.centre, shares @ scores, agreement, shares, distances, errors, peak.scatter, peak.finest)
