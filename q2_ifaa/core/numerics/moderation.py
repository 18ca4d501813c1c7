"""Borrow strength across features for their variances and their correlations within clusters."""

from __future__ import annotations

import numpy as np
from scipy import special

from .clusters import Subjects

FEWEST_DF = 2.5  # for a variance to teach the others: those of three subjects cannot show how much features differ
PRIOR_CLUSTERS = 5  # the typical correlation counts as this many of a feature's own clusters, which alone are too noisy
MOST_CORRELATION = 0.999  # at 1 the subjects' variance would be infinite
# Robust variances by cluster seem more alike than they are. Without this bound on the prior's degrees of freedom, a
# feature that varies more than its peers is given their variance, and is a false finding.
MOST_PRIOR_DF = 15


def moderate(variances: np.ndarray, df: np.ndarray, covariate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Variances drawn towards a line in `covariate`, and their degrees of freedom. Arrays run over features.

    This is the empirical Bayes rule of Smyth (2004): s~^2 = (d0 s0^2 + d s^2) / (d0 + d), on d0 + d degrees of
    freedom, with s0 and d0 from the mean and the variance of log s^2 where d is over `FEWEST_DF`. The prior gets no
    more degrees of freedom than the line leaves. NaN is passed over.
    """
    sound = (df > FEWEST_DF) & (variances > 0)
    if (spare := sound.sum() - 2) < 1:
        return variances, df
    matrix, half = np.vander(covariate, 2), df[sound] / 2
    logs = np.log(variances[sound]) - special.digamma(half) + np.log(half)
    trend = matrix @ np.linalg.lstsq(matrix[sound], logs, rcond=None)[0]
    excess = ((logs - trend[sound]) ** 2).sum() / spare - special.polygamma(1, half).mean()
    tried = np.geomspace(min(MOST_PRIOR_DF, spare), 0.1, 200)
    prior_df = np.interp(excess, special.polygamma(1, tried / 2), tried)
    trend = np.clip(trend, trend[sound].min(), trend[sound].max())
    prior = np.exp(trend + special.digamma(prior_df / 2) - np.log(prior_df / 2))
    return (prior_df * prior + df * variances) / (prior_df + df), prior_df + df


def correlations(residuals: np.ndarray, weights: np.ndarray, subjects: Subjects) -> tuple[np.ndarray, np.ndarray]:
    """Levels x features: the correlation of two samples in one cluster, and how many clusters tell of it.

    It is 1 less half the mean squared difference of such pairs over the whole variance. At an outer level only pairs
    from different inner clusters count.
    """
    whole = (weights * residuals**2).sum(axis=1) / np.maximum(weights.sum(axis=1) - 1, 1e-9)
    pairs, squares, counts = [(weights**2).sum(axis=1)], [np.zeros(len(residuals))], []
    for level in subjects.levels:
        sizes = level.sum(weights)
        pairs.append((sizes**2).sum(axis=1))
        squares.append((sizes * level.sum(weights * residuals**2) - level.sum(weights * residuals) ** 2).sum(axis=1))
        counts.append(np.minimum((sizes**2 - level.sum(weights**2)) / 2, 1).sum(axis=1))
    unlike = np.diff(squares, axis=0) / np.maximum(np.diff(pairs, axis=0) * whole, 1e-12)
    return np.clip(1 - unlike, -1, 1), np.array(counts)


def typical_correlations(estimates: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Levels x 1: the mean over features of what `correlations` gives."""
    return ((estimates * counts).sum(axis=1) / np.maximum(counts.sum(axis=1), 1e-9))[:, None]


def shrink_correlations(estimates: np.ndarray, counts: np.ndarray, typical: np.ndarray) -> np.ndarray:
    return (counts * estimates + PRIOR_CLUSTERS * typical) / (counts + PRIOR_CLUSTERS)


def variance_ratios(correlations: np.ndarray) -> np.ndarray:
    """Levels x features: each level's variance over the residual one. An inner level shares the outer's too."""
    shared = np.minimum.accumulate(np.clip(correlations, 0, MOST_CORRELATION), axis=0)
    return -np.diff(shared, axis=0, append=0) / (1 - shared[:1])
