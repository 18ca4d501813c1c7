"""Rows that are the totals of other rows: stacked ranks, HUMAnN's sums over strata, or a grand total."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...datatypes import Table
from ..remarks import Remark
from ..wording import counted, quoted

SEPARATOR = re.compile(r"\s*[|;]\s*|\.(?=[a-z]__)")  # R turns the others into stops
RANKS = "dkpcofgst"  # as in `g__Blautia`, coarsest first
ROUNDING = 0.02  # by which a total may differ from the sum of its parts
SUM_ROUNDING = 1e-3  # the same for a grand total, which has no name to go by
# Shares of the cells in which a row's parts are seen. A row of reads that were classified no further is often smaller
# than the rows below it, and equals them only by chance. A total is never smaller, but for HUMAnN's, seldom.
CONTAINED, EQUAL = 0.9, 0.25


def without_totals(table: Table) -> tuple[Table, dict[str, str], list[Remark]]:
    """The table with its totals set to zero, so that no read counts twice; the reason for each; and remarks."""
    rows, remarks = _parents(table)
    if not len(rows):
        rows = _coarser_ranks(table)
    values = _emptied(table.values, rows)
    if len(grand := _grand_total(values)):
        rows, values = np.append(rows, grand), _emptied(values, grand)
    if not len(rows):
        return table, {}, remarks
    names = sorted(table.feature_ids[row] for row in rows)
    used = sorted(set(table.feature_ids).difference(names))
    message = (
        f"The table holds totals beside their parts, as when ranks are stacked. So that no read counts twice, "
        f"{counted(len(names), 'total')} ({quoted(names, 2)}) had to be left out, and only the finest rows were used: "
        f"{counted(len(used), 'feature')} ({quoted(used, 2)}). To test a higher rank or the totals, give a table of "
        "only those rows."
    )
    reasons = dict.fromkeys(names, "Left out: it is the total of other rows, which were analysed in its place.")
    return replace(table, values=values), reasons, [*remarks, Remark(message)]


def lineage(name: str) -> tuple[str, ...]:
    return tuple(SEPARATOR.split(name.rstrip("|; ")))


def _parents(table: Table) -> tuple[np.ndarray, list[Remark]]:
    """Rows whose id begins other ids, if they hold those rows' reads."""
    ids, none = table.feature_ids, np.empty(0, dtype=np.intp)
    if not any(mark in "".join(ids) for mark in ("|", ";", "__")):
        return none, []
    lineages = list(map(lineage, ids))
    row_of = {lineages[row]: row for row in sorted(range(len(ids)), key=ids.__getitem__)}
    above = [
        next((row_of[path[:depth]] for depth in range(len(path) - 1, 0, -1) if path[:depth] in row_of), -1)
        for path in lineages
    ]
    children = np.flatnonzero(np.array(above) >= 0)
    parents, position = np.unique(np.array(above)[children], return_inverse=True)
    if not len(parents):
        return none, []
    members = sparse.csr_matrix((np.ones(len(children)), (position, children)), shape=(len(parents), len(ids)))
    parts = (members @ table.values).tocoo()
    if not parts.nnz:
        return none, []
    ratios = np.asarray(table.values[parents[parts.row], parts.col]).ravel() / parts.data
    # Only profilers write `|`, and their parents are always totals, if not always sums.
    piped = all("|" in ids[row] for row in children)
    contained, equal = (ratios > 1 - ROUNDING).mean(), (np.abs(ratios - 1) < ROUNDING).mean()
    if (contained >= CONTAINED and equal >= EQUAL) or (piped and contained > 0.5):
        return parents, []
    if contained < CONTAINED:
        return none, []
    message = (
        f"The table's rows {quoted(sorted(ids[row] for row in parents), 2)} begin the lineages of other rows and are "
        "larger than those together, but are not their sums. All were analysed. If they include those rows' reads, "
        "the reads count twice: give a table of one rank."
    )
    return none, [Remark(message, "stacked_ranks")]


def _coarser_ranks(table: Table) -> np.ndarray:
    """Rows named `p__Firmicutes`, with no lineage, where each rank holds nearly all of a sample again."""
    if "__" not in "".join(table.feature_ids):
        return np.empty(0, dtype=np.intp)
    rank = np.array([RANKS.find(name[0]) if name[1:3] == "__" else -1 for name in table.feature_ids])
    present = np.unique(rank[rank >= 0])
    if len(present) < 2 or any(len(lineage(table.feature_ids[row])) > 1 for row in np.flatnonzero(rank >= 0)):
        return np.empty(0, dtype=np.intp)
    sums = [(rank == each) @ table.values for each in present]
    nested = all(
        ((coarse >= (1 - ROUNDING) * fine) & (2 * fine >= coarse)).mean() >= CONTAINED
        for coarse, fine in pairwise(sums)
    )
    return np.flatnonzero((rank >= 0) & (rank < present[-1]) & nested)


def _grand_total(values: sparse.csr_matrix) -> np.ndarray:
    """The row, if any, that is the sum of all others in every sample."""
    sums = values @ np.ones(values.shape[1])
    row = int(sums.argmax())
    if np.count_nonzero(sums) <= 2 or abs(2 * sums[row] / sums.sum() - 1) > SUM_ROUNDING:
        return np.empty(0, dtype=np.intp)
    everywhere = np.allclose(2 * values[row].toarray().ravel(), np.ones(len(sums)) @ values, rtol=SUM_ROUNDING)
    return np.array([row] if everywhere else [], dtype=np.intp)


def _emptied(values: sparse.csr_matrix, rows: np.ndarray) -> sparse.csr_matrix:
    if not len(rows):
        return values
    emptied = values.copy()
    emptied.data[np.repeat(np.isin(np.arange(values.shape[0]), rows), np.diff(values.indptr))] = 0
    emptied.eliminate_zeros()
    return emptied
