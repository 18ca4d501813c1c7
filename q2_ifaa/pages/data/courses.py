"""Courses over time: the samples, each group's fitted course, and the terms that follow one another in time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...core.courses import Timeline, fit_courses, grid_of, timeline
from ...core.datatypes import Table
from ...core.record import Run, reported_at, title_of
from ..words.terms import change_over, in_page_order
from . import samples
from .encoding import as_text

_BLOCK = 200_000  # cells fitted at once


def for_page(
    run: Run, table: Table | None, metadata: pd.DataFrame | None, tested: dict[int, str]
) -> dict[str, Any] | None:
    """What assets/courses.js draws, or None if the study follows nothing over time. `tested` has ids by position."""
    line = timeline(run, metadata)
    if line is None:
        return None
    series = _series(run, line)
    if table is None and not series:
        return None
    fitted = table is not None and line.has_courses
    return {
        "time": line.time["name"],
        "levels": line.levels,
        "ordered": not line.levels or len(line.time["order"]) == len(line.levels),
        "x": line.x.tolist(),
        "group": line.group and line.group["name"],
        "groups": line.groups,
        "kinds": line.kinds.tolist(),
        "subjects": line.subjects and line.subjects.codes.tolist(),
        "passing": line.passing,
        "grids": [grid_of(line, kind).tolist() if fitted else [] for kind in range(len(line.groups))],
        "fits": dict(zip(map(str, tested), _encoded(line, table, [*tested.values()], run), strict=True))
        if table is not None and fitted
        else None,
        "series": series,
    }


def _series(run: Run, line: Timeline) -> list[dict[str, Any]]:
    """Terms that differ only in their time, each with its place among the report's terms."""
    name, found = line.time["name"], dict[str, dict[str, Any]]()

    def place(value: Any) -> float:
        return line.levels.index(value) if line.levels else value

    for position, term in enumerate(in_page_order(run)):
        at, part = reported_at(term), next((part for part in term["parts"] if part["column"] == name), None)
        if at and at["column"] == name:
            title, start, end = title_of(term["parts"]), None, place(at["value"])
        elif part and part["level"] is not None and part["baseline"] == (line.time["baseline"] or _origin(run, name)):
            start, end = map(place, part.get("between", part["levels"]))
            title = change_over(term, part)
        else:
            continue
        series = found.setdefault(title, {"title": title, "start": start, "points": []})
        series["points"].append({"x": end, "term": position})
    return [{**series, "points": sorted(series["points"], key=lambda point: point["x"])} for series in found.values()]


def _origin(run: Run, name: str) -> str | None:
    """What a curve's effects are measured from, as its first term has it."""
    return next(part for term in run["model"]["terms"] for part in term["parts"] if part["column"] == name)["baseline"]


def _encoded(line: Timeline, table: Table, ids: list[str], run: Run) -> Iterator[str]:
    """For each feature, as 4-byte numbers: abundance then presence x the groups' grids x mean and margin."""
    size = max(_BLOCK // len(line.x), 1)
    for start in range(0, len(ids), size):
        values = np.array(list(samples.rows(table, ids[start : start + size], run)))
        yield from (as_text(fit.astype("<f4")) for fit in fit_courses(line, values, run))
