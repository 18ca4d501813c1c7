"""Without outside knowledge: follow the features' majority as far as it is clear, and otherwise the total."""

from __future__ import annotations

import numpy as np

from ..study import Design
from .offsets import Alignment
from .total_load import LoadChange

# Each is the doubt at which the majority's weight has fallen to 1/e. Real studies whose measured load shows the
# majority to be far off pass one. Simulated blooms do only where 40% of the features rise and counts are low.
TOO_VAGUE = 0.06  # the peak's excess width, times its error, times the change that it claims, all per comparison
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


def blend(majority: LoadChange, alignment: Alignment, own_errors: np.ndarray, design: Design) -> LoadChange:
    """The change w d, where d is the `majority`'s; the weight 1 - w goes to an unchanged total.

    With x the peak's excess width, s its error and o the odds that a reference lies outside it,
    w = exp(-(x s |d| / `TOO_VAGUE`)^4 - (o / `TOO_FEW`)^4). So a sharp peak is followed however far it leads, and a
    vague one only as long as it claims little.

    The error is w times the peak's and 1 - w times that of the samples' own totals. Doubt between the two adds
    2 w (1 - w) d, which is the distance to either at w = 1/2. How far both may be off is left to each finding's margin.
    """
    weights = np.ones(len(design.matched))
    for column, trend in alignment.trends.items():
        values = design.matrix[:, column]
        comparison = np.ptp(values) if len(np.unique(values)) == 2 else 2.0  # two groups, or two standard deviations
        vagueness = trend.excess * np.linalg.norm(trend.scores) * abs(majority.slopes[column]) * comparison**3
        outside = max(1 / max(trend.agreement, 1e-9) - 1, 0)
        weights[column] = np.exp(-((vagueness / TOO_VAGUE) ** STEEPNESS) - (outside / TOO_FEW) ** STEEPNESS)
    between = np.diag(2 * weights * (1 - weights) * majority.slopes)
    errors = np.vstack([weights * majority.errors + (1 - weights) * own_errors, between])
    return LoadChange(weights * majority.slopes, errors, weights)
