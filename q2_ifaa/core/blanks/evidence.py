"""Whether a feature is in the blanks more than leaks from the samples would put it there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

LEAST_RATIO = 2.0  # a blank made wholly of leaks has a ratio of 1, give or take the luck of which samples leaked


@dataclass(frozen=True)
class Evidence:
    """Arrays run over features."""

    n_blanks: np.ndarray  # that show it
    ratio: np.ndarray  # of its mean share in the blanks to that in the samples
    contaminant: np.ndarray


def weigh(samples: sparse.csr_matrix, blanks: sparse.csr_matrix, limits: np.ndarray) -> Evidence:
    """`samples` and `blanks` are features x those, as shares of their totals. `limits` is each blank's lowest share.

    A contaminant has a `ratio` of at least `LEAST_RATIO`, and is in as many blanks as would show it if they were
    samples that shallow: sum_b mean_i (1 - exp(-share_i / limit_b)).
    """
    own = np.asarray(samples.mean(axis=1)).ravel()
    ratio = np.asarray(blanks.sum(axis=1)).ravel() / max(len(limits), 1) / np.where(own > 0, own, np.nan)
    n_blanks, contaminant = (blanks > 0).getnnz(axis=1), ratio >= LEAST_RATIO
    suspects = samples[contaminant]
    expected = sum(-np.asarray((suspects / -limit).expm1().mean(axis=1)).ravel() for limit in limits)
    contaminant[contaminant] = n_blanks[contaminant] >= expected - 1e-9
    return Evidence(n_blanks, ratio, contaminant)
