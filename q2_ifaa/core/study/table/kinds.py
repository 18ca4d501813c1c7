"""`table_kind`: what the user declares that the values are."""

from __future__ import annotations

import numpy as np

from ...datatypes import Table
from ...record import Refusal, Remark
from .steps import is_whole
from .transforms import untransformed
from .values import show_cells


def as_abundances(table: Table, kind: str) -> tuple[Table, list[Remark]]:
    """The table with any transform undone. One whose kind was declared is taken at its word, if it can be."""
    data = table.values.data
    if kind == "counts" and not is_whole(data):
        raise Refusal(
            f"`table_kind` is 'counts', but the table holds fractions: {show_cells(table, data != np.rint(data))}. "
            "Choose 'proportions' if counts were divided by each sample's total, or 'profile' if the values are a "
            "profiler's estimates; or leave it at 'auto'.",
            {"table_kind": "auto"},
        )
    return untransformed(table) if kind == "auto" else (table, [])
