"""For the pages. The order in time of visits that are named in words, where their names or a column prove it."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

from .record import Column, Part, Run
from .study import TIMES, mentions, name_times, order_by_names

VISITS = TIMES | {"visit"}


def is_time(part: Part) -> bool:
    """Whether a term's step is one along a curve or through time, going by the names of its column and levels."""
    return part["kind"] == "curve" or mentions(part["column"], VISITS) or name_times(part["levels"])


def with_visits_in_order(run: Run, metadata: pd.DataFrame | None) -> Run:
    """With an `order` for each column of visits that has none, if it can be proved."""
    times = {part["column"] for term in run["model"]["terms"] for part in term["parts"] if is_time(part)}

    def ordered(column: Column) -> Column:
        if column["order"] or not column["levels"] or not (column["name"] in times or mentions(column["name"], VISITS)):
            return column
        return {**column, "order": order_by_names(column["levels"]) or _order_by_clock(column, run, metadata) or []}

    return {**run, "model": {**run["model"], "columns": [ordered(column) for column in run["model"]["columns"]]}}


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
