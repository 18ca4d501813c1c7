"""Reduce one term's samples to independent units: subjects, clusters, or the samples themselves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..numerics import Subjects

# More units are summed into this many bundles, or ten for each column. That loses only the pairs within a bundle, and
# keeps the cost of the units' matrices flat.
MOST_UNITS = 150
# Of the information on a combination of the other columns. With less, as for the day of a visit, the samples' residuals
# have dealt with it; to take it from the units too could leave nothing of the term.
LEAST_LEVERAGE = 0.25


@dataclass(frozen=True)
class Units:
    sums: sparse.csr_matrix  # units x samples: gives each unit's part in the estimate, over its `weights`
    weights: np.ndarray  # units: the standard deviation of that part, by the working model
    nuisance: np.ndarray  # units x columns: what the model's other columns can add to those sums


def to_units(pull: np.ndarray, others: np.ndarray, clusters: Subjects) -> Units:
    """The estimate is `pull` (samples) times the values. `others` (samples x columns) is orthonormal."""
    squares = clusters.sum(pull**2)
    variances = squares + clusters.sum(pull) ** 2
    used = variances > 1e-6 * variances.max()
    effects = clusters.sum(others.T * pull).T[used]
    _, sizes, directions = np.linalg.svd(effects / np.sqrt(squares[used, None]), full_matrices=False)
    bundle = (np.cumsum(used) - 1) % max(MOST_UNITS, 10 * others.shape[1])
    weights = np.sqrt(np.bincount(bundle[used], variances[used]))
    samples = np.flatnonzero(used[clusters.codes])
    rows = bundle[clusters.codes[samples]]
    sums = sparse.csr_matrix((pull[samples] / weights[rows], (rows, samples)), shape=(len(weights), len(pull)))
    return Units(sums, weights, sums @ (others @ directions[sizes**2 > LEAST_LEVERAGE].T))
