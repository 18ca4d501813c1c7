"""`reference_levels` and `ordered_levels`: which levels of a column are compared, and which way round."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ...record import Also, Refusal, Remark
from ..aligned import Column
from ..metadata.columns import Cells, as_label
from ..metadata.visits import usual_baseline
from ..wording import nearest, quoted
from .lost_samples import tally
from .roles import splits


def from_lowest(column: Column) -> Column:
    """With the lowest number as its baseline, if its levels are numbers: as text, 12 would come before 2."""
    numbers = pd.to_numeric(pd.Series(column.levels), errors="coerce")
    return replace(column, baseline=int(numbers.idxmin())) if numbers.notna().all() else column


def set_baselines(
    columns: Sequence[Column], choices: Sequence[str], cells: Mapping[str, Cells], left_out: Mapping[str, str]
) -> tuple[Column, ...]:
    by_name = {column.name: column for column in columns}
    chosen: dict[str, Column] = {}
    for text in map(str, choices):
        name, value = _split("reference_levels", text, by_name)
        if name in chosen:
            raise ValueError(f"`reference_levels` gives column {name!r} two baselines. Choose one.")
        if (column := replace(by_name[name], chosen=True)).knots:
            chosen[name] = replace(column, origin=_find_number(text, value, column))
        else:
            chosen[name] = replace(column, baseline=_find_level("reference_levels", text, by_name, cells, left_out)[1])
    return tuple((by_name | chosen).values())


def _find_number(text: str, value: str, column: Column) -> float:
    """A knot may be given as the terms' names round it."""
    number = {column.label(knot): knot for knot in column.knots}.get(value, pd.to_numeric(value, errors="coerce"))
    low, high = column.values.min(), column.values.max()
    if not low <= number <= high:
        raise ValueError(
            f"`reference_levels` has {text!r}, but {column.name!r} is a curve, whose baseline must be a number from "
            f"{low:g} to {high:g}."
        )
    return float(number)


def set_orders(
    columns: Sequence[Column], choices: Sequence[str], cells: Mapping[str, Cells], left_out: Mapping[str, str]
) -> tuple[Column, ...]:
    by_name = {column.name: column for column in columns}
    orders: dict[str, list[int]] = {}
    for text in map(str, choices):
        name, level = _find_level("ordered_levels", text, by_name, cells, left_out)
        orders.setdefault(name, []).append(level)
    for name, order in orders.items():
        if not (by_name[name].tested or by_name[name].by):
            raise ValueError(f"`ordered_levels` asks for a trend in {name!r}, which is not tested. Name it in `test`.")
        if len(order) < 3:
            raise ValueError(
                f"`ordered_levels` names {len(order)} of the levels of {name!r}, and a trend takes at least three. "
                f"List them from lowest to highest; the column has {quoted(by_name[name].levels)}."
            )
    return tuple(replace(column, order=tuple(orders.get(column.name, ()))) for column in columns)


def _find_level(
    parameter: str, text: str, columns: Mapping[str, Column], cells: Mapping[str, Cells], left_out: Mapping[str, str]
) -> tuple[str, int]:
    """The column that `text` names, and the position of its level."""
    name, level = _split(parameter, text, columns)
    column = columns[name]
    if not column.levels:
        raise Refusal(
            f"`{parameter}` has {text!r}, but column {name!r} is numeric and has no baseline or levels. If its numbers "
            "stand for groups, name the column in `categorical`.",
            {"categorical": Also([name])},
        )
    level = _as_read(level, column.levels)
    if level not in column.levels:
        holders = cells[name].sample_ids[cells[name].values == level] if level else ()
        fault = "no usable sample has that level" if len(holders) else f"column {name!r} has no level {level!r}"
        if reasons := [left_out[sample] for sample in holders if sample in left_out]:
            fault += f": they were left out for having {tally(reasons)}"
        raise ValueError(f"`{parameter}` has {text!r}, but {fault}. {nearest(level, column.levels)}")
    return name, column.levels.index(level)


def _as_read(level: str, levels: Sequence[str]) -> str:
    """The one level that is the same number: a file's `0.0` or `007` reaches us as 0 or 7, if the column is numeric."""
    if level in levels:
        return level
    number, *numbers = pd.to_numeric(pd.Series([level, *levels]), errors="coerce")
    same = [each for each, value in zip(levels, numbers, strict=True) if value == number]
    return same[0] if len(same) == 1 else level


def check_default_baselines(columns: Sequence[Column], metadata: pd.DataFrame) -> list[Remark]:
    """Note a baseline that is one only since it sorts first, where another level is likely to be meant.

    That is the first of a pandas category, which R and patsy would take; or else one that the names point to.
    """
    remarks = []
    for column in (column for column in columns if column.levels and not column.chosen):
        dtype, baseline = metadata[column.name].dtype, column.levels[column.baseline]
        meant, fact = usual_baseline(column.levels), f"has the levels {quoted(column.levels)}"
        if isinstance(dtype, pd.CategoricalDtype):
            order = [level for level in map(as_label, dtype.categories.tolist()) if level in column.levels]
            if order[0] != baseline:
                meant, fact = order[0], f"is a category in the order {quoted(order)}"
        if meant not in (None, baseline):
            choice = f"{column.name}::{meant}"
            message = (
                f"Column {column.name!r} {fact}, but its baseline is {baseline!r}, the level that sorts first. To "
                f"compare with {meant!r}, put {choice!r} in `reference_levels`."
            )
            cure = {"reference_levels": Also([choice])}
            remarks.append(Remark(message, cure=cure, columns=[column.name], topic="baseline"))
    return remarks


def _split(parameter: str, text: str, columns: Mapping[str, Column]) -> tuple[str, str]:
    cuts = splits(text, "::")
    if not cuts:
        raise ValueError(
            f"`{parameter}` has {text!r}, but needs a column and its level joined by two colons, as in "
            "'treatment::placebo'."
        )
    named = [(name, level) for name, level in cuts if name in columns]
    if not named:
        raise ValueError(
            f"`{parameter}` has {text!r}, but {cuts[0][0]!r} is not a column in `test`, `adjust` or "
            f"`interactions`. {nearest(cuts[0][0], columns)}"
        )
    whole = [(name, level) for name, level in named if _as_read(level, columns[name].levels) in columns[name].levels]
    if len(whole) > 1:
        raise ValueError(
            f"`{parameter}` has {text!r}, which fits each of the columns {quoted(name for name, _ in whole)}. "
            "Rename one of them."
        )
    return whole[0] if whole else named[-1]
