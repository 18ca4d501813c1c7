"""What a term compares, read from its entry in run.json's `model.terms`."""

from __future__ import annotations

from math import prod
from typing import Any

import numpy as np

Record = dict[str, Any]
Own = tuple[str, str]  # a cohort, and the name of one of its terms


def steps(term: Record, part: Record) -> list[str]:
    """The levels along one part of a term, from the baseline on; none for a numeric column."""
    return term.get("order") or ([] if part["level"] is None else [part["baseline"], part["level"]])


def meaning(term: Record) -> tuple[tuple[Any, ...], int]:
    """What a term and its reverse have in common, and which of the two it is."""
    parts, sign = [], 1
    for part in term["parts"]:
        levels = steps(term, part)
        sign *= 1 if levels <= levels[::-1] else -1
        parts.append((part["column"], *min(levels, levels[::-1])))
    return (*sorted(parts), within(term)), sign


def within(term: Record) -> tuple[Any, ...]:
    """The column and the level or knot that it is reported at, if it is one of several such."""
    return next(((at["column"], at["value"]) for at in term["at"] if at["column"] == term.get("by")), ())


def kind(term: Record) -> str:
    if len(term["parts"]) > 1:
        return "an interaction"
    return "a trend" if term.get("order") else "a slope" if term["parts"][0]["level"] is None else "a difference"


def unit(term: Record) -> float:
    return prod(part["unit"] or 1 for part in term["parts"])


def numbers(part: Record, run: Record) -> list[float]:
    """The samples' values in that part's column, if it is fitted as a slope."""
    column = next(column for column in run["model"]["columns"] if column["name"] == part["column"])
    return column["values"] if not column["levels"] and part["level"] is None else []


def spread(term: Record, run: Record) -> float | None:
    """The product of its numeric columns' standard deviations, if it has any."""
    deviations = [float(np.std(values)) for part in term["parts"] if (values := numbers(part, run))]
    return prod(deviations) if deviations else None


def worded(term: Record) -> str:
    order = term.get("order") and " to ".join(term["order"])
    compared = (order or (f"{p['level']} against {p['baseline']}" if p["level"] else "a slope") for p in term["parts"])
    return f"{term['name']!r} ({', by '.join(compared)})"
