"""The methods paragraph for a manuscript, written from a run's record. Each edition of the method has its own."""

from __future__ import annotations

from ....core.record import Run
from . import alternatives, blanks, community, current, ranks, sets, version1
from .citations import CITATIONS
from .shared import design, error_rate, selection

__all__ = ["citations", "error_rate", "paragraph"]


def paragraph(run: Run) -> str:
    method = version1 if run["method_edition"] == 1 else current
    of_features = design, method.depth, selection, method.effects, method.calls
    steps = *of_features, community.tested, blanks.compared, alternatives.tried, ranks.summed, sets.pooled
    return " ".join(sentence for step in steps for sentence in step(run))


def citations(text: str) -> list[str]:
    """The works that a paragraph cites."""
    return [citation for short, citation in CITATIONS.items() if short in text]
