"""A term in words: its directions, and the phrases that sentences about it are made of."""

from __future__ import annotations

import re
from typing import TypedDict

from ...core.record import AnyRun, Part, Term, held, reported_at, terms_in_order, title_of
from ...core.visits import is_time
from .prose import listed, ratio

_STRATA = {"within": "within", "between": "between", "both": "both within and between"}
_NUMBER = re.compile(r"[-+]?[\d.]+")
_ANSWERS = {"yes", "no", "y", "n", "true", "false"}  # levels that, like numbers, say nothing without their column
_NO_DIFFERENCE = "A finding here and none elsewhere does not show that the effects differ: the interaction tests that."


class TermWords(TypedDict):
    """Each of the three dicts has words for `up` and `down`."""

    ways: dict[str, str]
    presence: dict[str, str]
    abundance: dict[str, str]
    scale: str
    oddsScale: str
    per: str
    meaning: str


def describe(term: Term) -> TermWords:
    """The words for a term's directions and figures, and what else a reader must know of it."""
    first, *others = oriented(term)
    column = first["column"]
    up, down, side = f"rising with {column}", f"falling with {column}", f" as {column} rises"
    if term["kind"] == "interaction":
        second = others[0]
        side = f" as {second['column']} rises" if is_per_unit(second) else f" {_side(second, second['level'])}"
        up, down = f"rose more, or fell less,{side}", f"fell more, or rose less,{side}"
        compared = f"along {second['column']}" if is_per_unit(second) else step(second, "with that")
        meaning = f"An interaction: it compares the change {across(first)} {compared}."
    elif term["kind"] == "trend":
        meaning = f"A trend: changes are for each step along {' → '.join(first['levels'])}."
    elif term["kind"] == "slope":
        meaning = f"A slope: changes are {step(first)}."
    else:
        side = f" {_side(first, first['level'])}"
        up, down, meaning = f"higher{side}", f"lower{side}", f"The baseline is {first['baseline']}."
    if any(part["kind"] == "curve" for part in term["parts"]):
        meaning += " Read off a fitted curve."
    if is_within_arm(term):
        meaning += f" This is the change{where(term)} alone, with any drift over time. {_NO_DIFFERENCE}"
    elif reported_at(term):
        meaning += f" Holds{where(term)}. {_NO_DIFFERENCE}"
    elif term["at"]:
        meaning += f" Holds{where(term)}, since {column} is also in an interaction."
    if term["stratum"] in _STRATA:
        meaning += f" Compared {_STRATA[term['stratum']]} subjects."
    if others:
        presence, abundance = ({"up": f"{what} {up}", "down": f"{what} {down}"} for what in ("presence", "abundance"))
    else:
        presence = {"up": f"seen more often{side}", "down": f"seen less often{side}"}
        abundance = {"up": "more abundant where seen", "down": "less abundant where seen"}
    return {
        "ways": {"up": up, "down": down},
        "presence": presence,
        "abundance": abundance,
        "scale": "Ratio of fold changes" if others else "Fold change",
        "oddsScale": "Ratio of odds ratios" if others else "Odds ratio",
        "per": "".join(f" per {_unit(part, 'SD')}" for part in term["parts"] if is_per_unit(part)),
        "meaning": meaning,
    }


def oriented(term: Term) -> list[Part]:
    """Its parts with time first, so that an interaction reads as a change that differs between the arms."""
    return sorted(term["parts"], key=lambda part: not is_time(part))


def compares_courses(term: Term) -> bool:
    """Whether it is the interaction of a trial, in which one of the two columns is time."""
    return term["kind"] == "interaction" and any(map(is_time, term["parts"]))


def is_within_arm(term: Term) -> bool:
    """Whether it is a change over time in one arm of a trial."""
    return bool(term["at"]) and is_time(term["parts"][0])


def in_page_order(run: AnyRun) -> list[Term]:
    """A trial's interactions come first, and the changes within its arms last."""
    return sorted(terms_in_order(run), key=lambda term: (is_within_arm(term), not compares_courses(term)))


def is_per_unit(part: Part) -> bool:
    return part["kind"] in ("slope", "trend")


def depth_gap(term: Term, gap: float) -> str:
    """What a natural-log change in sampling fraction along a term means."""
    first, *others = oriented(term)
    times = depth_ratio(term, gap)
    if others:
        return f"the gap in depth {across(first)} was {times} times as large {step(others[0], 'as')}"
    return f"sampling was {times} times as deep {step(first, 'as')}"


def depth_ratio(term: Term, gap: float) -> str:
    """Between groups a gap of a thousandth is none; per unit of a column it can add up."""
    return ratio(gap) if any(map(is_per_unit, term["parts"])) or abs(gap) > 0.005 else "1.0"


def step(part: Part, conjunction: str = "", spanned: bool = False) -> str:
    """Follows "twice as abundant", with the `conjunction` "as", or "more often", with "than".

    A slope is for its unit, or if it is `spanned`, for one whole comparison.
    """
    if part["kind"] == "trend":
        return f"for each step up in {part['column']}"
    if part["kind"] != "slope":
        return f"{_side(part, part['level'])} {conjunction} {_side(part, part['baseline'])}"
    if spanned or part["unit"] == 1:
        return f"for each {_span(part) if spanned else 1}-unit rise in {part['column']}"
    return f"for each rise of one standard deviation ({part['unit']:.3g}) in {part['column']}"


def across(part: Part, spanned: bool = False) -> str:
    """Follows "the change"."""
    if not is_per_unit(part):
        return f"from {named(part, part['baseline'])} to {part['level']}"
    if spanned and part["kind"] == "slope":
        return f"per {'unit' if _span(part) == '1' else f'{_span(part)} units'} of {part['column']}"
    return f"per {_unit(part, 'standard deviation')} of {part['column']}"


def where(term: Term, comma: str = "") -> str:
    """Where a main effect holds, if its column is also in an interaction."""
    return f"{comma} where {listed(map(held, term['at']))}" if term["at"] else ""


def change_over(term: Term, time: Part) -> str:
    """The title that the terms share which differ only in how far along `time` they end."""
    since, others = f"since {time['column']} {time['baseline']}", [part for part in term["parts"] if part is not time]
    if others:
        return f"Interaction: change {since}, {title_of(others)}"
    return f"Change {since}{where(term, ',')}"


def named(part: Part, level: str | None) -> str:
    """A level, with its column if it would say nothing alone."""
    if part["kind"] == "curve" or _NUMBER.fullmatch(str(level)):
        return f"{part['column']} {level}"
    return f"{part['column']} = {level}" if str(level).lower() in _ANSWERS else str(level)


def _side(part: Part, end: str | None) -> str:
    if str(end).lower() in ("before", "after"):
        return str(end)
    if str(end).lower() in _ANSWERS:
        return f"where {named(part, end)}"
    return f"{'at' if is_time(part) or _NUMBER.fullmatch(str(end)) else 'in'} {named(part, end)}"


def _unit(part: Part, deviation: str) -> str:
    return "step" if part["kind"] == "trend" else "unit" if part["unit"] == 1 else deviation


def _span(part: Part) -> str:
    rounded = float(f"{part['span']:.3g}")
    return f"{rounded:,g}"
