"""What a comparison rests on, and what it could have missed."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.record import Run, Term, TermFigures, columns_of
from ...core.study import counted
from . import prose
from .terms import describe

_DOUBTFUL = 3  # times the stated error rate
_OUT_OF_REACH, _LEAD = np.log(1000), 0.05


def support(term: Term, figures: TermFigures) -> str:
    if figures["n_samples"] is None:
        return ""
    samples = f"Based on {counted(figures['n_samples'], 'sample')}"
    if figures["n_subjects"] is None:
        return f"{samples}."
    n, within = figures["n_subjects"], figures["n_subjects_within"]
    share = "all" if within == n else f"{within:,}"
    varies = f"; {prose.listed(columns_of(term), conjunction='or')} varies within {share} of them" if within else ""
    return f"{samples} from {counted(n, 'subject')}{varies}."


def missed(term: Term, figures: TermFigures, rows: pd.DataFrame) -> str:
    """How large a change the study could have shown."""
    per, typical, best = describe(term)["per"], figures["detectable_lfc"], figures["detectable_lfc_best"]
    if figures["n_samples"] is None:  # from a release that recorded none of these
        margin = ((rows["ci_upper"] - rows["ci_lower"]) / 2).dropna()
        if margin.empty:
            return ""
        fold = prose.ratio(margin.median())
        return f"A typical 95% interval reaches {fold}-fold{per} either way, so smaller changes would mostly be missed."
    if typical is None or best is None:
        return ""
    if best > _OUT_OF_REACH and not per:
        return _still_to_learn(figures, rows)
    return (
        f"To be found four times in five, a change had to be about {prose.ratio(typical)}-fold{per} in a typical "
        f"feature, and {prose.ratio(best)}-fold in the best-measured tenth."
    )


def _still_to_learn(figures: TermFigures, rows: pd.DataFrame) -> str:
    """Of a study that is too small for any finding."""
    leads, unit = rows[rows["p"] <= _LEAD], "sample" if figures["n_subjects"] is None else "subject"
    ways = np.sign(leads["lfc"].where(leads["p_abundance"] <= leads["p_presence"].fillna(1), leads["presence_change"]))
    return (
        f"With so few {unit}s, even a thousandfold change would mostly be missed. What can still be learnt is where "
        f"to look in a larger study: {counted(len(leads), 'feature')} reached p ≤ {_LEAD} before correction "
        f"({(ways > 0).sum():,} up, {(ways < 0).sum():,} down), where chance gives up to about "
        f"{_LEAD * rows['p'].count():,.0f}. These are leads, not findings, and they head the table of all features. "
        f"Their estimates and plots describe these {unit}s, and no others."
    )


def caution(rows: pd.DataFrame, largest_p: float, run: Run) -> str:
    """A term with no real change gets findings if p values are not adjusted or share one rate with another's."""
    unadjusted = run["error_rate"]["method"] == "none"
    by_chance, found = largest_p * rows["p"].count(), rows["significant"].sum()
    if run["offers"]["rate_per_column"] and not unadjusted:
        return ""
    if not found or by_chance < _DOUBTFUL * run["error_rate"]["level"] * found:
        return ""
    reason = "p values were not corrected" if unadjusted else "the error rate holds over all comparisons, not in each"
    expected = f"{by_chance:,.0f}" if by_chance >= 1 else f"{by_chance:.1g}"
    return f"Take care: chance alone would give about {expected} here, since {reason}."
