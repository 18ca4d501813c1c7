"""What a recorded term compares, what it is called, and the one order of levels and terms."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import prod
from typing import Any

import numpy as np

from .schema import AnyRun, At, Column, Part, Stratum, Term

_NUMBER = re.compile(r"((?:^-)?\d+(?:\.\d+)?)")


def difference(column: str, baseline: str, level: str) -> Part:
    return Part(
        column=column, kind="difference", level=level, baseline=baseline, levels=[baseline, level], unit=None, span=None
    )


def along_curve(column: str, baseline: str, level: str, between: Sequence[float]) -> Part:
    return {**difference(column, baseline, level), "kind": "curve", "between": list(between)}


def trend(column: str, order: Sequence[str]) -> Part:
    return Part(column=column, kind="trend", level=None, baseline=None, levels=list(order), unit=1, span=None)


def slope(column: str, unit: float, values: Sequence[float] | np.ndarray | None) -> Part:
    """One comparison is the gap between the column's `values` if it has two, and else two standard deviations.

    Neither depends on the column's unit, and two equal groups that are coded as numbers get the same from both.
    """
    span = None if values is None else float(np.ptp(values) if len(set(values)) == 2 else 2 * np.std(values))
    return Part(column=column, kind="slope", level=None, baseline=None, levels=[], unit=unit, span=span)


def make_term(name: str, parts: list[Part], at: list[At], by: str | None, stratum: Stratum) -> Term:
    first, *others = parts
    return Term(
        name=name,
        kind="interaction" if others else first["kind"],
        title=title_of(parts) + "".join(f", where {held(each)}" for each in at if each["column"] == by),
        parts=parts,
        at=at,
        by=by,
        stratum=stratum,
        order=list(first["levels"]) if first["kind"] == "trend" else [],
    )


def title_of(parts: list[Part]) -> str:
    first, *others = parts
    if others:
        return " × ".join(f"{part['column']} ({_contrast(part)})" for part in parts)
    return f"{first['column']}{',' if first['kind'] == 'slope' else ':'} {_contrast(first)}"


def _contrast(part: Part) -> str:
    if part["kind"] == "trend":
        return f"trend from {part['levels'][0]} to {part['levels'][-1]}"
    if part["kind"] == "slope":
        return "per unit" if part["unit"] == 1 else f"per standard deviation of {part['unit']:.3g}"
    return f"{part['level']} vs {part['baseline']}"


def held(at: At) -> str:
    return f"{at['column']} is {at['value'] if isinstance(at['value'], str) else format(at['value'], '.6g')}"


def reported_at(term: Term) -> At | None:
    """The level or knot of another column, if the term is one of those that are reported at each."""
    return next((at for at in term["at"] if at["column"] == term["by"]), None)


def columns_of(term: Term) -> list[str]:
    return [part["column"] for part in term["parts"]]


def units_compared(term: Term) -> float:
    """How many times its `lfc` makes one comparison: 1, but for slopes."""
    return prod(part["span"] / part["unit"] for part in term["parts"] if part["span"] and part["unit"])


def in_order(levels: Iterable[str], baseline: str | None = None, order: Sequence[str] = ()) -> list[str]:
    """Those of `ordered_levels`, then the others with their numbers rising. The baseline leads, unless it has one."""

    def place(level: str) -> tuple[Any, ...]:
        pieces = _NUMBER.split(level)
        leads = level == baseline and len(pieces) == 1
        return not leads, [float(piece) if i % 2 else piece for i, piece in enumerate(pieces)], level

    return [*order, *sorted(set(levels).difference(order), key=place)]


def levels_in_order(column: Column) -> list[str]:
    return in_order(column["levels"], column["baseline"], column["order"])


def terms_in_order(run: AnyRun) -> list[Term]:
    """Each column's terms together, by their levels, and its trend last. Those that `by` gives go level by level."""
    terms = run["model"]["terms"]
    if run["action"] == "combine":
        levels = _levels_named(terms)
    else:
        levels = {column["name"]: levels_in_order(column) for column in run["model"]["columns"]}
    blocks = [[term["by"], *columns_of(term)] for term in terms]

    def position(column: str, value: str | float) -> float:
        return levels[column].index(value) if isinstance(value, str) else value

    def place(term: Term) -> tuple[Any, ...]:
        at = reported_at(term)
        ends = [
            [position(part["column"], end) for end in part.get("between", part["levels"])] for part in term["parts"]
        ]
        where = position(at["column"], at["value"]) if at else 0
        return blocks.index([term["by"], *columns_of(term)]), where, term["kind"] == "trend", ends

    return sorted(terms, key=place)


def _levels_named(terms: list[Term]) -> dict[str, list[str]]:
    """A pooled result has no columns, so its terms must say what levels there are."""
    named: dict[str, list[str]] = {}
    for term in terms:
        for part in term["parts"]:
            named.setdefault(part["column"], []).extend(part["levels"])
        for at in term["at"]:
            named.setdefault(at["column"], []).extend([at["value"]] if isinstance(at["value"], str) else [])
    orders = {term["parts"][0]["column"]: term["order"] for term in terms if term["order"]}
    return {name: in_order(found, next(iter(found), None), orders.get(name, ())) for name, found in named.items()}
