"""Step 5, Phase 2. An `Anchor` in; `Effects` out: each feature's change in abundance and in presence, tested."""

from .estimation import estimate_effects, estimate_sums
from .findings import Findings, call, clear_sign, find
from .joint import join
from .margins import margins
from .measures import Effects, Tests
from .multiplicity import adjust_by_column, simes

__all__ = [
    "Effects",
    "Findings",
    "Tests",
    "adjust_by_column",
    "call",
    "clear_sign",
    "estimate_effects",
    "estimate_sums",
    "find",
    "join",
    "margins",
    "simes",
]
