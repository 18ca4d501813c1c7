"""Each sample's log sampling fraction, from the features that serve as references."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .abundance import AbundanceFit, fit_abundance
from .design import Design
from .linalg import residualise, row_dots
from .mode import find_mode
from .regression import LeastSquares
from .testability import within_subjects
from .thinning import Cells

FEWEST_SHARED = 10
LIBRARY_WEIGHT = 1.0  # the precision with which library size tells a sample's offset where references are silent


@dataclass(frozen=True)
class Alignment:
    """One step of the offsets towards what the references say."""

    shift: np.ndarray  # samples: to add to the offsets
    trend: np.ndarray  # columns: the part of `shift` along the design
    trend_scores: np.ndarray  # samples, or subjects, x columns: what each adds to the error of `trend`
    weights: np.ndarray  # references: each one's weight in a sample's offset, where it is seen
    totals: np.ndarray  # samples: the sum of those weights
    own_shares: np.ndarray  # references: how much `trend` follows each
    estimates: np.ndarray  # references x matched columns: their effects after the shift; NaN where unknown
    errors: np.ndarray  # references x matched columns
    by_library: list[int]  # columns across which too few features are shared, so that library size set the trend


def align(cells: Cells, offset: np.ndarray, design: Design, library: np.ndarray | None) -> Alignment:
    """Move `offset` so that the references (`cells`) show no effect and the least scatter.

    With `library` (log library sizes) the references are candidates: they are weighed by precision, and the
    trend is set by their mode, since weak effects among them may all go one way. Without it they are trusted
    alike, and their mean sets the trend.
    """
    units = np.eye(design.matrix.shape[1])[design.matched]
    within = within_subjects(design, units)
    fits = {
        flag: fit_abundance(cells, offset, LeastSquares(cells.seen, design.matrix, design.subjects, flag))
        for flag in {False, *within}
    }
    pooled = fits[False]
    precision = np.ones(len(cells.seen)) if library is None else _capped(1 / pooled.steady_variance)
    weights = precision * pooled.response**2
    totals, pushes = weights @ cells.seen, (precision * pooled.response) @ (cells.seen * pooled.residuals)
    if library is not None:
        totals = totals + LIBRARY_WEIGHT
        pushes = pushes + LIBRARY_WEIGHT * residualise(library - offset, design.matrix)
    scatter = pushes / np.maximum(totals, 1e-12)
    if library is not None:
        scatter = residualise(scatter, design.matrix)

    trend = np.zeros(units.shape[1])
    scores = np.zeros((len(design.subjects or offset), units.shape[1]))
    estimates, errors, shares = np.full((3, len(weights), len(units)), np.nan)
    by_library = []
    for j, (unit, flag) in enumerate(zip(units, within)):
        fit = fits[flag]
        pull = fit.regression.pull(unit)
        influence = cells.seen * pull
        usable = fit.regression.estimable(unit) & (fit.regression.df > (0.5 if library is not None else -1))
        shares[:, j] = 0
        if library is not None and usable.sum() < min(FEWEST_SHARED, len(usable) / 2):
            trend += unit * (np.linalg.lstsq(design.matrix, library - offset, rcond=None)[0] @ unit)
            by_library.append(np.flatnonzero(unit)[0])
            continue
        if not usable.any():
            continue
        estimate = (fit.coefficients @ unit / fit.response - influence @ scatter)[usable]
        variance = row_dots(influence, pull) * (1 if library is None else fit.steady_variance) / fit.response**2
        error = np.sqrt(variance[usable])
        if library is None:
            shares[usable, j] = error**-2 / (error**-2).sum()
            centre = float(shares[usable, j] @ estimate)
        else:
            centre, shares[usable, j] = find_mode(estimate, error)
            scores += np.outer(_mode_scores(fit, influence, scatter, shares[:, j]), unit)
        trend += centre * unit
        estimates[usable, j], errors[usable, j] = estimate - centre, error
    own = np.clip(shares, 0, 1).mean(axis=1) if len(units) else np.zeros(len(weights))
    return Alignment(scatter + design.matrix @ trend, trend, scores, weights, totals, own, estimates, errors, by_library)


def _capped(precision: np.ndarray) -> np.ndarray:
    """A feature that set the offsets alone would fit them perfectly, and so gain ever more weight."""
    return np.minimum(precision, np.sort(precision)[-min(5, len(precision))])


def _mode_scores(fit: AbundanceFit, influence: np.ndarray, scatter: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Summing over features before squaring lets features that move together count as one."""
    residuals = fit.residuals / fit.response[:, None] - fit.regression.centre(np.broadcast_to(scatter, fit.y.shape))
    return shares @ fit.regression.errors(influence, residuals).scores
