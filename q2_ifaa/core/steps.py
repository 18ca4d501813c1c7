"""Find the value of one read in each sample of a table that was scaled, such as to proportions."""

from __future__ import annotations

import numpy as np
from scipy import sparse

MOST_READS = 50  # that a sample's smallest value is taken to stand for
LOOKED_AT = 30  # of each sample's smallest distinct values
SURE = 9.0  # minus the log of the chance that unrelated values fit a step so well


def find_steps(table: sparse.csr_matrix, whole: bool) -> np.ndarray:
    """Samples: the largest step of which all values are multiples, within rounding; NaN where there is none."""
    by_sample = table.tocsc()
    values = np.full((table.shape[1], LOOKED_AT), np.nan)
    for row, sample in zip(values, np.split(by_sample.data, by_sample.indptr[1:-1]), strict=True):
        distinct = np.unique(sample)[:LOOKED_AT]
        row[: len(distinct)] = distinct
    steps = np.full(len(values), np.nan)
    # Each pass allows more rounding in the smallest value, and so tries only the samples still open.
    for error in [0.5 / values[:, :1]] if whole else [np.full((len(values), 1), e) for e in (1e-9, 1e-6, 1e-4, 5e-3)]:
        for reads in range(1, MOST_READS + 1):
            left = np.flatnonzero(np.isnan(steps))
            if not len(left):
                return steps
            steps[left] = _step(values[left], reads, error[left])
    return steps


def _step(values: np.ndarray, reads: int, error: np.ndarray) -> np.ndarray:
    """The step if the smallest value stands for `reads`, and the others bear that out."""
    multiples = values / values[:, :1] * reads
    slack = (multiples + reads) * error
    telling = slack < 0.25
    fits = ~(telling & (np.abs(multiples - np.rint(multiples)) > slack)).any(axis=1)
    evidence = -np.log(np.where(telling, 2 * slack, 1))[:, 1:].sum(axis=1)
    step = np.where(telling, values, 0).sum(axis=1) / np.maximum(
        np.where(telling, np.rint(multiples), 0).sum(axis=1), 1
    )
    return np.where(fits & (evidence > SURE), step, np.nan)
