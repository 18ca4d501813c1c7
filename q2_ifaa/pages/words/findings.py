"""Findings in words. A direction is only ever said beside the number that it is the direction of."""

from __future__ import annotations

import math
from typing import Any

from ...core.record import Run, Term, settings_of
from .load import TotalLoad
from .prose import capital, folds, ratio
from .terms import TermWords, across, describe, is_per_unit, oriented, step, where

_CLEAR_P = 0.05  # of the test of presence alone
AS_TOTAL = "It holds nearly all reads, so it changes as total load does, which was not given."


def result(words: TermWords, row: Any) -> str:
    """In brief. `row` is one of the coefficients, with the `way` that it goes."""
    if row.way == "mixed":
        by_presence, by_abundance = ("down", "up") if row.lfc > 0 else ("up", "down")
        return f"{words['presence'][by_presence]}, but {words['abundance'][by_abundance]}"
    leans_back = row.lfc < 0 if row.way == "up" else row.lfc > 0
    on_presence = row.evidence == "presence" and (leans_back or _presence_is_clear(row))
    return words["presence" if on_presence else "ways"][row.way]


def margin(words: TermWords, row: Any, load: TotalLoad | None) -> tuple[str, str]:
    """Whole, and as it reads under the finding's `result`."""
    if load is None:
        return "", ""
    condition = load.condition(row.load_lfc_min, row.load_lfc_max)
    if row.way != "mixed":
        return f"{result(words, row)} {condition}", condition
    what = "a finding"
    if math.isfinite(row.load_lfc_min) or math.isfinite(row.load_lfc_max):  # the margin is that of the stronger part
        way = "up" if math.isfinite(row.load_lfc_min) else "down"
        what = words["abundance" if (row.lfc > 0) == (way == "up") else "presence"][way]
    return f"{what} {condition}", f"{what} {condition}"


def _presence_is_clear(row: Any) -> bool:
    change = row.log_odds_ratio if math.isnan(row.presence_change) else row.presence_change  # only odds are pooled
    return math.isnan(row.lfc) or (row.p_presence <= _CLEAR_P and (change > 0) == (row.way == "up"))


def says_odds(row: Any) -> bool:
    """Whether its `sentence` gives the odds ratio. Firth's penalty can carry that of a very rare feature across 1."""
    return bool(row.evidence != "abundance" and row.log_odds_ratio * row.presence_change > 0)


def sentence(term: Term, row: Any, run: Run, references: list[str]) -> str:
    """`references` is what to call the run's references."""
    against = "" if run["model"]["ratios_to"] is None else f", relative to {references[0]}"
    abundance = "" if math.isnan(row.lfc) else f"{_abundance(term, row)}{against}."
    if row.evidence == "abundance":  # set A can hold a feature that has no fold change
        return capital(abundance or f"{describe(term)['ways'][row.way]}.")
    presence = _presence(term, row, " at matched depth" if settings_of(run).match_depth else "")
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
    way = capital(describe(term)["ways"][row.way])
    return f"{way}, on abundance and presence taken together; neither is clear alone."


def _abundance(term: Term, row: Any) -> str:
    times, lower, upper = folds(row.lfc, row.ci_lower, row.ci_upper)
    interval = f"(95% CI {lower} to {upper})"
    first, *others = oriented(term)
    if others:
        return f"the fold change {across(first)} is {times} times as large {step(others[0], 'as')} {interval}"
    inverse = f", or {ratio(-row.lfc)}-fold lower" if row.lfc < -math.log(1.5) else ""
    return f"{times} times as abundant {step(first, 'as')} {interval}{inverse}{where(term, ',')}"


def _presence(term: Term, row: Any, depth: str) -> str:
    size, rises = 100 * abs(row.presence_change), row.presence_change > 0
    amount = f"{size:.0f}" if size >= 10 else f"{size:.2g}"
    points = f"{amount} percentage point{'' if amount == '1' else 's'}"
    first, *others = oriented(term)
    odds = ""
    if says_odds(row):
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
    if is_per_unit(first):
        return f"Present {often} often, by {points} {step(first)}{depth}{odds}{where(term, ',')}."
    return f"Present {often} often {step(first, 'than')}, by {points}{depth}{odds}{where(term, ',')}."
