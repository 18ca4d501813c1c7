"""Score every feature-reference pair against many orderings of the tested columns, by matrix products.

A pair's log-ratio, less its fit on the adjusting columns, does not change when the tested columns are
permuted. So it is computed once, and all its scores are one product with the permuted columns. That product
runs only over the samples that show the feature, which is where a sparse table saves its time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .linalg import row_dots, solve

BATCH = 400_000  # numbers held per batch of features: small enough for the processor's cache


@dataclass(frozen=True)
class Logs:
    """Features x samples, in single precision."""

    values: np.ndarray  # 0 where absent
    seen: np.ndarray  # 0 or 1


def pair_scores(
    features: Logs, references: Logs, adjusting: np.ndarray, tested: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of (rows of `features`, rows x references x columns of `tested`): x'e / |e|.

    Here e is the pair's log-ratio less its least-squares fit on `adjusting` (samples x columns, with the
    intercept), both over the samples that show the two features. A pair with no residual scores 0.
    """
    coefficients, inverse_lengths = _fit_pairs(features, references, adjusting)
    sizes = features.seen.sum(axis=1).astype(int)
    present_first = np.argsort(features.seen == 0, axis=1, kind="stable")
    reference_seen, reference_values = (np.ascontiguousarray(part.T) for part in (references.seen, references.values))
    n_references = len(references.seen)
    order, start = np.argsort(-sizes, kind="stable"), 0
    while start < len(order):
        n = max(sizes[order[start]], 1)
        per_feature = n * (3 * n_references + tested.shape[1]) + n_references * tested.shape[1]
        rows = order[start : start + max(1, BATCH // per_feature)]
        start += len(rows)
        samples = present_first[rows, :n]
        own = np.concatenate([features.values[rows[:, None], samples, None], adjusting.take(samples, axis=0)], axis=2)
        residuals = own @ coefficients[rows]
        residuals *= reference_seen.take(samples, axis=0)
        residuals -= reference_values.take(samples, axis=0)
        for i in np.flatnonzero(sizes[rows] < n):  # the batch is padded to its commonest feature
            residuals[i, sizes[rows[i]] :] = 0
        scores = residuals.transpose(0, 2, 1) @ tested.take(samples, axis=0)
        scores *= inverse_lengths[rows, :, None]
        yield rows, scores


def _fit_pairs(features: Logs, references: Logs, adjusting: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair's regression on `adjusting`, from sums that are each one matrix product for all pairs.

    Returns the map from a feature's log and the adjusting columns to the residual plus the reference's log
    (features x 1 + columns x references), and 1 / the residual's length (features x references).
    """
    (n, p), shape = adjusting.shape, (len(features.seen), len(references.seen), -1)
    seen, values = (
        (part[:, None] * adjusting.T).reshape(-1, n).T for part in (references.seen, references.values)
    )  # samples x (references x columns)
    gram = np.stack([((features.seen * column) @ seen).reshape(shape) for column in adjusting.T], axis=2)
    moments = (features.values @ seen - features.seen @ values).reshape(shape)
    fitted = solve(gram, moments, 1e-5)
    both = features.values**2 @ references.seen.T + features.seen @ references.values.T**2
    squares = both - 2 * features.values @ references.values.T - row_dots(fitted, moments)
    # Single precision leaves a perfect fit with a sum of squares near 0 and not at it.
    lengths = np.sqrt(np.where(squares > 1e-4 * both + 1e-9, squares, np.float32(np.inf)))
    coefficients = np.ones((len(fitted), 1 + p, shape[1]), dtype=np.float32)
    coefficients[:, 1:] = -fitted.transpose(0, 2, 1)
    return coefficients, 1 / lengths
