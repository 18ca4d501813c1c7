"""Findings in words. A direction is only ever said beside the number that it is the direction of."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from ..core.datatypes import Coefficients
from . import alternatives, firm
from .load import TotalLoad
from .prose import capital, folds, ratio
from .terms import Run, Term, across, describe, parts_of, step, where

_CLEAR_P = 0.05  # of the test of presence alone
_MUCH_CORRECTED = math.log(1.5)  # a reader who holds the fold change against the plot would notice this much
_AS_TOTAL = "It holds nearly all reads, so it changes as total load does, which was not measured."
_NOT_IN_VERSION_1 = [
    "lfc_observed",
    "log_odds_ratio",
    "log_odds_lower",
    "log_odds_upper",
    "load_lfc_min",
    "load_lfc_max",
]


def worded(coefficients: Coefficients, references: list[str]) -> pd.DataFrame:
    """The coefficients, and for each finding its `way`, `result` in brief, sentence, `margin`, firmness and doubts.

    `references` is what to call the run's references. Columns that an older format lacks are empty.
    """
    run, rows = coefficients.run, coefficients.table
    rows = rows.assign(**{name: np.nan for name in _NOT_IN_VERSION_1 if name not in rows})
    # Version 1 gave one direction even where the interval lay wholly on the other side.
    opposed = (rows["direction"].eq("up") & (rows["ci_upper"] < 0)) | (
        rows["direction"].eq("down") & (rows["ci_lower"] > 0)
    )
    rows["way"] = rows["direction"].mask(opposed, "mixed")
    rows[firm.COLUMN] = False
    words = pd.DataFrame("", rows.index, ["result", "finding", "margin"])
    by_name = {term["name"]: term for term in run["model"]["terms"]}
    for name, found in rows[rows["significant"]].groupby("term"):
        term, load = by_name[name], TotalLoad.of(by_name[name], run)
        described = describe(term)
        words.loc[found.index] = [
            (_result(described, row), _sentence(term, row, run, references), _margin(described, row, load))
            for row in found.itertuples()
        ]
        if load and firm.applies(run):
            rows.loc[found.index, firm.COLUMN] = firm.holds(found, load)
    rows = _without_intervals_of_totals(rows.join(words), run)
    return rows.join(alternatives.worded(rows, coefficients.refits, run))


def surest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """Worded rows by their p value, but with the findings that survive every check before all others."""
    return rows.sort_values([alternatives.SURVIVES, "p"], ascending=[False, True], kind="stable")


def _without_intervals_of_totals(rows: pd.DataFrame, run: Run) -> pd.DataFrame:
    """A taxon that holds nearly all reads is the total by another name, so its change is only what was assumed."""
    total = rows["feature_id"].isin(run["diagnostics"].get("taxa_as_total", ()))
    found, rest = total & rows["significant"], total & ~rows["significant"]  # a finding's own note says why
    rows.loc[total, ["ci_lower", "ci_upper"]] = np.nan
    rows.loc[found, "finding"] = [f"{capital(result)}, by assumption." for result in rows.loc[found, "result"]]
    rows.loc[rest, "note"] = [f"{note} {_AS_TOTAL}".strip() for note in rows.loc[rest, "note"]]
    return rows


def _result(described: dict[str, Any], row: Any) -> str:
    if row.way == "mixed":
        by_presence, by_abundance = ("down", "up") if row.lfc > 0 else ("up", "down")
        return f"{described['presence'][by_presence]}, but {described['abundance'][by_abundance]}"
    leans_back = row.lfc < 0 if row.way == "up" else row.lfc > 0
    on_presence = row.evidence == "presence" and (leans_back or _presence_is_clear(row))
    return described["presence"][row.way] if on_presence else described[row.way]


def _margin(described: dict[str, Any], row: Any, load: TotalLoad | None) -> str:
    if load is None:
        return ""
    condition = load.condition(row.load_lfc_min, row.load_lfc_max)
    if row.way != "mixed":
        return f"{_result(described, row)} {condition}"
    if math.isinf(row.load_lfc_min) and math.isinf(row.load_lfc_max):
        return f"a finding {condition}"
    # The margin is that of the stronger part.
    way = "up" if math.isfinite(row.load_lfc_min) else "down"
    return f"{described['abundance' if (row.lfc > 0) == (way == 'up') else 'presence'][way]} {condition}"


def _presence_is_clear(row: Any) -> bool:
    return math.isnan(row.lfc) or (row.p_presence <= _CLEAR_P and (row.presence_change > 0) == (row.way == "up"))


def _sentence(term: Term, row: Any, run: Run, references: list[str]) -> str:
    against = f", relative to {references[0]}" if run["action"] == "ratios" else ""
    abundance = "" if math.isnan(row.lfc) else f"{_abundance(term, row)}{against}.{_observed(row)}"
    if row.evidence == "abundance":  # set A can hold a feature that has no fold change
        return capital(abundance or f"{describe(term)[row.way]}.")
    presence = _presence(term, row, " at matched depth" if run["settings"]["match_depth"] else "")
    if row.way == "mixed":
        return f"{presence} But where present it goes the other way: {abundance}"
    if row.evidence == "both":
        return f"{capital(abundance)} {presence}"
    if math.isnan(row.lfc):
        return f"{presence} This rests on presence: its fold change could not be estimated."
    if (row.lfc > 0) != (row.way == "up"):
        return f"{presence} This rests on presence: its fold change leans the other way, but not clearly."
    if _presence_is_clear(row):
        return f"{presence} This rests on presence: its fold change is uncertain."
    return f"{capital(describe(term)[row.way])}, on abundance and presence taken together; neither is clear alone."


def _abundance(term: Term, row: Any) -> str:
    times, lower, upper = folds(row.lfc, row.ci_lower, row.ci_upper)
    interval = f"(95% CI {lower} to {upper})"
    first, *others = parts_of(term)
    if others:
        return f"the fold change {across(first)} is {times} times as large {step(others[0], 'as')} {interval}"
    inverse = f", or {ratio(-row.lfc)}-fold lower" if row.lfc < -math.log(1.5) else ""
    return f"{times} times as abundant {step(first, 'as')} {interval}{inverse}{where(term, ',')}"


def _observed(row: Any) -> str:
    if abs(row.lfc - row.lfc_observed) > _MUCH_CORRECTED:
        return f" Before correcting for the detection limit, the ratio is {ratio(row.lfc_observed)}."
    return ""


def _presence(term: Term, row: Any, depth: str) -> str:
    size, rises = 100 * abs(row.presence_change), row.presence_change > 0
    amount = f"{size:.0f}" if size >= 10 else f"{size:.2g}"
    points = f"{amount} percentage point{'' if amount == '1' else 's'}"
    first, *others = parts_of(term)
    odds = ""
    # Firth's penalty can carry the odds ratio of a very rare feature across 1.
    if row.log_odds_ratio * row.presence_change > 0:
        times, lower, upper = folds(row.log_odds_ratio, row.log_odds_lower, row.log_odds_upper)
        odds = f" (odds ratio {times}, 95% CI {lower} to {upper})"
        if others:
            return (
                f"The odds ratio of being seen {across(first)} is {times} times as large {step(others[0], 'as')}"
                f"{depth} (95% CI {lower} to {upper})."
            )
    if others:
        shift = "higher" if rises else "lower"
        return f"The change in presence {across(first)} is {points} {shift} {step(others[0], 'than')}{depth}."
    often = "more" if rises else "less"
    if first["level"] is None:
        return f"Present {often} often, by {points} {step(first)}{depth}{odds}{where(term, ',')}."
    return f"Present {often} often {step(first, 'than')}, by {points}{depth}{odds}{where(term, ',')}."
