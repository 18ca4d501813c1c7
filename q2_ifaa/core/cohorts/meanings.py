"""What a term compares, read from its entry in run.json's `model.terms`."""

from __future__ import annotations

from math import prod
from typing import Any

import numpy as np

from ..record import Part, Run, Term, reported_at

Own = tuple[str, str]  # a cohort, and the name of one of its terms


def meaning(term: Term) -> tuple[tuple[Any, ...], int]:
    """What a term and its reverse have in common, and which of the two it is."""
    parts, sign = [], 1
    for part in term["parts"]:
        levels = part["levels"]
        sign *= 1 if levels <= levels[::-1] else -1
        parts.append((part["column"], *min(levels, levels[::-1])))
    return (*sorted(parts), within(term)), sign


def within(term: Term) -> tuple[Any, ...]:
    """The column and the level or knot that it is reported at, if it is one of several such."""
    return (at["column"], at["value"]) if (at := reported_at(term)) else ()


def unit(term: Term) -> float:
    return prod(part["unit"] or 1 for part in term["parts"])


def numbers(part: Part, run: Run) -> list[float]:
    """The samples' values in that part's column, if it is fitted as a slope."""
    column = next(column for column in run["model"]["columns"] if column["name"] == part["column"])
    return [value for value in column["values"] if value is not None] if part["kind"] == "slope" else []


def spread(term: Term, run: Run) -> float | None:
    """The product of its numeric columns' standard deviations, if it has any."""
    deviations = [float(np.std(values)) for part in term["parts"] if (values := numbers(part, run))]
    return prod(deviations) if deviations else None


def worded(term: Term) -> str:
    order = " to ".join(term["order"])
    compared = (order or (f"{p['level']} against {p['baseline']}" if p["level"] else "a slope") for p in term["parts"])
    return f"{term['name']!r} ({', by '.join(compared)})"
