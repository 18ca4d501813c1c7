"""Without outside knowledge: follow the features' majority as far as it is clear, and otherwise the total."""

from __future__ import annotations

import numpy as np

from ..study import Design
from .offsets import Alignment
from .total_load import LoadChange, regress_load

# The excess width of the peak, per comparison, at which its weight has fallen to 1/e. Simulated blooms stay far under
# it; real studies whose measured load shows the peak to be far off lie over it.
TOO_WIDE = 0.35
TOO_FEW = 2.0  # the same for the features outside the peak, per feature in it: a few can agree by chance


def by_references(alignment: Alignment, implied: np.ndarray, design: Design) -> LoadChange:
    """The change in load if the references did not change. `implied` is each sample's log load by the offsets."""
    slopes = np.linalg.lstsq(design.matrix, implied, rcond=None)[0] * design.matched
    errors, trust = regress_load(implied, design)[1], np.ones(len(slopes))
    for column, trend in alignment.trends.items():
        if trend.agreement:
            slopes[column], errors[:, column] = slopes[column] - trend.centre, trend.scores
        else:  # only library size is left to go by
            slopes[column] = trust[column] = 0
    return LoadChange(slopes, errors, trust)


def clarity(alignment: Alignment, design: Design) -> np.ndarray:
    """Columns: how far the references form a clear majority, from 0 to 1.

    That is one narrow peak that holds most of them: w = exp(-(x / `TOO_WIDE`)^4 - (o / `TOO_FEW`)^4), where x is the
    peak's excess width and o the odds that a reference lies outside it.
    """
    weights = np.ones(len(design.matched))
    for column, trend in alignment.trends.items():
        values = design.matrix[:, column]
        comparison = np.ptp(values) if len(np.unique(values)) == 2 else 2.0  # two groups, or two standard deviations
        outside = max(1 / max(trend.agreement, 1e-9) - 1, 0)
        weights[column] = np.exp(-((trend.excess * comparison / TOO_WIDE) ** 4) - (outside / TOO_FEW) ** 4)
    return weights


def blend(majority: LoadChange, weights: np.ndarray, implied: np.ndarray, design: Design) -> LoadChange:
    """The change w d, where d is the `majority`'s; the weight 1 - w goes to an unchanged total.

    Its error is that of sampling alone: w times the peak's, and 1 - w times that of the samples' own totals. How far
    the assumption itself may be off is left to each finding's margin.
    """
    errors = weights * majority.errors + (1 - weights) * regress_load(implied, design)[1]
    return LoadChange(weights * majority.slopes, errors, weights * majority.trust)
