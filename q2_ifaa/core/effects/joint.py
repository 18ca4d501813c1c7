"""Join the evidence from abundance and presence into one p value.

A feature can change in two ways, and each has its best test. A shift of abundance also moves presence, as far as
thinning shows, so its test is a weighted sum of the two z. A gain or loss moves presence alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics import two_sided
from .measures import Tests
from .multiplicity import adjust

CLEAR_Q = 0.05  # only features this clear teach the shares: features that merely move together would teach noise
LARGEST_P = 0.9  # presence can tie exactly, and by Cauchy's rule a p of 1 would cancel any other


@dataclass(frozen=True)
class Joint:
    """Arrays are features x contrasts; `p` is NaN where neither test could be made."""

    p: np.ndarray
    sign: np.ndarray
    shifts: np.ndarray  # the share of the error rate that goes to a shift, and not to a gain or loss
    rises: np.ndarray  # the share of it that goes to a rise, and not to a fall


def join(tests: Tests) -> Joint:
    """Test with even shares, and then again with the shares that the other features' clear changes suggest.

    Each share is (n + 1) / (N + 2), by Laplace's rule of succession. N counts the other features whose first p has a
    Benjamini-Hochberg q within `CLEAR_Q`, and n those of them that rise, or whose larger or only z is a shift's.
    """
    z = deviates(tests)
    p, sign = combine(z, 0.5, 0.5)
    clear = np.column_stack([adjust(column, "BH") for column in p.T]) <= CLEAR_Q
    clear &= np.isfinite(tests.z_presence).any()  # plain log-ratios get their plain t test

    def share(votes: np.ndarray) -> np.ndarray:
        return (votes.sum(axis=0) - votes + 1) / (clear.sum(axis=0) - clear + 2)

    shifted = (np.abs(z[0]) > np.abs(z[1])) | np.isnan(tests.z_presence)
    shifts, rises = share(clear & shifted), share(clear & (sign > 0))
    return Joint(*combine(z, shifts, rises), shifts, rises)


def deviates(tests: Tests) -> np.ndarray:
    """2 x features x contrasts: the z of a shift, and that of presence. Where only one test could be made, both are it.

    With a and b the two tests' powers, the first is (a z_a + b z_p) / sqrt(a^2 + b^2 + 2 a b correlation).
    """
    z_a, z_p, a, b = tests.z_abundance, tests.z_presence, tests.abundance_power, tests.presence_power
    shift = (a * z_a + b * z_p) / np.sqrt(a * a + b * b + 2 * tests.correlation * a * b)
    return np.where(np.isnan(z_a), z_p, np.where(np.isnan(z_p), z_a, np.stack([shift, z_p])))


def combine(z: np.ndarray, shifts: np.ndarray | float, rises: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """The p value of the two `deviates` together, and the sign of the larger.

    Cauchy's rule (Liu and Xie, 2020), cot(pi p) = sum_j share_j cot(pi p_j), holds however they are correlated. The
    result is never under the smaller p_j, and is then divided by twice the share of its direction.
    """
    each = np.maximum(two_sided(z), 1e-300)
    cotangents = 1 / np.tan(np.pi * np.minimum(each, LARGEST_P))
    p = np.maximum(np.arctan2(1, shifts * cotangents[0] + (1 - shifts) * cotangents[1]) / np.pi, each.min(axis=0))
    sign = np.sign(np.where(np.abs(z[0]) > np.abs(z[1]), z[0], z[1]))
    return np.minimum(p / (2 * np.where(sign > 0, rises, 1 - rises)), 1), sign
