"""The methods paragraph for a manuscript, written from a run's record. Each edition of the method has its own."""

from __future__ import annotations

import pandas as pd

from ....core.record import Run
from . import alternatives, blanks, community, current, ranks, sets, version1
from .citations import CITATIONS
from .shared import design, error_rate, selection

__all__ = ["citations", "error_rate", "paragraph"]


def paragraph(run: Run, found: pd.DataFrame) -> str:
    """`found` are the worded findings, each once."""
    method = version1 if run["method_edition"] == 1 else current
    steps = design, method.depth, selection, method.effects, method.calls, community.tested, blanks.compared
    sentences = [sentence for step in (*steps, ranks.summed, sets.pooled) for sentence in step(run)]
    return " ".join([*sentences, *alternatives.outcome(run, found)])


def citations(text: str) -> list[str]:
    """The works that a paragraph cites."""
    return [citation for short, citation in CITATIONS.items() if short in text]
