"""A term in words: its title, its directions, and the phrases that sentences about it are made of."""

from __future__ import annotations

import re
from typing import Any

from .prose import listed, ratio

Run = dict[str, Any]
Term = dict[str, Any]  # an entry of run.json's model.terms
Part = dict[str, Any]

_STRATA = {"within": "within", "between": "between", "both": "both within and between"}
_NO_DIFFERENCE = "A finding here and none elsewhere does not show that the effects differ: the interaction tests that."


def parts_of(term: Term) -> list[Part]:
    """The term's parts, each with the `order` of its levels if it is a trend."""
    return [{**part, "order": term.get("order", [])} for part in term["parts"]]


def within(term: Term) -> dict[str, Any] | None:
    """The `column` and its `value`, if the term is one of those reported at each level or knot of another column."""
    return next((at for at in term["at"] if at["column"] == term.get("by")), None)


def describe(term: Term) -> dict[str, Any]:
    """A term's title, the words for its directions, and what else a reader must know of it."""
    first, *others = parts = parts_of(term)
    column, order = first["column"], first["order"]
    up, down, side = f"rising with {column}", f"falling with {column}", f" as {column} rises"
    if others:
        title = " × ".join(f"{part['column']} ({_contrast(part)})" for part in parts)
        up, down = "positive interaction", "negative interaction"
        meaning = f"An interaction: a positive one means that the fold change {across(first)} {_grows(others[0])}."
    elif order:
        title = f"{column}: trend from {order[0]} to {order[-1]}"
        meaning = f"A trend: changes are for each step along {' → '.join(order)}."
    elif first["level"] is None:
        title = f"{column}, {_contrast(first)}"
        meaning = f"A slope: changes are {step(first)}."
    else:
        title = f"{column}: {_contrast(first)}"
        up, down, side = (f"{way} {_side(first, 'level')}" for way in ("higher", "lower", ""))
        meaning = f"The baseline is {first['baseline']}."
    if any("between" in part for part in parts):
        meaning += " Read off a fitted curve."
    if at := within(term):
        title += f", where {_held(at)}"
        meaning += f" Holds{where(term)}. {_NO_DIFFERENCE}"
    elif term["at"]:
        meaning += f" Holds{where(term)}, since {column} is also in an interaction."
    if term["stratum"] in _STRATA:
        meaning += f" Compared {_STRATA[term['stratum']]} subjects."
    if others:
        presence, abundance = (
            {"up": f"{up} in {what}", "down": f"{down} in {what}"} for what in ("presence", "abundance")
        )
    else:
        presence = {"up": f"seen more often{side}", "down": f"seen less often{side}"}
        abundance = {"up": "more abundant where seen", "down": "less abundant where seen"}
    return {
        "title": title,
        "up": up,
        "down": down,
        "mixed": "mixed",
        "presence": presence,
        "abundance": abundance,
        "scale": "Ratio of fold changes" if others else "Fold change",
        "oddsScale": "Ratio of odds ratios" if others else "Odds ratio",
        "per": "".join(map(_per, parts)),
        "meaning": meaning,
        "columns": [part["column"] for part in parts],
        "baselines": [part["baseline"] for part in parts],
        "levels": [order or _levels(part) for part in parts],
        "heldAt": [at["column"] for at in sorted(term["at"], key=lambda at: at["column"] != term.get("by"))],
    }


def topic(described: list[dict[str, Any]]) -> str:
    """The columns and interactions of some described terms, for a headline."""
    return listed(dict.fromkeys(" × ".join(term["columns"]) for term in described), 5, "or")


def orders(run: Run) -> dict[str, list[str]]:
    """The levels of each column that has a trend, from lowest to highest."""
    return {term["parts"][0]["column"]: term["order"] for term in run["model"]["terms"] if term.get("order")}


def levels_in_order(column: dict[str, Any]) -> list[str]:
    """As `ordered_levels` has them, and the others with their numbers rising. The baseline leads, unless it has one."""
    order = column.get("order", [])

    def place(level: str) -> tuple[Any, ...]:
        pieces = re.split(r"((?:^-)?\d+(?:\.\d+)?)", level)
        leads = level == column["baseline"] and len(pieces) == 1
        return not leads, [float(piece) if i % 2 else piece for i, piece in enumerate(pieces)]

    return [*order, *sorted((level for level in column["levels"] if level not in order), key=place)]


def in_order(run: Run) -> list[Term]:
    """The run's terms, with those of a column of ordered levels from lowest to highest, and its trend last.

    Those that `by` gives go level by level.
    """
    ordered, terms = orders(run), run["model"]["terms"]
    columns = [[term.get("by"), *(part["column"] for part in term["parts"])] for term in terms]
    levels = {column["name"]: levels_in_order(column) for column in run["model"]["columns"]}

    def place(position: int) -> list[int]:
        first, *others = terms[position]["parts"]
        order, at = [] if others else ordered.get(first["column"], []), within(terms[position])
        ranks = [order.index(first[end]) if first[end] in order else len(order) for end in ("baseline", "level")]
        level = levels[at["column"]].index(at["value"]) if at and levels.get(at["column"]) else 0
        return [columns.index(columns[position]), level, *ranks]

    return [terms[position] for position in sorted(range(len(terms)), key=place)]


def beside(term: Term, run: Run) -> list[int]:
    """For a term of one level: the places, in `in_order`, of the same at every level, and of their interaction."""
    if not term.get("by"):
        return []

    def belongs(other: Term) -> bool:
        columns = {part["column"] for part in other["parts"]}
        if len(columns) > 1:
            return term["by"] in columns and term["parts"][0] in other["parts"]
        return other.get("by") == term["by"] and other["parts"] == term["parts"]

    return [position for position, other in enumerate(in_order(run)) if belongs(other)]


def warnings(run: Run) -> list[str]:
    """The run's warnings, with terms under the titles that the pages give them."""
    messages = [warning["message"] for warning in run["diagnostics"]["warnings"]]
    if run["action"] == "combine":  # there a name may be another comparison in another cohort
        return messages
    for term in run["model"]["terms"]:
        if term["name"] != term["parts"][0]["column"]:
            messages = [text.replace(repr(term["name"]), f"“{describe(term)['title']}”") for text in messages]
    return messages


def depth_gap(term: Term, gap: float) -> str:
    """What a natural-log change in sampling fraction along a term means."""
    first, *others = parts_of(term)
    times = depth_ratio(term, gap)
    if others:
        return f"the gap in depth {across(first)} was {times} times as large {step(others[0], 'as')}"
    return f"sampling was {times} times as deep {step(first, 'as')}"


def depth_ratio(term: Term, gap: float) -> str:
    """Between groups a gap of a thousandth is none; per unit of a column it can add up."""
    slope = any(part["level"] is None for part in term["parts"])
    return ratio(gap) if slope or abs(gap) > 0.005 else "1.0"


def step(part: Part, conjunction: str = "") -> str:
    """Follows "twice as abundant", with the `conjunction` "as", or "more often", with "than"."""
    if part["level"] is not None:
        return f"{_side(part, 'level')} {conjunction} {_side(part, 'baseline')}"
    if part["order"]:
        return f"for each step up in {part['column']}"
    if part["unit"] == 1:
        return f"for each {part.get('units', 1):,g}-unit rise in {part['column']}"
    return f"for each rise of one standard deviation ({part['unit']:.3g}) in {part['column']}"


def across(part: Part) -> str:
    """Follows "the change"."""
    if part["level"] is not None:
        name = f"{part['column']} " if "between" in part else ""
        return f"from {name}{part['baseline']} to {part['level']}"
    if "units" in part:
        return f"per {part['units']:,g} units of {part['column']}"
    return f"{_per(part).strip().replace('SD', 'standard deviation')} of {part['column']}"


def where(term: Term, comma: str = "") -> str:
    """Where a main effect holds, if its column is also in an interaction."""
    return f"{comma} where {listed(map(_held, term['at']))}" if term["at"] else ""


def _held(at: dict[str, Any]) -> str:
    return f"{at['column']} is {at['value'] if isinstance(at['value'], str) else format(at['value'], '.6g')}"


def _side(part: Part, end: str) -> str:
    return f"at {part['column']} {part[end]}" if "between" in part else f"in {part[end]}"


def _levels(part: Part) -> list[str]:
    return [] if part["level"] is None or "between" in part else [part["baseline"], part["level"]]


def _per(part: Part) -> str:
    if part["level"] is not None:
        return ""
    return " per step" if part["order"] else " per unit" if part["unit"] == 1 else " per SD"


def _contrast(part: Part) -> str:
    if part["level"] is not None:
        return f"{part['level']} vs {part['baseline']}"
    return "per unit" if part["unit"] == 1 else f"per standard deviation of {part['unit']:.3g}"


def _grows(part: Part) -> str:
    return f"grows with {part['column']}" if part["level"] is None else f"is larger {step(part, 'than')}"
