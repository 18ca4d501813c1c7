"""Without outside knowledge: follow the features' majority as far as it is clear, and otherwise the total."""

from __future__ import annotations

import numpy as np

from .offsets import Alignment
from .total_load import LoadChange

# Each is the doubt at which the majority's weight has fallen to 1/e.
TOO_WIDE = 0.2  # scatter about the peak, per unit of the change that it claims: a bloom may leave a little behind
TOO_FEW = 2.0  # features outside the peak, per feature in it: a few can agree by chance
STEEPNESS = 4  # with less, a bloom would lose some of the weight and so move every other feature


def by_references(alignment: Alignment, own_slopes: np.ndarray, own_errors: np.ndarray) -> LoadChange:
    """The change in load if the references did not change, given the change that the offsets imply."""
    slopes, errors, trust = own_slopes.copy(), own_errors.copy(), np.ones(len(own_slopes))
    for column, trend in alignment.trends.items():
        if trend.agreement:
            slopes[column], errors[:, column] = slopes[column] - trend.centre, trend.scores
        else:  # only library size is left to go by
            slopes[column] = trust[column] = 0
    return LoadChange(slopes, errors, trust)


def blend(majority: LoadChange, alignment: Alignment, own_errors: np.ndarray) -> LoadChange:
    """The change w d, where d is the `majority`'s; the weight 1 - w goes to an unchanged total.

    With t the scatter that the true slopes must have about the peak, s the error of the more precise ones, and o the
    odds that a reference lies outside it, w = exp(-(t / hypot(s, `TOO_WIDE` d))^4 - (o / `TOO_FEW`)^4). Noise
    alone leaves t near 0, so a study that can show little keeps the majority, and its large error.

    The error is w times the peak's and 1 - w times that of the samples' own totals. Doubt between the two adds
    w (1 - w) d, so that at w = 1/2 either lies two errors away. How far both may be off is left to the margins.
    """
    weights = np.ones(len(majority.slopes))
    for column, trend in alignment.trends.items():
        wide = trend.spread / np.hypot(trend.finest, TOO_WIDE * majority.slopes[column])
        outside = max(1 / max(trend.agreement, 1e-9) - 1, 0)
        weights[column] = np.exp(-(wide**STEEPNESS) - (outside / TOO_FEW) ** STEEPNESS)
    between = np.diag(weights * (1 - weights) * majority.slopes)
    errors = np.vstack([weights * majority.errors + (1 - weights) * own_errors, between])
    return LoadChange(weights * majority.slopes, errors, weights)
