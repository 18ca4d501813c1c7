"""Refuse a model that is too large even to be coded. What the fitting needs is checked once the reads are known."""

from __future__ import annotations

from math import comb

from ...numerics import check_memory
from ..aligned import Aligned

BYTES_PER_CELL = 32  # a matrix of doubles, and three copies of it while it is standardised
TRIFLE = 2**20  # bytes; looking up the limits takes longer than coding so small a model


def check_size(study: Aligned) -> None:
    points = {column.name: max(len(column.points), 2) for column in study.columns}
    widths = {name: n - 1 for name, n in points.items()}
    widths |= {f"{a}:{b}": widths[a] * widths[b] for a, b in study.interactions}
    pairs = sum(comb(points[c.name], 2) for c in study.columns if c.tested and c.points)
    pairs += sum(points[a] * points[b] for a, b in study.interactions)
    p, widest = 1 + sum(widths.values()), max(widths, key=widths.__getitem__)
    if (needed := BYTES_PER_CELL * p * (len(study.table.sample_ids) + p + pairs)) > TRIFLE:
        cause = f"{p:,} model columns, {widths[widest]:,} of them from {widest!r}: use fewer columns or levels"
        check_memory({cause: needed})
