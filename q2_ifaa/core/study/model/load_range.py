"""What `load_fold_range` says of the total, once it is applied to the tested column."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...record import Refusal, Remark
from ...settings import Settings
from ..aligned import Column
from ..wording import quoted

SURPRISING, IMPOSSIBLE = 3, 6  # powers of ten by which the total changes from one end of a numeric column to the other


def check_load_range(columns: Sequence[Column], settings: Settings) -> list[Remark]:
    """Say which way round the range was applied, and what total it implies. Refuses one that no sample could have."""
    if not len(settings.load_fold_range):
        return []
    (column,) = (column for column in columns if column.tested)
    low, high = settings.load_fold_range
    if not column.levels:
        return [_along_numbers(column, low, high)]
    baseline = column.levels[column.baseline]
    others = [level for level in column.levels if level != baseline]
    fact = (
        f"`load_fold_range` was taken to say that the total load in {'each of ' * (len(others) > 1)}{quoted(others)} "
        f"is {low:g} to {high:g} times that in {baseline!r}."
    )
    if column.chosen or np.isclose(low * high, 1):
        return [Remark(fact)]
    message = (
        f"{fact} That level is the baseline only because it sorts first. If you meant the range the other way round, "
        f"the findings are false: put {f'{column.name}::{others[0]}'!r} in `reference_levels`, or whichever level the "
        f"range is measured against. If it is right, put {f'{column.name}::{baseline}'!r} there."
    )
    return [Remark(message, "range_direction", columns=[column.name])]  # only the user knows which way round


def _along_numbers(column: Column, low: float, high: float) -> Remark:
    first, last = column.values.min(), column.values.max()
    powers = np.log10([low, high]) * (last - first)
    ends = " to ".join(f"{10**power:.3g}" if abs(power) < IMPOSSIBLE else f"10^{power:.0f}" for power in powers)
    fact = (
        f"`load_fold_range` is per unit of {column.name!r}, so it implies that the total load at {last:g} is {ends} "
        f"times that at {first:g}."
    )
    if (size := np.abs(powers).max()) <= SURPRISING:
        return Remark(fact)
    per_unit = [f"{fold ** (1 / (last - first)):.5g}" for fold in (low, high)]
    cure = {"load_fold_range": list(map(float, per_unit))}
    advice = f"If {low:g} to {high:g} is the change from {first:g} to {last:g}, give {' and '.join(per_unit)}"
    if len(np.unique(column.values)) == 2:
        advice += f", or name {column.name!r} in `categorical`"
    if size > IMPOSSIBLE:
        raise Refusal(f"{fact} No real load changes so much. {advice}.", cure)
    return Remark(f"{fact} {advice}.", "range_extreme", cure, [column.name])
