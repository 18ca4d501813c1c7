"""The test of the whole community, in words."""

from __future__ import annotations

from typing import Any

import pandas as pd

from .prose import percent

LEVEL = 0.05


def p_text(p: float) -> str:
    """The test's tail is an approximation, which nothing has checked far out."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.3g}" if 0.04 < p < 0.06 else f"p = {p:.2g}"


def result(row: Any) -> str:
    """Of one term."""
    if pd.isna(row.p):
        return row.note
    if row.p > LEVEL:
        return f"Not shown to differ ({p_text(row.p)})."
    return f"Differs ({p_text(row.p)}). This explains {percent(row.explains)} of the variation among samples."


def headline(community: pd.DataFrame) -> str:
    """What follows "The whole community" at the top of a page; empty if nothing was tested."""
    tested = community.dropna(subset=["p"])
    if len(community) == 1 and len(tested):
        p = tested["p"].iloc[0]
        return f"{'differs' if p <= LEVEL else 'was not shown to differ'} ({p_text(p)})."
    if n := int((tested["p"] <= LEVEL).sum()):
        return f"differs in {n:,} of {len(tested):,} comparisons (p ≤ {LEVEL}, not corrected for their number)."
    return "was not shown to differ in any comparison that could be tested." if len(tested) else ""
