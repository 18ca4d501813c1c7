"""Adjust p values for the many tests."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

NULL_FROM = 0.5  # larger p values count as those of unchanged features; a lower bound would count weak effects too
MOST_FAVOUR = 0.5  # a direction's weight lies within this of 1, so a lone rise among falls needs at most half the p


def simes(p: np.ndarray) -> np.ndarray:
    """One p value per row, for the hypothesis that none of its comparisons differs. NaN is passed over."""
    ranked = np.sort(p, axis=1) * np.isfinite(p).sum(axis=1, keepdims=True) / np.arange(1, p.shape[1] + 1)
    return np.fmin.reduce(ranked, axis=1)


def direction_weights(p: np.ndarray, sign: np.ndarray) -> np.ndarray:
    """Features x terms: more weight for a change that goes the way of the term's other changes.

    It is 2 (n + 1) / (N + 2), held within `MOST_FAVOUR` of 1. N counts the other features, each as max(1 - 2 q, 0) by
    its Benjamini-Hochberg q, and n those of them with this feature's sign. The two directions' weights average 1.
    """
    clear = np.fmax(1 - 2 * np.column_stack([adjust(column, "BH") for column in p.T]), 0)
    votes = clear * np.nan_to_num(sign)
    favour = (votes.sum(axis=0) - votes) / (clear.sum(axis=0) - clear + 2)
    return 1 + np.nan_to_num(sign) * favour.clip(-MOST_FAVOUR, MOST_FAVOUR)


def adjust(p: np.ndarray, method: str, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """Adjusted p values, over all m entries that are not NaN. Each p is first divided by its weight.

    `storey` multiplies Benjamini and Hochberg's q by the estimated share of unchanged features (Storey, Taylor and
    Siegmund, 2004): (1 + the p values over `NULL_FROM`) / (m (1 - `NULL_FROM`)), at most 1. Features that move together
    make that estimate and the weights noisy, so no q falls below the smallest of theirs without weights: a run has a
    finding only where that has one. Nor does a q fall below its own p.
    """
    q, tested = p.copy(), np.isfinite(p)
    if method == "none" or not tested.any():
        return q
    weighted = (p / weights)[tested]
    order = np.argsort(weighted, kind="stable")
    ranked, ranks = weighted[order], np.arange(1, tested.sum() + 1)
    if method == "holm":
        ranked = np.maximum.accumulate(ranked * ranks[::-1])
    else:
        dependence = (1 / ranks).sum() if method == "BY" else 1
        ranked = np.minimum.accumulate((ranked * dependence * len(ranks) / ranks)[::-1])[::-1]
    if method == "storey":
        unchanged = min((1 + (p[tested] > NULL_FROM).sum()) / (len(ranks) * (1 - NULL_FROM)), 1)
        ranked = np.maximum(ranked * unchanged, np.maximum(np.nanmin(adjust(p, "BH")), p[tested][order]))
    q[tested] = np.minimum(ranked, 1)[np.argsort(order)]
    return q


def adjust_by_column(
    p: np.ndarray, columns: Sequence[str], method: str, weights: np.ndarray | float = 1.0
) -> np.ndarray:
    """Adjust features x terms so that the rate holds for each of the terms' `columns`, and over those with findings.

    These are the two stages of Benjamini and Bogomolov (2014): columns are chosen by their smallest adjusted p value,
    and with R of m chosen, each is tested at R / m of the rate. Holm's rule over all terms needs no such help.
    """
    if method in ("holm", "none") or len(set(columns)) <= 1:
        return adjust(p, method, weights)
    names, family = np.unique(np.array(columns, dtype=object), return_inverse=True)
    within, least = np.empty_like(p), np.empty(len(names))
    for j in range(len(names)):
        within[:, family == j] = adjust(p[:, family == j], method, np.broadcast_to(weights, p.shape)[:, family == j])
        least[j] = np.fmin.reduce(within[:, family == j], axis=None)
    chosen_at = np.sort(adjust(least, "BY" if method == "BY" else "BH")[np.isfinite(least)])
    q = np.full(p.shape, np.nan)
    for n_chosen, rate in enumerate(chosen_at, start=1):
        q = np.fmin(q, np.maximum(within * len(chosen_at) / n_chosen, rate))
    return np.minimum(q, 1)
