"""One comparison as the report's scripts take it: its words, its diagnostics and its rows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..core.study import counted
from . import alternatives, firm, prose, terms
from .ids import with_short_sequences
from .load import TotalLoad
from .samples import nullable
from .terms import Run, Term

_DOUBTFUL = 3  # times the stated error rate
_OUT_OF_REACH, _LEAD = np.log(1000), 0.05
_FIGURES = [
    "lfc",
    "ci_lower",
    "ci_upper",
    "presence_change",
    "log_odds_ratio",
    "log_odds_lower",
    "log_odds_upper",
    "p",
    "q",
]


def comparison(term: Term, rows: pd.DataFrame, largest_p: float, run: Run) -> dict[str, Any]:
    """`rows` has one row per feature, as `findings.worded` gives them; `largest_p` is of all the run's findings."""
    checks = next(entry for entry in run["diagnostics"]["terms"] if entry["term"] == term["name"])
    described, load = terms.describe(term), TotalLoad.of(term, run)
    before, after, blind = checks["depth_gap"], checks["depth_gap_left"], checks["blind_error"]
    return {
        **described,
        "beside": terms.beside(term, run),
        "nFindings": int(rows["significant"].sum()),
        "tally": firm.tally(rows["way"]),
        "largestP": _rounded([rows.loc[rows["significant"], "p"].max()])[0],
        "caution": _caution(rows, largest_p, run),
        "support": _support(described, checks),
        "missed": _missed(described, checks, rows),
        "load": load and load.for_page(),
        "firm": firm.of_term(rows, load),
        "survivors": alternatives.record(run) and firm.tally(rows.loc[rows[alternatives.SURVIVES], "way"]),
        "depthBefore": None if before is None else terms.depth_gap(term, before),
        "depthAfter": None if after is None else terms.depth_ratio(term, after),
        "agreement": None if checks["agreement"] is None else prose.percent(checks["agreement"]),
        "blindError": None if blind is None or run["action"] == "ratios" else prose.ratio(abs(blind)),
        "rows": {
            **{name: _rounded(rows[name]) for name in _FIGURES},
            **{name: pooled(rows[name]) for name in ("way", "evidence", "result", "finding", "margin", "doubts")},
            "overturned": pooled(rows[alternatives.OVERTURNED]),
            "survives": rows[alternatives.SURVIVES].astype(int).tolist(),
            "refits": {place: plot for place, plot in enumerate(rows["refits"]) if plot},
            "note": pooled(map(with_short_sequences, rows["note"])),
            "firm": rows[firm.COLUMN].astype(int).tolist(),
            "n_present": nullable(rows["n_present"]),
            "folds": _folds(rows[["lfc", "ci_lower", "ci_upper"]]),
            "odds": _folds(rows[["log_odds_ratio", "log_odds_lower", "log_odds_upper"]]),
            "observed": [prose.ratio(log) if np.isfinite(log) else None for log in rows["lfc_observed"]],
            # Unrounded, or a finding at the edge could fall at the run's own value. None is an open end.
            **{name: nullable(rows[name]) for name in ("load_lfc_min", "load_lfc_max")},
        },
    }


def pooled(texts: Iterable[str]) -> dict[str, list[Any]]:
    """Texts that repeat, each stored once."""
    codes, pool = pd.factorize(np.array(list(texts), dtype=object))
    return {"codes": codes.tolist(), "pool": pool.tolist()}


def _rounded(numbers: Iterable[float]) -> list[float | None]:
    """Enough digits to draw; the download keeps them all."""
    return nullable([float(f"{number:.5g}") for number in numbers])


def _folds(intervals: pd.DataFrame) -> list[tuple[str, str, str] | None]:
    logs = intervals.to_numpy(dtype=float)
    known = np.isfinite(logs).all(axis=1)
    return [prose.folds(*row) if ok else None for row, ok in zip(logs.tolist(), known, strict=True)]


def _support(described: dict[str, Any], checks: dict[str, Any]) -> str:
    if "n_samples" not in checks:
        return ""
    samples = f"Based on {counted(checks['n_samples'], 'sample')}"
    if checks["n_subjects"] is None:
        return f"{samples}."
    n, within = checks["n_subjects"], checks["n_subjects_within"]
    share = "all" if within == n else f"{within:,}"
    varies = f"; {prose.listed(described['columns'], conjunction='or')} varies within {share} of them" if within else ""
    return f"{samples} from {counted(n, 'subject')}{varies}."


def _missed(described: dict[str, Any], checks: dict[str, Any], rows: pd.DataFrame) -> str:
    """How large a change the study could have shown."""
    per = described["per"]
    if "detectable_lfc" not in checks:
        margin = ((rows["ci_upper"] - rows["ci_lower"]) / 2).dropna()
        if margin.empty:
            return ""
        fold = prose.ratio(margin.median())
        return f"A typical 95% interval reaches {fold}-fold{per} either way, so smaller changes would mostly be missed."
    if checks["detectable_lfc"] is None:
        return ""
    if checks["detectable_lfc_best"] > _OUT_OF_REACH and not per:
        return _still_to_learn(checks, rows)
    typical, best = (prose.ratio(checks[key]) for key in ("detectable_lfc", "detectable_lfc_best"))
    return (
        f"To be found four times in five, a change had to be about {typical}-fold{per} in a typical feature, and "
        f"{best}-fold in the best-measured tenth."
    )


def _still_to_learn(checks: dict[str, Any], rows: pd.DataFrame) -> str:
    """Of a study that is too small for any finding."""
    leads, unit = rows[rows["p"] <= _LEAD], "sample" if checks["n_subjects"] is None else "subject"
    ways = np.sign(leads["lfc"].where(leads["p_abundance"] <= leads["p_presence"].fillna(1), leads["presence_change"]))
    return (
        f"With so few {unit}s, even a thousandfold change would mostly be missed. What can still be learnt is where "
        f"to look in a larger study: {counted(len(leads), 'feature')} reached p ≤ {_LEAD} before correction "
        f"({(ways > 0).sum():,} up, {(ways < 0).sum():,} down), where chance gives up to about "
        f"{_LEAD * rows['p'].count():,.0f}. These are leads, not findings, and they head the table of all features. "
        f"Their estimates and plots describe these {unit}s, and no others."
    )


def _caution(rows: pd.DataFrame, largest_p: float, run: Run) -> str:
    """A term with no real change gets findings if p values are not adjusted or, in version 1, another has many."""
    unadjusted = run["settings"]["p_adjust_method"] == "none"
    by_chance, found = largest_p * rows["p"].count(), rows["significant"].sum()
    if not (unadjusted or run["format_version"] == 1):
        return ""
    if not found or by_chance < _DOUBTFUL * run["settings"]["fdr"] * found:
        return ""
    reason = "p values were not corrected" if unadjusted else "the error rate holds over all comparisons, not in each"
    expected = f"{by_chance:,.0f}" if by_chance >= 1 else f"{by_chance:.1g}"
    return f"Take care: chance alone would give about {expected} here, since {reason}."
