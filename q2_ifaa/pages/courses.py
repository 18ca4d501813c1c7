"""Courses over time: which column is time, each group's fitted course, and the terms that follow one another in it."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..core.datatypes import Table
from ..core.numerics import LeastSquares, Subjects, blocks
from ..core.study import TIMES, mentions, place_knots, spline_basis
from . import samples, terms
from .terms import Run, Term

_MOST_GROUPS = 8  # as many as have colours
_BLOCK = 200_000  # cells fitted at once

Column = dict[str, Any]  # an entry of run.json's model.columns, or one like it from the metadata


@dataclass(frozen=True)
class Timeline:
    """The samples along time. Levels lie at their positions in `levels`."""

    time: Column
    levels: list[str]
    x: np.ndarray  # samples
    group: Column | None
    groups: list[str]
    kinds: np.ndarray  # samples: positions in `groups`
    subjects: Subjects | None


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
    # A group that subjects pass in and out of, such as on and off a drug, has no course of its own.
    passing = line.group is not None and _varies(line.group, line.subjects)
    fitted = table is not None and (not passing or line.time["name"] in _interacting(run))
    grids = [_grid(line, kind) if fitted else np.zeros(0) for kind in range(len(line.groups))]
    return {
        "time": line.time["name"],
        "levels": line.levels,
        "x": line.x.tolist(),
        "group": line.group and line.group["name"],
        "groups": line.groups,
        "kinds": line.kinds.tolist(),
        "subjects": line.subjects and line.subjects.codes.tolist(),
        "passing": passing,
        "grids": [grid.tolist() for grid in grids],
        "fits": dict(zip(map(str, tested), _encoded(line, grids, table, [*tested.values()], run), strict=True))
        if table is not None and fitted
        else None,
        "series": series,
    }


def timeline(run: Run, metadata: pd.DataFrame | None) -> Timeline | None:
    """Time is a reported curve, a column that is named like a time, or the visits of a `by` within subjects."""
    recorded, columns, interacting = run["samples"], run["model"]["columns"], _interacting(run)
    labels = [np.array(recorded[key]) for key in ("subjects", "clusters") if recorded.get(key)]
    subjects = Subjects(*labels) if labels else None

    def signs(column: Column) -> tuple[bool, ...]:
        reported, varies = column["tested"] or column["name"] in interacting, _varies(column, subjects)
        named = mentions(column["name"], TIMES | {"visit", "age"} if varies else TIMES | {"visit"})
        several = len(set(column["values"])) > 2
        return (
            named and (reported or varies) and (several or column["name"] in interacting),
            reported and bool(column.get("knots")),
            varies and several and bool(run["settings"].get("by")) and column["name"] in interacting,
        )

    candidates = [column for column in columns if any(signs(column))] or [
        column for column in _other_numbers(run, metadata) if any(signs(column))
    ]
    if not candidates:
        return None
    time = max(candidates, key=signs)
    levels = terms.levels_in_order(time)
    others = [column for column in columns if column is not time and 0 < len(column["levels"]) <= _MOST_GROUPS]
    partners = [column for column in others if {column["name"], time["name"]} in _pairs(run)]
    group = next(iter([*partners, *(column for column in others if column["tested"])]), None)
    groups = terms.levels_in_order(group) if group else ["all samples"]
    x = pd.Index(levels).get_indexer(time["values"]) if levels else np.array(time["values"])
    kinds = pd.Index(groups).get_indexer(group["values"]) if group else np.zeros(len(x), dtype=int)
    return Timeline(time, levels, x * 1.0, group, groups, kinds, subjects)


def _pairs(run: Run) -> list[set[str]]:
    return [{part["column"] for part in term["parts"]} for term in run["model"]["terms"] if len(term["parts"]) > 1]


def _interacting(run: Run) -> set[str]:
    return set().union(*_pairs(run))


def _varies(column: Column, subjects: Subjects | None) -> bool:
    return subjects is not None and bool(pd.Series(column["values"]).groupby(subjects.codes).nunique().max() > 1)


def _other_numbers(run: Run, metadata: pd.DataFrame | None) -> Iterator[Column]:
    for column in samples.sample_columns(run, metadata)[0][len(run["model"]["columns"]) :]:
        if column["levels"] is None and None not in column["values"]:
            yield {**column, "levels": [], "tested": False}


def _series(run: Run, line: Timeline) -> list[dict[str, Any]]:
    """Terms that differ only in their time, each with its place among the report's terms. Interactions come last."""
    name, found = line.time["name"], dict[str, dict[str, Any]]()

    def place(value: Any) -> float:
        return line.levels.index(value) if line.levels else value

    for position, term in sorted(enumerate(terms.in_order(run)), key=lambda each: len(each[1]["parts"])):
        at, part = terms.within(term), next((part for part in term["parts"] if part["column"] == name), None)
        if at and at["column"] == name:
            title, start, end = terms.describe({**term, "at": []})["title"], None, place(at["value"])
        elif part and part["level"] is not None and part["baseline"] == (line.time["baseline"] or _origin(run, name)):
            start, end = map(place, part.get("between", (part["baseline"], part["level"])))
            title = _change(term, part)
        else:
            continue
        series = found.setdefault(title, {"title": title, "start": start, "points": []})
        series["points"].append({"x": end, "term": position})
    return [{**series, "points": sorted(series["points"], key=lambda point: point["x"])} for series in found.values()]


def _origin(run: Run, name: str) -> str:
    """What a curve's effects are measured from, as its first term has it."""
    return next(part for term in run["model"]["terms"] for part in term["parts"] if part["column"] == name)["baseline"]


def _change(term: Term, part: dict[str, Any]) -> str:
    since, others = f"since {part['column']} {part['baseline']}", [each for each in term["parts"] if each is not part]
    if others:
        return f"Interaction: change {since}, {terms.describe({**term, 'parts': others})['title']}"
    return f"Change {since}{terms.where(term, ',')}"


def _knots(line: Timeline) -> Sequence[float]:
    return () if line.levels else line.time.get("knots") or place_knots(line.x, len(line.groups))


def _grid(line: Timeline, kind: int) -> np.ndarray:
    """Where a group's course is drawn: at its visits; or at the knots and midway between them, as far as it reaches."""
    x, knots = line.x[line.kinds == kind], _knots(line)
    if not knots:
        return np.unique(x)
    return np.unique(np.interp(np.arange(2 * len(knots) - 1) / 2, range(len(knots)), knots).clip(x.min(), x.max()))


def fit_course(y: np.ndarray, line: Timeline, kind: int, grid: np.ndarray) -> np.ndarray:
    """Features x grid x 2: one group's mean of `y` (features x samples, NaN where unknown), and its 95% margin.

    That is least squares on the spline, or on each visit, with Phase 2's random intercepts and robust errors.
    """
    used, knots = line.kinds == kind, _knots(line)
    matrix, rows = (spline_basis(knots, x) if knots else (x[:, None] == grid) * 1.0 for x in (line.x[used], grid))
    known = np.isfinite(y[:, used]) * 1.0
    regression = LeastSquares(known, matrix, line.subjects and line.subjects.take(used))
    coefficients, residuals = regression.fit(np.nan_to_num(y[:, used]))
    found = []
    for row in rows:
        errors = regression.errors(row, known * regression.pull(row), residuals)
        df = np.minimum(errors.df, regression.df)
        margin = special.stdtrit(np.maximum(df, 1), 0.975) * np.sqrt(errors.variance)
        found.append(np.where(regression.estimable(row) & (df > 0.9), [coefficients @ row, margin], np.nan))
    return np.transpose(found, (2, 0, 1))


def _encoded(line: Timeline, grids: list[np.ndarray], table: Table, ids: list[str], run: Run) -> Iterator[str]:
    """For each feature, as 4-byte numbers: abundance then presence x the groups' grids x mean and margin."""
    offsets = np.array(run["samples"]["offsets"], dtype=float)
    for part in blocks(len(ids), len(offsets), _BLOCK):
        values = np.array(list(samples.rows(table, ids[part], run)))
        logs = pd.DataFrame(np.log(np.where(values > 0, values, np.nan)) - offsets)
        measures = (logs.sub(logs.mean(axis=1), axis=0).to_numpy(), (values > 0) * 1.0)
        fits = np.hstack([fit_course(y, line, kind, grid) for y in measures for kind, grid in enumerate(grids)])
        yield from (base64.b64encode(fit.astype("<f4").tobytes()).decode("ascii") for fit in fits)
