"""Stacked ranks whose ids do not show them, as when taxpasta names each row by its taxon's number."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ...datatypes import Table
from ...lineages import PREFIX, read_levels
from ...record import Remark
from ..wording import quoted
from .steps import ALL_BUT, SURE
from .totals import nearest_above, unstacked
from .values import as_table, sort_order

ROWS_TRIED, PARTS_TRIED, SAMPLES_TRIED = 20, 300, 50  # of the largest rows; more only take time
CLOSE = 0.002  # of a total: the share by which it may miss its parts, of which the smallest are not tried
FEWEST_SUMS = 2  # one row may be the sum of others in a table of genes that share their genomes

Given = TypeVar("Given", bound=pd.DataFrame | Table)


def with_taxonomy(given: Given, taxonomy: pd.Series | None, delimiter: str) -> Given | Table:
    """The table with its `parents`, if the taxonomy names them and their sums prove it. Otherwise as it was given."""
    if not isinstance(taxonomy, pd.Series):
        return given
    table, lineages = as_table(given), {str(key): str(value) for key, value in taxonomy.dropna().items()}
    ids = [name for name in table.feature_ids if lineages.get(name, name) != name]
    if len({lineages[name] for name in ids}) <= (1 - ALL_BUT) * len(ids):  # its rows are sequences, and not taxa
        return given
    above = nearest_above([_path(lineages[name], delimiter) for name in ids], ids)
    told = replace(table, parents={name: ids[row] for name, row in zip(ids, above, strict=True) if row >= 0})
    return told if told.parents and unstacked(told).notes.keys() - unstacked(table).notes.keys() else given


def _path(lineage: str, delimiter: str) -> tuple[str, ...]:
    """Without the empty ranks that pad it."""
    labels = [level.label for level in read_levels(lineage, delimiter)]
    while labels and PREFIX.sub("", labels[-1], 1) in ("", "NA"):
        labels.pop()
    return tuple(labels)


def check_hidden_totals(table: Table) -> list[Remark]:
    """Warn if some of the largest rows are sums of others. Which rows are the finest, only a taxonomy can tell."""
    samples = sort_order(table.sample_ids)[:: -(-len(table.sample_ids) // SAMPLES_TRIED)]
    rows = np.argsort(-(table.values @ np.ones(len(table.sample_ids))), kind="stable")[:PARTS_TRIED]
    dense = table.values[rows][:, samples].toarray()
    distinct = np.sort(np.unique(dense, axis=0, return_index=True)[1])
    dense, rows = dense[distinct], rows[distinct]
    sums = [table.feature_ids[row] for i, row in enumerate(rows[:ROWS_TRIED]) if _is_sum(dense[i], dense[i + 1 :])]
    message = (
        f"Some rows are sums of others ({quoted(sorted(sums), 3)}), as when every rank is a row. All were analysed, so "
        "their reads count several times and one change gives several findings. If the rows are taxa, give their "
        "`taxonomy` to `analyze` or `ranks`, or keep the rows of one rank."
    )
    return [Remark(message, "stacked_ranks")] if len(sums) >= FEWEST_SUMS else []


def _is_sum(total: np.ndarray, smaller: np.ndarray) -> bool:
    """Whether taking away the largest of the `smaller` rows that fits, again and again, leaves nothing."""
    rest, n_parts = total, 0
    while (fitting := np.flatnonzero((smaller <= rest + CLOSE * total).all(axis=1))).size:
        rest, smaller, n_parts = rest - smaller[fitting[0]], smaller[fitting[0] + 1 :], n_parts + 1
        if (rest <= CLOSE * total).all():
            return n_parts > 1 and np.count_nonzero(total) > SURE / 2
    return False
