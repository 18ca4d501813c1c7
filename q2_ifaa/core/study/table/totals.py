"""Rows that include other rows: stacked ranks, HUMAnN's sums over strata, or a grand total."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...datatypes import Table
from ...lineages import RANKS, read_levels
from ...record import Remark
from ..wording import counted, quoted
from .steps import ALL_BUT, PRECISION, SURE, is_whole, rounding_grid, rounding_steps

MARKS = ("|", ";", "__", ":")  # every level of a lineage but the first has one at least
# HUMAnN's `PWY-1|g__Dorea.s__Dorea_longicatena`, and from its version 4 on `PWY-1|s__Dorea_longicatena.t__SGB4581`
STRATUM = re.compile(r"\|(g__[^|]*\.s__|[^|]*\.t__)[^|]*$")
MANY_PARTS = 5_000  # if each sample's largest row is over this and about the same, the whole numbers are parts of it
TOTAL = "Left out: it is the total of other rows, which were analysed in its place."
OWN_READS = "This is not the whole taxon, but only its reads that no finer row holds."


class Unstacked(NamedTuple):
    table: Table  # in which no read counts twice
    notes: dict[str, str]  # by the id of each row that was changed: `TOTAL` or `OWN_READS`
    remarks: list[Remark]


def unstacked(table: Table) -> Unstacked:
    """Take from each row what it provably shares with finer rows. A row with nothing of its own is left empty."""
    ids, values = table.feature_ids, table.values
    changed, doubtful = np.zeros((2, len(ids)), dtype=bool)
    stratified = changed.copy()
    if table.parents or any(mark in "".join(ids) for mark in MARKS):
        parents, by_rank = parent_rows(table), _bare_ranks(ids)
        changed, doubtful = _repeated_ranks(values, by_rank)
        if any(map(STRATUM.search, ids)):  # a pathway's total is not the sum of its strata, so the rest means nothing
            stratified[[row for row, name in zip(parents, ids, strict=True) if row >= 0 and "|" in name]] = True
            changed |= stratified
        values = emptied(values, changed)
        parents[changed[parents]] = -1
        values, reduced, suspects = _own_reads(values, parents, ids)
        changed |= reduced
        doubtful = (doubtful | suspects) & ~changed
    grand = _grand_total(values)
    values, changed = emptied(values, grand), changed | grand
    notes = {
        ids[row]: OWN_READS if values.indptr[row + 1] > values.indptr[row] else TOTAL for row in np.flatnonzero(changed)
    }
    remarks = [_on_strata(table, stratified)] if stratified.any() else [_what_was_done(ids, notes)] if notes else []
    if doubtful.any():
        message = (
            f"The table's rows {quoted(sorted(ids[row] for row in np.flatnonzero(doubtful)), 2)} may include the reads "
            "of finer rows, but are not their sums. All were analysed. If they do include them, those reads count "
            "twice: give a table of one rank."
        )
        remarks.append(Remark(message, "stacked_ranks"))
    return Unstacked(replace(table, values=values), notes, remarks)


def parent_rows(table: Table) -> np.ndarray:
    """Features: the row that may include each, as the table was told or else as its ids show; otherwise -1."""
    if not table.parents:
        return find_parents(table.feature_ids)
    row_of = {name: row for row, name in enumerate(table.feature_ids)}
    return np.array([row_of.get(table.parents.get(name, ""), -1) for name in table.feature_ids], dtype=np.intp)


def find_parents(ids: list[str]) -> np.ndarray:
    """Features: the row of the nearest id that begins its lineage, or of a bare species' genus; otherwise -1."""
    marks = {sum(map(name.rstrip("|; ").count, MARKS)) for name in ids}
    if len(marks) == 1 and marks != {1}:  # no lineages, or all of one depth; reading them would take long
        return np.full(len(ids), -1)
    return nearest_above([_path(name) for name in ids], ids)


def nearest_above(paths: list[tuple[str, ...]], ids: list[str]) -> np.ndarray:
    """Features: the row of the longest path that begins its own, or -1."""
    row_of = {paths[row]: row for row in sorted(range(len(ids)), key=ids.__getitem__)}
    above = ([path[:depth] for depth in range(len(path) - 1, 0, -1)] for path in paths)
    return np.array([next((row_of[path] for path in each if path in row_of), -1) for each in above], dtype=np.intp)


def emptied(values: sparse.csr_matrix, rows: np.ndarray) -> sparse.csr_matrix:
    """The values with these rows (bool) set to zero."""
    if not rows.any():
        return values
    rest = values.copy()
    rest.data[np.repeat(rows, np.diff(values.indptr))] = 0
    rest.eliminate_zeros()
    return rest


def _path(name: str) -> tuple[str, ...]:
    function, bar, stratum = name.rpartition("|")
    if STRATUM.search(name) or (bar and stratum == "unclassified"):  # a function's name may hold any punctuation
        return (*_path(function), stratum)
    labels = tuple(level.label for level in read_levels(name))
    if len(labels) == 1 and name.startswith("s__"):
        return ("g__" + re.split("[_ ]", name[3:])[0], name)
    return labels


def _own_reads(
    values: sparse.csr_matrix, parents: np.ndarray, ids: list[str]
) -> tuple[sparse.csr_matrix, np.ndarray, np.ndarray]:
    """The values with each proved total less its parts; those totals; and the parents that only may be totals.

    One parent is proved a total by being the sum of its parts wherever they are seen. All are, but for one that is
    mostly smaller, if they equal their parts in many cells and fall short in next to none. Where lineages are written
    with bars, as only profilers do, holding the parts counts as much as equalling them.
    """
    n, children = len(ids), np.flatnonzero(parents >= 0)
    parts = sparse.csr_matrix((np.ones(len(children)), (parents[children], children)), shape=(n, n)) @ values
    cells, none = parts.tocoo(), np.zeros(n, dtype=bool)
    if not cells.nnz:
        return values, none, none
    rest = np.asarray(values[cells.row, cells.col]).ravel() - cells.data
    steps, terms = _steps(values), (1 + np.bincount(parents[children], minlength=n))[cells.row]
    slack = _slack(cells.data, terms, steps[cells.col])
    printed = rounding_grid(values.data) * steps.any() * terms / 2
    holds, equal = rest >= -np.maximum(slack, printed), np.abs(rest) <= slack
    seen, agreeing = np.bincount(cells.row, minlength=n), np.bincount(cells.row, equal, n)
    barred = all("|" in ids[row] for row in children)
    totals = (agreeing > SURE) & (agreeing == seen)
    # By chance a row falls short of others at least as often as it equals them.
    borne_out, short = (holds if barred else equal).sum(), np.bincount(cells.row, ~holds, n)
    if borne_out > SURE and borne_out >= (1 - ALL_BUT) * (borne_out + short.sum()):
        totals = np.isin(np.arange(n), parents) & (short <= np.maximum(SURE, seen / 2))
    suspects = (seen > 0) & ~totals & ((2 * rest >= -cells.data).mean() >= 1 - ALL_BUT)

    # What parents lack shows how coarse the rounding is, even after samples were rescaled. Less than that is no rest.
    largest = values.max(axis=0).toarray().ravel()
    lacking = -(rest / largest[cells.col])[totals[cells.row] & holds]
    noise = steps.any() * max(2 * lacking.max(initial=0), PRECISION**2)
    own = values - emptied(parts, ~totals)
    if steps.any() and is_whole(values.data):  # parts that were each cut down to a whole number always leave a little
        lone = np.diff((values - values.multiply(parts > 0)).indptr) > 0
        own = emptied(own, totals & (agreeing == seen) & ~lone)
    own.data[np.repeat(totals, np.diff(own.indptr)) & (own.data <= noise * largest[own.indices])] = 0
    own.eliminate_zeros()
    own.sort_indices()
    return own, totals, suspects


def _steps(values: sparse.csr_matrix) -> np.ndarray:
    """As `rounding_steps`. Whole numbers may be rounded too, as when taxpasta multiplies percentages by a million."""
    steps, largest = rounding_steps(values), values.max(axis=0).toarray().ravel()
    scaled = largest.min() > MANY_PARTS and np.subtract(*np.quantile(largest, [0.75, 0.25])) < ALL_BUT * largest.min()
    return 2 + PRECISION * largest / 5 if scaled and not steps.any() else steps


def _bare_ranks(ids: list[str]) -> list[np.ndarray]:
    """Coarsest first, the rows (bool) of each rank that are named as `p__Firmicutes` is, with no lineage."""
    codes = np.array([name.partition("__")[0] if name.count("__") == 1 else "" for name in ids])
    return [rows for code in RANKS if (rows := codes == code).any()]


def _repeated_ranks(values: sparse.csr_matrix, by_rank: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The ranks that sum in every sample to what a finer one does; and those that always hold a little more."""
    totals, suspects = np.zeros((2, values.shape[0]), dtype=bool)
    for (rows, coarse), (finer, fine) in combinations([(rows, rows @ values) for rows in by_rank], 2):
        totals |= rows & _same_sums(values, rows, finer)
        suspects |= rows & ((fine <= coarse) & (coarse <= 1.5 * fine)).all()
    return totals, suspects


def _grand_total(values: sparse.csr_matrix) -> np.ndarray:
    """Features, bool: the row, if any, that is the sum of all others in every sample."""
    sums = values @ np.ones(values.shape[1])
    largest = np.arange(len(sums)) == sums.argmax()
    return largest & (np.count_nonzero(sums) > 2 and _same_sums(values, largest, ~largest))


def _same_sums(values: sparse.csr_matrix, rows: np.ndarray, others: np.ndarray) -> bool:
    """Whether these rows (bool) sum in every sample to what the others do."""
    parts = others @ values
    miss = np.abs(rows @ values - parts)
    if (miss > ALL_BUT * parts).any():  # more than any slack, which takes time to find
        return False
    return bool((miss <= _slack(parts, (rows | others).sum(), rounding_steps(values))).all())


def _slack(parts: np.ndarray, terms: np.ndarray | int, steps: np.ndarray) -> np.ndarray:
    """How far a total may miss the sum of its parts: half a step for each term, if that leaves them nearly equal."""
    return np.minimum(terms * steps / 2 + PRECISION * parts * steps.any(), ALL_BUT * parts)


def _what_was_done(ids: list[str], notes: dict[str, str]) -> Remark:
    totals, kept = (sorted(name for name, note in notes.items() if note == kind) for kind in (TOTAL, OWN_READS))
    used = sorted(set(ids).difference(notes))
    sentences = [
        "The table holds totals beside their parts, as when ranks are stacked. So that no read counts twice, the "
        f"finest rows were used: {counted(len(used), 'feature')} ({quoted(used, 2)})."
    ]
    if totals:
        sentences.append(f"{counted(len(totals), 'total')} ({quoted(totals, 2)}) had to be left out.")
    if kept:
        sentences.append(
            f"Of {counted(len(kept), 'coarser row')} ({quoted(kept, 2)}), only the reads that no finer row holds were "
            "kept; those include the reads of any finer row that was removed from the table."
        )
    sentences.append("To test a higher rank, use the ranks action, or give a table of only those rows.")
    return Remark(" ".join(sentences))


def _on_strata(table: Table, totals: np.ndarray) -> Remark:
    """`totals` (bool) are the rows of whole functions."""
    strata = np.isin(parent_rows(table), np.flatnonzero(totals))
    share = table.values[strata].sum() / max(table.values[totals].sum(), 1e-300)
    names = sorted(table.feature_ids[row] for row in np.flatnonzero(totals))
    message = (
        f"The table holds each function both whole and by species, as HUMAnN writes it. Only the parts by species were "
        f"tested, and {counted(len(names), 'whole function')} ({quoted(names, 2)}) had to be left out. The parts hold "
        f"{share:.0%} of those totals. To test the functions, give the unstratified table that "
        "`humann_split_stratified_table` makes: the rows without a '|'. `ranks` cannot stand in for that, since a "
        "pathway is not the sum of its parts."
    )
    return Remark(message, "stratified_table")
