"""Terms and findings in words. Every sentence that says which way an effect points is written here."""

from __future__ import annotations

import math
from typing import Any

from .prose import folds, listed, ratio

Term = dict[str, Any]  # an entry of run.json's model.terms
Part = dict[str, Any]


def describe(term: Term) -> dict[str, Any]:
    """A term's title, the words for its two directions, and what else a reader must know of it."""
    first, *others = parts = term["parts"]
    if others:
        title = " × ".join(f"{part['column']} ({_contrast(part)})" for part in parts)
        up, down = "positive interaction", "negative interaction"
        axis = "Ratio of fold changes"
        meaning = f"An interaction: a positive one means that {_effect(first)} {_grows(others[0])}."
    elif first["level"] is None:
        title = f"{first['column']}, {_contrast(first)}"
        up, down = f"rising with {first['column']}", f"falling with {first['column']}"
        axis = f"Fold change per {_unit(first)}"
        meaning = f"A slope: changes are {_step(first)}."
    else:
        title = f"{first['column']}: {_contrast(first)}"
        up, down = f"higher in {first['level']}", f"lower in {first['level']}"
        axis = "Fold change"
        meaning = f"The baseline is {first['baseline']}."
    if term["at"]:
        meaning += f" Holds{_where(term)}, since {first['column']} is also in an interaction."
    if term["stratum"] != "independent":
        meaning += f" Compared {term['stratum']} subjects."
    return {
        "title": title,
        "up": up,
        "down": down,
        "axis": axis,
        "meaning": meaning,
        "columns": [part["column"] for part in parts],
    }


def finding(term: Term, row: Any, against: str | None = None) -> str:
    """One significant row of the coefficients as a sentence; `against` is the denominator of a run of `ratios`."""
    sentences = []
    if row.evidence != "presence":
        sentences.append(_abundance(term, row) + (f", relative to {against}." if against else "."))
    if row.evidence != "abundance" and not math.isnan(row.presence_change):
        sentences.append(_presence(term, row.presence_change))
    if row.evidence == "presence":
        state = "could not be estimated" if math.isnan(row.lfc) else "is uncertain"
        sentences.append(f"The change in its abundance where present {state}.")
    return " ".join(sentences)


def _abundance(term: Term, row: Any) -> str:
    times, lower, upper = folds(row.lfc, row.ci_lower, row.ci_upper)
    interval = f"(95% CI {lower} to {upper})"
    first, *others = term["parts"]
    if others:
        return f"{_capital(_effect(first))} is {times} times as large {_step(others[0], 'as')} {interval}"
    inverse = f", or {ratio(-row.lfc)}-fold lower" if row.lfc < -math.log(1.5) else ""
    return f"{times} times as abundant {_step(first, 'as')} {interval}{inverse}{_where(term, ',')}"


def _presence(term: Term, change: float) -> str:
    size = 100 * abs(change)
    amount = f"{size:.0f}" if size >= 10 else f"{size:.2g}"
    points = f"{amount} percentage point{'' if amount == '1' else 's'}"
    first, *others = term["parts"]
    if others:
        shift = "higher" if change > 0 else "lower"
        return f"The change in presence {_of(first)} is {points} {shift} {_step(others[0], 'than')}."
    often = "more" if change > 0 else "less"
    if first["level"] is None:
        return f"Present {often} often as {first['column']} rises, by {points} per {_unit(first)}{_where(term, ',')}."
    return f"Present {often} often {_step(first, 'than')}, by {points}{_where(term, ',')}."


def depth_gap(term: Term, gap: float) -> str:
    """What a natural-log change in sampling fraction along a term means."""
    first, *others = term["parts"]
    times = depth_ratio(term, gap)
    if others:
        return f"the gap in depth {_of(first)} was {times} times as large {_step(others[0], 'as')}"
    return f"sampling was {times} times as deep {_step(first, 'as')}"


def depth_ratio(term: Term, gap: float) -> str:
    """Between groups a gap of a thousandth is none; per unit of a column it can add up."""
    slope = any(part["level"] is None for part in term["parts"])
    return ratio(gap) if slope or abs(gap) > 0.005 else "1.0"


def _contrast(part: Part) -> str:
    return f"per {_unit(part)}" if part["level"] is None else f"{part['level']} vs {part['baseline']}"


def _unit(part: Part) -> str:
    return "unit" if part["unit"] == 1 else f"standard deviation of {part['unit']:.3g}"


def _step(part: Part, conjunction: str = "") -> str:
    if part["level"] is not None:
        return f"in {part['level']} {conjunction} in {part['baseline']}"
    if part["unit"] == 1:
        return f"for each 1-unit rise in {part['column']}"
    return f"for each rise of one standard deviation ({part['unit']:.3g}) in {part['column']}"


def _of(part: Part) -> str:
    if part["level"] is None:
        return f"per {'unit' if part['unit'] == 1 else 'standard deviation'} of {part['column']}"
    return f"from {part['baseline']} to {part['level']}"


def _effect(part: Part) -> str:
    return f"the fold change {_of(part)}"


def _grows(part: Part) -> str:
    return f"grows with {part['column']}" if part["level"] is None else f"is larger {_step(part, 'than')}"


def _where(term: Term, comma: str = "") -> str:
    values = [
        f"{at['column']} is {at['value'] if isinstance(at['value'], str) else format(at['value'], '.4g')}"
        for at in term["at"]
    ]
    return f"{comma} where {listed(values)}" if values else ""


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
