"""Whether adjusting for a column takes a finding's effect away, and does not merely make it less certain."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..effects import adjust_by_column

CLEAR_Z = 1.96
MOST_KEPT = 0.5  # of the effect: a finding that keeps more still tells the same story
FALSE_MARKS = 0.1  # the false discovery rate of the falls; at 0.05, small studies' confounders go unnamed


def share_kept(
    before: np.ndarray, after: np.ndarray, correlation: np.ndarray, left: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The share of each effect that adjusting keeps, and whether that explains it.

    `before` and `after` stack the z of abundance and of presence, which have this `correlation`; NaN is passed over.
    Both are summed with the weights `before`, to z0 and z1. Adjusting leaves a share `left` of the term's information,
    so if the column does nothing to a feature, z1 is normal with mean m = z0 sqrt(left) and variance 1 - left. The
    share kept is z1 / m. A finding is explained if its fall from m is a discovery among the falls of all findings
    (Storey, Taylor and Siegmund, 2004), and z1 is not clearly over half of m: z1 < m / 2 + 1.96 sqrt(1 - left). Under
    half would ask too much, since a finding was picked for being large, and adjusting leaves that luck in.
    """
    weights = np.where(np.isnan(after), 0, np.nan_to_num(before))
    length = np.sqrt((weights**2).sum(axis=0) + 2 * np.nan_to_num(correlation).clip(0, 0.9) * weights.prod(axis=0))
    z0, z1 = ((weights * np.nan_to_num(z)).sum(axis=0) / np.maximum(length, 1e-12) for z in (before, after))
    expected = np.where(z0 > CLEAR_Z, z0, np.nan) * np.sqrt(left)  # fewer samples may not show it at all
    spread = np.sqrt(np.maximum(1 - left, 1e-6))
    p = special.ndtr((z1 - expected) / spread)
    unmoved = min(2 * ((p > 0.5).sum() + 1) / max(np.isfinite(p).sum(), 1), 1)
    fell = (unmoved * adjust_by_column(p, (), "BH") <= FALSE_MARKS) & (p <= 0.5)
    return z1 / expected, fell & (z1 < MOST_KEPT * expected + CLEAR_Z * spread)
