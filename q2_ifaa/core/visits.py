"""For the pages. The order in time of visits that are named in words, where their names or a column prove it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from .record import Column, Part, Run
from .study import TIMES, mentions

VISITS = TIMES | {"visit"}
_DAYS = {
    **dict.fromkeys(["min", "minute"], 1 / 1440),
    **dict.fromkeys(["h", "hr", "hour"], 1 / 24),
    **dict.fromkeys(["d", "day"], 1.0),
    **dict.fromkeys(["w", "wk", "week"], 7.0),
    **dict.fromkeys(["m", "mo", "month"], 30.4),
    **dict.fromkeys(["y", "yr", "year"], 365.25),
}
_FIRST = {"baseline", "bl", "pre", "before", "start"}
_STAGES = {**dict.fromkeys(_FIRST, 0), "during": 1, "mid": 1, "post": 2, "after": 2, "end": 2, "followup": 3}
_NUMBERED = re.compile(r"([a-z]*)[ _]*((?:^-|(?<=[ _])-)?\d+(?:\.\d+)?)[ _-]*([a-z]*)")


def is_time(part: Part) -> bool:
    """Whether a term's step is one along a curve or through time, going by the names of its column and levels."""
    staged = bool(part["levels"]) and all(_word(level) in _STAGES for level in part["levels"])
    timed = any((found := _numbered(level)) and len(found[0]) > 1 and found[0] in _DAYS for level in part["levels"])
    return part["kind"] == "curve" or mentions(part["column"], VISITS) or staged or timed


def with_visits_in_order(run: Run, metadata: pd.DataFrame | None) -> Run:
    """With an `order` for each column of visits that has none, if it can be proved."""
    times = {part["column"] for term in run["model"]["terms"] for part in term["parts"] if is_time(part)}

    def ordered(column: Column) -> Column:
        if column["order"] or not column["levels"] or not (column["name"] in times or mentions(column["name"], VISITS)):
            return column
        return {**column, "order": order_by_names(column["levels"]) or _order_by_clock(column, run, metadata) or []}

    return {**run, "model": {**run["model"], "columns": [ordered(column) for column in run["model"]["columns"]]}}


def order_by_names(levels: Sequence[str]) -> list[str] | None:
    """Stages such as `pre` and `post`; or numbers with one prefix or with units of time, after any `baseline`."""
    if all(_word(level) in _STAGES for level in levels):
        return _rising({level: _STAGES[_word(level)] for level in levels})
    later = {level: found for level in levels if _word(level) not in _FIRST and (found := _numbered(level))}
    first = [level for level in levels if _word(level) in _FIRST]
    units = {unit for unit, _ in later.values()}
    if len(later) + len(first) < len(levels) or (len(units) > 1 and not units <= _DAYS.keys()):
        return None
    times = {level: number * _DAYS.get(unit, 1) for level, (unit, number) in later.items()}
    return None if first and min(times.values()) <= 0 else _rising(times | dict.fromkeys(first, 0))


def _word(level: str) -> str:
    return re.sub(r"[ _-]|treatment$", "", level.lower())


def _numbered(level: str) -> tuple[str, float] | None:
    """The unit and number of `week 2`, `week-2`, `2 weeks` or `V2`."""
    match = _NUMBERED.fullmatch(re.sub(r"(?<=[a-z])-", " ", level.strip().lower()))
    return ((match[1] + match[3]).removesuffix("s"), float(match[2])) if match else None


def _rising(times: dict[str, float]) -> list[str] | None:
    return sorted(times, key=times.__getitem__) if len(set(times.values())) == len(times) else None


def _order_by_clock(column: Column, run: Run, metadata: pd.DataFrame | None) -> list[str] | None:
    """By a numeric column of times, in which each visit ends before the next begins."""
    if metadata is None:
        return None
    for name, cells in metadata.rename(index=str, columns=str).reindex(run["samples"]["ids"]).items():
        if cells.dtype.kind in "iuf" and mentions(str(name), VISITS):
            spans = cells.astype(float).groupby(pd.Index(column["values"])).agg(["min", "max"]).sort_values("min")
            if all(before.max < after.min for before, after in pairwise(spans.itertuples())):
                return spans.index.tolist()
    return None
