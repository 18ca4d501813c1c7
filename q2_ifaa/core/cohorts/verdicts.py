"""Pool abundance and presence, and call findings on them as one cohort's are called."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..deviates import signed_deviate
from ..effects import Tests, call, clear_sign
from .meanings import within
from .random_effects import Errors, deviate, mean_errors
from .terms import SharedTerm

# Results record neither of these, so they are set from real stool and oral studies.
CORRELATION = 0.15  # of a feature's two z: its mean over features, rounded up. Too low, p is too small
ODDS_SLOPE = 0.5  # log odds of presence per unit of log abundance: the median. It only weighs the two tests


@dataclass(frozen=True)
class Evidence:
    """On abundance or on presence. Arrays are terms x features x cohorts."""

    estimate: np.ndarray
    errors: Errors
    z: np.ndarray  # of the cohort's own test

    @classmethod
    def of(
        cls, estimate: np.ndarray, se: np.ndarray, assumed: np.ndarray, own: np.ndarray, p: np.ndarray, way: np.ndarray
    ) -> Evidence:
        """A test counts even where its `estimate` is withheld."""
        known = np.where(np.isfinite(p * way) & (se > 0) & np.isfinite(se), 1, np.nan)
        return cls(estimate * known, Errors(se * known, np.minimum(assumed, se), own), signed_deviate(p, way) * known)

    def test(self, rows: np.ndarray, used: np.ndarray) -> np.ndarray:
        """3 x features x terms: the pooled z, the z that a unit change would give, and the `shared` part of its error.

        What is pooled is each cohort's z times its standard error. Unlike the estimate, that carries the cohort's
        allowance for few samples, for skew, and for a group that never shows the feature.
        """
        z, se, shared, own = (values[:, rows][:, :, used] for values in (self.z, *self.errors))
        terms = zip(z * se, map(Errors, se, shared, own), strict=True)
        pooled = [(deviate(*term), *mean_errors(*term)) for term in terms]
        return np.stack([[z, 1 / error, common / error] for z, error, common in pooled], axis=-1)


@dataclass(frozen=True)
class Verdicts:
    """Arrays are features x terms."""

    z_abundance: np.ndarray
    z_presence: np.ndarray
    sign: np.ndarray
    p: np.ndarray
    q: np.ndarray
    significant: np.ndarray
    direction: np.ndarray
    evidence: np.ndarray


def judge(
    abundance: Evidence,
    presence: Evidence,
    families: np.ndarray,
    used: np.ndarray,
    terms: list[SharedTerm],
    fdr: float,
    method: str,
) -> Verdicts:
    """Test the pooled effects on the cohorts that are `used` (bool), and call findings.

    The two pooled z are joined by Cauchy's rule (Liu and Xie, 2020) and adjusted as one cohort's are. Their
    correlation is ``CORRELATION * sqrt((1 - a^2) (1 - b^2)) + a b``, where a and b are the shared parts of their
    errors. `families` has each feature's rank; the features of one rank share an error rate.
    """
    groups = [np.flatnonzero(families == family) for family in np.unique(families)]
    columns = [repr([*(part["column"] for part in term.record["parts"]), *within(term.record)]) for term in terms]
    parts = []
    for rows in groups:
        (z_a, power_a, shared_a), (z_p, power_p, shared_p) = abundance.test(rows, used), presence.test(rows, used)
        correlation = CORRELATION * np.sqrt((1 - shared_a**2) * (1 - shared_p**2)) + shared_a * shared_p
        found = call(Tests(z_a, z_p, power_a, ODDS_SLOPE * power_p, correlation), clear_sign(z_a), columns, fdr, method)
        joint = found.joint
        parts.append([z_a, z_p, joint.sign, joint.p, found.q, found.significant, found.direction, found.evidence])
    order = np.argsort(np.concatenate(groups))
    return Verdicts(*(np.vstack(arrays)[order] for arrays in zip(*parts, strict=True)))
