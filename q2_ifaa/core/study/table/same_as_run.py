"""Whether a table is the one that a result came from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NoReturn

import numpy as np

from ...datatypes import Table
from ...record import Run
from ..wording import counted, quoted
from .totals import emptied, find_parents, unstacked
from .transforms import INVERSES, untransformed

TOLERANCE = 1e-6  # totals are summed in another order, and may have been through text


def check_origin(table: Table, run: Run, feature_ids: Iterable[str] = ()) -> Table:
    """Refuse a table that lacks the run's samples, their totals, or its features; else give it as the run read it.

    The record holds only the number of features; pass the result's `feature_ids` to have them compared too.
    """
    columns = {name: column for column, name in enumerate(table.sample_ids)}
    used = run["samples"]["ids"]
    if missing := [name for name in used if name not in columns]:
        _refuse(f"it lacks {counted(len(missing), 'sample')} that the run used ({quoted(missing)})")
    if missing := sorted(set(feature_ids).difference(table.feature_ids)):
        _refuse(f"it lacks {counted(len(missing), 'feature')} of the result ({quoted(missing)})")
    if len(table.feature_ids) != (expected := run["features"]["n_input"]):
        _refuse(f"it has {counted(len(table.feature_ids), 'feature')}, and the run's table had {expected:,}")
    samples, recorded = [columns[name] for name in used], np.asarray(run["samples"]["totals"], dtype=float)
    totals = _totals(table, samples)
    if not len(changed := np.flatnonzero(~np.isclose(totals, recorded, rtol=TOLERANCE, atol=0))):
        return table
    for read in _readings(replace(table, parents=run["features"].get("parents"))):
        if np.allclose(_totals(read, samples), recorded, rtol=TOLERANCE, atol=0):
            return read
    first = changed[0]
    _refuse(f"sample {used[first]!r} sums to {totals[first]:.10g} here, and summed to {recorded[first]:.10g} then")


def _readings(table: Table) -> Iterator[Table]:
    """The ways in which this release reads a table, and then those that only the release before took on a guess."""
    plain = untransformed(table)[0]
    yield from (unstacked(each).table for each in (plain, table))
    coarser = np.isin(np.arange(len(table.feature_ids)), find_parents(table.feature_ids))
    yield replace(plain, values=emptied(plain.values, coarser))
    for inverse in INVERSES.values():
        values = table.values.copy()
        with np.errstate(all="ignore"):
            values.data = inverse(values.data)
        yield replace(table, values=values)


def _totals(table: Table, samples: list[int]) -> np.ndarray:
    return np.asarray(table.values.sum(axis=0)).ravel()[samples]


def _refuse(reason: str) -> NoReturn:
    raise ValueError(
        f"This is not the table that the result came from: {reason}. Give the table that was analysed, without "
        "filtering, rarefying, collapsing or rescaling it since."
    )
