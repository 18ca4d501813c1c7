"""Which effects are findings, and which way they go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..numerics import two_sided
from ..settings import Settings
from ..study import Term
from .joint import Joint, join
from .measures import Effects, Tests
from .multiplicity import adjust_by_column


@dataclass(frozen=True)
class Findings:
    """Arrays are features x terms."""

    joint: Joint
    q: np.ndarray
    significant: np.ndarray
    direction: np.ndarray  # up, down or mixed; empty unless significant
    evidence: np.ndarray  # abundance, presence or both; likewise

    @property
    def p(self) -> np.ndarray:
        return self.joint.p


def find(effects: Effects, terms: Sequence[Term], settings: Settings) -> Findings:
    """The findings among one run's effects."""
    by_abundance = np.sign(effects.lfc) * (np.abs(effects.lfc) > effects.half_width)
    return call(effects, by_abundance, [term.block for term in terms], settings.fdr, settings.p_adjust_method)


def call(tests: Tests, by_abundance: np.ndarray, columns: Sequence[str], fdr: float, method: str) -> Findings:
    """Join the tests, and adjust them by `method` within each of the terms' `columns`.

    `by_abundance` (features x terms) is the sign of a change in abundance whose 95% interval leaves out 0, or else 0.
    """
    joint = join(tests)
    q = adjust_by_column(joint.p, columns, method)
    significant, by_presence = q <= fdr, clear_sign(tests.z_presence)
    mixed = (by_abundance == -joint.sign) | ((by_presence == -joint.sign) & (by_abundance == joint.sign))
    direction = np.select([~significant, mixed, joint.sign > 0], ["", "mixed", "up"], "down")
    on_abundance = (by_abundance == joint.sign) | np.isnan(tests.z_presence)
    both = mixed | (on_abundance & (by_presence == joint.sign))
    evidence = np.select([~significant, both, on_abundance], ["", "both", "abundance"], "presence")
    return Findings(joint, q, significant, direction, evidence)


def clear_sign(z: np.ndarray) -> np.ndarray:
    """The sign of each z whose 95% interval leaves out 0, or else 0."""
    return np.where(two_sided(z) <= 0.05, np.sign(z), 0)
