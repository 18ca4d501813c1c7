"""Which effects are findings, and which way they go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..numerics import two_sided
from ..settings import Settings
from ..study import Term
from .joint import Joint, join
from .measures import Effects, Tests
from .multiplicity import adjust_by_column, direction_weights

NO_ODDS = "No odds ratio is given: too few samples show it, or lack it, for one that agrees with the test of presence."


@dataclass(frozen=True)
class Findings:
    """Arrays are features x terms."""

    joint: Joint
    weights: np.ndarray  # of each p in the adjustment
    q: np.ndarray
    significant: np.ndarray
    direction: np.ndarray  # up, down or mixed; empty unless significant
    evidence: np.ndarray  # abundance, presence or both; likewise

    @property
    def p(self) -> np.ndarray:
        return self.joint.p


def find(effects: Effects, terms: Sequence[Term], settings: Settings) -> Findings:
    """The findings among one run's effects."""
    return call(effects, effects.by_abundance, [term.block for term in terms], settings.fdr, settings.p_adjust_method)


def call(tests: Tests, by_abundance: np.ndarray, columns: Sequence[str], fdr: float, method: str) -> Findings:
    """Join the tests, and adjust them by `method` within each of the terms' `columns`.

    `by_abundance` (features x terms) is the sign of a change in abundance whose 95% interval leaves out 0, or else 0.
    """
    joint = join(tests)
    weights = direction_weights(joint.p, joint.sign) if method == "storey" else np.ones(joint.p.shape)
    q = adjust_by_column(joint.p, columns, method, weights)
    if method == "storey":  # where most features change it is lenient, yet a finding needs one clear test of its own
        q = np.maximum(q, np.fmin(two_sided(tests.z_abundance), two_sided(tests.z_presence)))
    significant, by_presence = q <= fdr, clear_sign(tests.z_presence)
    mixed = (by_abundance == -joint.sign) | ((by_presence == -joint.sign) & (by_abundance == joint.sign))
    direction = np.select([~significant, mixed, joint.sign > 0], ["", "mixed", "up"], "down")
    on_abundance = (by_abundance == joint.sign) | np.isnan(tests.z_presence)
    on_presence = (by_presence == joint.sign) | np.isnan(tests.z_abundance)
    both = mixed | (on_abundance == on_presence)  # or neither is clear without the other
    evidence = np.select([~significant, both, on_abundance], ["", "both", "abundance"], "presence")
    return Findings(joint, weights, q, significant, direction, evidence)


def clear_sign(z: np.ndarray) -> np.ndarray:
    """The sign of each z whose 95% interval leaves out 0, or else 0."""
    return np.where(two_sided(z) <= 0.05, np.sign(z), 0)


def against_own_test(log_odds: np.ndarray, z_presence: np.ndarray) -> np.ndarray:
    """Bool: where the odds ratio goes against a clear test of presence. Firth's prior can turn that of empty cells."""
    return log_odds * clear_sign(z_presence) < 0


def log_odds_interval(effects: Effects) -> np.ndarray:
    """3 x features x terms: the log odds ratio that is reported, and the ends of its 95% interval."""
    withheld = np.isnan(effects.z_presence) | against_own_test(effects.log_odds, effects.z_presence)
    df, which = np.unique(effects.log_odds_df, return_inverse=True)  # often all alike, and quantiles are slow
    margin = special.stdtrit(df, 0.975)[which].reshape(withheld.shape) * effects.log_odds_se
    return np.where(withheld, np.nan, effects.log_odds + np.multiply.outer([0, -1, 1], margin))
