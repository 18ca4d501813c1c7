"""For the report. A run's record in; which column is time, and each group's mean course through its samples, out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from .numerics import LeastSquares, Subjects
from .record import Column, Run, columns_of, levels_in_order, settings_of
from .study import mentions, place_knots, spline_basis
from .visits import VISITS, is_time

_MOST_GROUPS = 8  # as many as have colours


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
    passing: bool  # subjects pass in and out of the groups, as on and off a drug
    has_courses: bool  # a group that they pass through has none of its own, unless the model gives it one


def timeline(run: Run, metadata: pd.DataFrame | None) -> Timeline | None:
    """Time is a reported curve, a column that is named like a time, or the visits of a `by` within subjects."""
    recorded, columns, interacting = run["samples"], run["model"]["columns"], _interacting(run)
    labels = [np.array(each) for each in (recorded["subjects"], recorded["clusters"]) if each]
    subjects = Subjects(*labels) if labels else None
    steps = (part for term in run["model"]["terms"] for part in term["parts"] if part["kind"] == "difference")
    times = {part["column"] for part in steps if is_time(part)}

    def signs(column: Column) -> tuple[bool, ...]:
        reported, varies = column["tested"] or column["name"] in interacting, _varies(column, subjects)
        named = mentions(column["name"], VISITS | {"age"} if varies else VISITS) or column["name"] in times
        several = len(set(column["values"])) > 2
        return (
            named and (reported or varies) and (several or column["name"] in interacting),
            reported and bool(column["knots"]),
            varies and several and bool(settings_of(run).by) and column["name"] in interacting,
        )

    candidates = [column for column in columns if any(signs(column))] or [
        column for column in _other_numbers(run, metadata) if any(signs(column))
    ]
    if not candidates:
        return None
    time = max(candidates, key=signs)
    levels = levels_in_order(time)
    others = [column for column in columns if column is not time and 0 < len(column["levels"]) <= _MOST_GROUPS]
    partners = [column for column in others if {column["name"], time["name"]} in _pairs(run)]
    group = next(iter([*partners, *(column for column in others if column["tested"])]), None)
    groups = levels_in_order(group) if group else ["all samples"]
    x = pd.Index(levels).get_indexer(time["values"]) if levels else np.array(time["values"])
    kinds = pd.Index(groups).get_indexer(group["values"]) if group else np.zeros(len(x), dtype=int)
    passing = group is not None and _varies(group, subjects)
    has_courses = not passing or time["name"] in interacting
    return Timeline(time, levels, x * 1.0, group, groups, kinds, subjects, passing, has_courses)


def _pairs(run: Run) -> list[set[str]]:
    return [set(columns_of(term)) for term in run["model"]["terms"] if term["kind"] == "interaction"]


def _interacting(run: Run) -> set[str]:
    return set().union(*_pairs(run))


def _varies(column: Column, subjects: Subjects | None) -> bool:
    return subjects is not None and bool(pd.Series(column["values"]).groupby(subjects.codes).nunique().max() > 1)


def _other_numbers(run: Run, metadata: pd.DataFrame | None) -> Iterator[Column]:
    """The metadata's numeric columns that the model lacks, and that every sample has."""
    if metadata is None:
        return
    modelled = {column["name"] for column in run["model"]["columns"]}
    for name, cells in metadata.rename(index=str, columns=str).reindex(run["samples"]["ids"]).items():
        if name not in modelled and cells.dtype.kind in "iuf":
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            if np.isfinite(values).all():
                yield Column(name=name, tested=False, levels=[], baseline=None, values=[*values], order=[], knots=[])


def _knots(line: Timeline) -> Sequence[float]:
    return () if line.levels else line.time["knots"] or place_knots(line.x, len(line.groups))


def grid_of(line: Timeline, kind: int) -> np.ndarray:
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


def fit_courses(line: Timeline, values: np.ndarray, run: Run) -> np.ndarray:
    """Features x points x 2, of `values` (features x samples): abundance and then presence, on each group's grid."""
    logs = pd.DataFrame(np.log(np.where(values > 0, values, np.nan)) - np.array(run["samples"]["offsets"], dtype=float))
    measures = (logs.sub(logs.mean(axis=1), axis=0).to_numpy(), (values > 0) * 1.0)
    kinds = range(len(line.groups))
    return np.hstack([fit_course(y, line, kind, grid_of(line, kind)) for y in measures for kind in kinds])
