"""The working model for repeated samples: its random intercepts, and how far differences between subjects count."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..anchor import Anchor, commonest, with_columns
from ..numerics import (
    LeastSquares,
    Subjects,
    correlations,
    from_student,
    residualise,
    row_dots,
    typical_correlations,
    variance_ratios,
)
from ..reads import Thinned
from ..study import Design, subset, within_shares


@dataclass(frozen=True)
class Mixed:
    """The working model of abundance, or of presence."""

    typical: np.ndarray  # levels of clusters x 1: the commonest features' correlation within them
    matrix: np.ndarray  # samples x the design's columns, then the subjects' means of the tested ones
    subjects: Subjects | None = None
    variances: tuple[float, ...] = ()  # of the means' effects in the commonest features, over the residual variance
    by_chance: float = 0.0  # 2 log K, for K of those features: the largest z^2 among them (Donoho and Johnstone, 1994)

    def prior(self, weights: np.ndarray, y: np.ndarray) -> np.ndarray | None:
        """Features x columns x columns: the precision of the means' effects, if there are any.

        Subjects differ much in a few features and little in most. So a feature's variance is at least the square of
        its own estimate of the effect, less what chance gives to the largest of that many features.
        """
        if not (n := len(self.variances)):
            return None
        fit = LeastSquares(weights, self.matrix, self.subjects, variance_ratios(self.typical).repeat(len(y), axis=1))
        coefficients, residuals = fit.fit(y)
        spread = row_dots(weights * residuals, fit.centre(residuals)) / fit.df + 1e-9
        own = coefficients[:, -n:] ** 2 / spread[:, None] - self.by_chance * np.einsum("kii->ki", fit.inverse)[:, -n:]
        prior = np.zeros(fit.gram.shape)
        np.einsum("kii->ki", prior)[:, -n:] = 1 / np.maximum(own, self.variances)
        return prior

    def padded(self, rows: np.ndarray) -> np.ndarray:
        """Values over the design's columns, with zeros for the other columns of `matrix`."""
        return np.concatenate([rows, np.zeros((*rows.shape[:-1], self.matrix.shape[1] - rows.shape[-1]))], axis=-1)


@dataclass(frozen=True)
class WorkingModel:
    design: Design  # with any curves and, if subjects respond each in its own way, with their states as clusters
    abundance: Mixed
    presence: Mixed

    def within_shares(self, hosts: Subjects | None, contrasts: np.ndarray) -> np.ndarray:
        """Contrasts: how far a typical estimate follows an effect that shows within `hosts`, and not in their means."""
        design, mixed = self.design, self.abundance
        information = within_shares(replace(design, subjects=hosts), contrasts)
        if hosts is None or design.wide:
            return information
        ones, pulls = np.ones((1, len(design.matrix))), contrasts @ np.linalg.pinv(design.matrix, 1e-8)
        effects = hosts.centre(pulls) / row_dots(pulls, pulls)[:, None]
        ratios = variance_ratios(mixed.typical)
        fit = LeastSquares(ones, mixed.matrix, design.subjects, ratios, mixed.prior(ones, 0 * ones))
        influence = fit.centre(mixed.padded(contrasts) @ fit.inverse[0] @ mixed.matrix.T)
        # A difference between subjects at one time leans on their slopes, yet no subject shows it.
        return row_dots(influence, effects).clip(0, 1) * (information > 1e-3)


def working_model(anchor: Anchor) -> WorkingModel:
    """Random intercepts, and a random effect of each subject's mean of each tested column.

    Subjects that differ in a term differ in much else, so a slope between them need not be the slope within them. With
    a variance of 0 the effect of their means leaves the usual mixed model, and with a large one only the comparisons
    within subjects (Mundlak, 1978). That variance is estimated from the commonest features, as the intercepts' is.
    """
    design = with_responses(with_columns(anchor.observed.study.design, anchor.adjustments))
    subjects, hosts, reads, depths = design.subjects, anchor.design.subjects, anchor.observed.reads, anchor.main_depths
    if subjects is None or hosts is None:
        plain = Mixed(np.zeros((0, 1)), design.matrix)
        return WorkingModel(design, plain, plain)
    cells = depths.cells(reads, commonest(reads, np.arange(reads.values.shape[0])))
    # A wide design's columns would leave no residuals to measure by.
    narrow = subset(design, np.arange(len(design.tested)) == 0) if design.wide else design
    of_abundance = typical_correlations(*abundance_correlations(cells, depths.after, narrow))
    estimates, counts = correlations(residualise(cells.seen, narrow.matrix), np.ones((1, len(hosts.codes))), subjects)
    of_presence = typical_correlations(estimates, counts * cells.seen.var(axis=1))

    if design.wide:
        return WorkingModel(design, Mixed(of_abundance, design.matrix), Mixed(of_presence, design.matrix))
    abundance = _mixed(cells.seen, cells.log - depths.after, design, hosts, of_abundance)
    presence = _mixed(np.ones(cells.seen.shape), cells.seen, design, hosts, of_presence)
    return WorkingModel(design, abundance, presence)


def _mixed(weights: np.ndarray, y: np.ndarray, design: Design, hosts: Subjects, typical: np.ndarray) -> Mixed:
    """The variance of the effect of each column's means, over the residual one, is sum_k (z_k^2 - 1) / sum_k J_k.

    Here z is a feature's robust test of that effect, and J its information (DerSimonian and Laird, 1986).
    """
    ratios, unit = variance_ratios(typical).repeat(len(y), axis=1), np.eye(design.matrix.shape[1] + 1)[-1]
    means = hosts.mean(design.matrix[:, design.tested].T)[:, hosts.codes]
    means = means[residualise(means, design.matrix).var(axis=1) > 1e-9]  # else it lies only within, or only between
    variances = np.zeros(len(means))
    for j, column in enumerate(means):
        size = column.std()
        fit = LeastSquares(weights, np.column_stack([design.matrix, column / size]), design.subjects, ratios)
        coefficients, residuals = fit.fit(y)
        errors = fit.errors(unit, weights * fit.pull(unit), residuals)
        known = fit.estimable(unit) & (np.minimum(errors.df, fit.df).round() >= 1) & (errors.variance > 1e-12)
        z = from_student(coefficients[known, -1] / np.sqrt(errors.variance[known]), errors.df[known])
        variances[j] = (z @ z - len(z)) / max((size**2 / fit.inverse[known, -1, -1]).sum(), 1e-9)
    matrix = np.column_stack([design.matrix, means.T])
    return Mixed(typical, matrix, design.subjects, tuple(variances.clip(1e-8)), 2 * np.log(len(y)))


def with_responses(design: Design) -> Design:
    """Where subjects are seen more than once in most of their states, let each respond in a way of its own."""
    subjects = design.subjects
    if subjects is None or design.wide:
        return design
    states = np.unique(np.column_stack([subjects.codes, design.screen]), axis=0, return_inverse=True)[1].ravel()
    if len(subjects) == states.max() + 1 or np.median(np.bincount(states)) == 1:
        return design
    return replace(design, subjects=Subjects(states, *(level.codes for level in subjects.levels)))


def abundance_correlations(cells: Thinned, offset: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray]:
    assert design.subjects is not None
    residuals = LeastSquares(cells.seen, design.matrix, None).fit(cells.log - offset)[1]
    return correlations(residuals, cells.seen, design.subjects)
