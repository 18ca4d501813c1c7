"""Score every feature-reference pair against many orderings of the tested columns, by matrix products.

A pair's log-ratio, less its fit on the adjusting columns, does not change when the tested columns are
permuted. So it is computed once, and all its scores are one product with the permuted columns. That product
runs only over the samples that show the feature, which is where a sparse table saves its time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .linalg import FEW_COLUMNS, column_products, solve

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
    sizes = features.seen.sum(axis=1).astype(int)
    present_first = np.argsort(features.seen == 0, axis=1, kind="stable")
    reference_seen, reference_values = np.ascontiguousarray(references.seen.T), np.ascontiguousarray(references.values.T)
    n_references = len(references.seen)
    order, start = np.argsort(-sizes, kind="stable"), 0
    while start < len(order):
        n = max(sizes[order[start]], 1)
        per_feature = n * (3 * n_references + tested.shape[1]) + n_references * tested.shape[1]
        rows = order[start : start + max(1, BATCH // per_feature)]
        start += len(rows)
        samples = present_first[rows, :n]
        both = reference_seen[samples]
        both[np.arange(n) >= sizes[rows, None]] = 0
        ratios = features.values[rows[:, None], samples][:, :, None] - reference_values[samples]
        ratios *= both
        residuals = _residuals(ratios, both, adjusting[samples])
        squares = np.einsum("bnr,bnr->br", residuals, residuals)
        # Single precision leaves a perfect fit with residuals near 1e-6 and not at 0.
        residuals *= np.where(squares > 1e-7, 1 / np.sqrt(squares + np.float32(1e-20)), np.float32(0))[:, None]
        yield rows, residuals.transpose(0, 2, 1) @ tested[samples]


def _residuals(ratios: np.ndarray, both: np.ndarray, adjusting: np.ndarray) -> np.ndarray:
    """`ratios` and `both` are features x samples x references, `adjusting` features x samples x columns."""
    p = adjusting.shape[-1]
    weights = both.transpose(0, 2, 1)
    if p <= FEW_COLUMNS:
        gram = (weights @ column_products(adjusting)).reshape(len(both), -1, p, p)
    else:
        gram = np.stack([(weights * adjusting[:, None, :, j]) @ adjusting for j in range(p)], axis=2)
    coefficients = solve(gram, ratios.transpose(0, 2, 1) @ adjusting, 1e-5)
    fitted = adjusting @ np.ascontiguousarray(coefficients.transpose(0, 2, 1))
    fitted *= both
    ratios -= fitted
    return ratios
