"""The `load`, `depth` and `denominator` columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import comb

import numpy as np
from scipy import sparse

from ...record import Cure, Remark
from ..aligned import Column
from .column_names import mentions
from .columns import Cells
from .missing_values import check_missing_amounts
from .text_in_numbers import as_numbers

HIGHEST_LOG = 45  # 10^13 cells, even in base 2
NARROWEST_FOLD = 2.5  # real loads differ between samples by more than this; their logs seldom do
LOG_IN_NAME = re.compile(r"(?<![a-z])(log|ln)(?![a-z])", re.IGNORECASE)
DEPTH_WORDS = frozenset({"read", "depth", "library", "libsize", "seq", "sequence"})
CLOSE_TO_DEPTH = 1 / 3  # of the spread of log depth: reads before filtering follow it this closely, and no real load
SAMPLES_TRIED = 20
FEWEST_LOADS = 4
UNEVEN = 0.01  # the p value under which empty cells are said to gather in one group
UNDER_LIMIT = re.compile(
    r"\s*([<≤].*|0+([.,]0*)?(e[-+]?0+)?|b?l?l\.?o\.?[dq]\.?|b\.?[dq]\.?l\.?|blq|n\.?/?d\.?|neg(ative)?|no[ _]?c[tq]"
    r"|(below|under|less than|too low).*|(not?[ _]|un|non-?)(detect|quantif|amplif).*|undet(ermined)?\.?)\s*",
    re.IGNORECASE,
)
UNDER_LIMIT_CURE = "Write the assay's limit of detection in those cells. A fall is then at least as large as reported."


def read_load(text_or_numbers: Cells, table: sparse.csr_matrix) -> tuple[np.ndarray, list[Remark]]:
    """Each sample's total load, and reasons to doubt them. `table` has the same samples."""
    measured = np.flatnonzero(~text_or_numbers.empty)
    if len(measured) < min(FEWEST_LOADS, table.shape[1]):
        raise ValueError(
            f"`load` column {text_or_numbers.name!r} has a value in only {len(measured)} of the usable samples. It "
            f"takes at least {FEWEST_LOADS}, in all the groups compared. Fill it in, or leave `load` out."
        )
    _refuse_under_limit(text_or_numbers.take(measured))
    cells = as_numbers(text_or_numbers.take(measured), "load")
    load, every = cells.values, np.full(table.shape[1], np.nan)
    if (wrong := (load <= 0) | np.isinf(load)).any():
        raise ValueError(
            f"`load` must be positive and finite, but column {cells.name!r} holds {cells.show(wrong)}. Give the "
            "measured amount, not its log, and leave a cell empty where there is no measurement."
        )
    remarks = _doubts(cells, table if len(load) == len(every) else table[:, measured])
    if len(load) < len(every):
        remarks.append(
            Remark(f"`load` was measured in {len(load)} of the {len(every)} samples. Those anchor the rest.")
        )
    every[measured] = load
    return every, remarks + check_missing_amounts(cells)


def check_unmeasured(load: np.ndarray, name: str, columns: Sequence[Column]) -> list[Remark]:
    """Warn if the samples without a load are mostly of one group, by Fisher's exact test."""
    unmeasured = np.isnan(load)
    for column in (column for column in columns if column.tested and unmeasured.any()):
        groups = {f"with {level!r}": column.values == code for code, level in enumerate(column.levels)} or {
            "in the lower half": column.values <= column.values.mean(),
            "in the upper half": column.values > column.values.mean(),
        }
        for label, members in groups.items():
            lacking = (unmeasured & members).sum()
            if _as_many_or_more(lacking, members.sum(), unmeasured.sum(), len(load)) < UNEVEN / len(groups):
                message = (
                    f"`load` column {name!r} is empty in {lacking} of the {members.sum()} samples {label} in "
                    f"{column.name!r}, and in {unmeasured.sum() - lacking} of the other {(~members).sum()}. If those "
                    f"loads were too low to measure, the fall in load is underestimated. {UNDER_LIMIT_CURE}"
                )
                return [Remark(message, "uneven_load", columns=[name, column.name])]
    return []


def read_depth(text_or_numbers: Cells, table: sparse.csr_matrix, table_kind: str) -> np.ndarray:
    """Each sample's sequenced reads; for a profile, in any one unit. `table` has the same samples."""
    cells = as_numbers(text_or_numbers, "depth")
    if (wrong := (cells.values <= 0) | np.isinf(cells.values)).any():
        raise ValueError(
            f"`depth` must be each sample's number of sequenced reads, but column {cells.name!r} holds "
            f"{cells.show(wrong)}. Correct that, or leave `depth` out."
        )
    if table_kind == "proportions" and (few := cells.values < table.getnnz(axis=0)).any():
        raise ValueError(
            f"`depth` column {cells.name!r} holds {cells.show(few)}, which is fewer reads than the sample has "
            "features. Give the number of reads that each sample's counts were divided by, not thousands or millions."
        )
    return cells.values


def read_denominator(text_or_numbers: Cells, table: sparse.csr_matrix) -> np.ndarray:
    """Each sample's total over its denominator. Taken as a load, that puts each value over the denominator."""
    cells = as_numbers(text_or_numbers, "denominator")
    if (wrong := (cells.values <= 0) | np.isinf(cells.values)).any():
        raise ValueError(
            f"`denominator` must be positive and finite, but column {cells.name!r} holds {cells.show(wrong)}. Correct "
            "that, or empty the cell to leave its sample out."
        )
    return np.ones(table.shape[0]) @ table / cells.values


def _as_many_or_more(hits: int, drawn: int, marked: int, n: int) -> float:
    """The hypergeometric tail. scipy.stats has it, but is slow to import."""
    return sum(comb(marked, k) * comb(n - marked, drawn - k) for k in range(hits, min(drawn, marked) + 1)) / comb(
        n, drawn
    )


def _refuse_under_limit(cells: Cells) -> None:
    """The limit is the user's to give: the lowest load that was measured may lie far above it."""
    under = cells.values == 0 if cells.numeric else np.array([bool(UNDER_LIMIT.fullmatch(v)) for v in cells.values])
    if under.any():
        raise ValueError(
            f"`load` column {cells.name!r} holds {cells.show(under)}, which may be loads too low to measure. Do not "
            f"empty those cells: that would hide the lowest loads, and make a fall seem smaller. {UNDER_LIMIT_CURE} "
            "Leave a cell empty only if the sample was never measured, and remove blanks from the table."
        )


def _doubts(cells: Cells, table: sparse.csr_matrix) -> list[Remark]:
    def warning(fault: str, cure: Cure | None = None) -> list[Remark]:
        return [Remark(f"`load` column {cells.name!r} {fault}", "doubtful_load", cure, [cells.name])]

    low, high = cells.values.min(), cells.values.max()
    if low == high:
        return warning(f"is {low:g} in every sample, so the changes are those of relative abundance.", {"load": None})
    if _is_depth(cells, table):
        return warning(
            f"runs from {low:,.10g} to {high:,.10g} and seems to hold each sample's number of reads. Sequencing depth "
            "does not measure load: used as one, it makes every feature change with depth, and the findings false. "
            "Leave `load` out, or give a load measured by qPCR, flow cytometry or the like.",
            {"load": None},
        )
    if high <= HIGHEST_LOG and (high < NARROWEST_FOLD * low or LOG_IN_NAME.search(cells.name)):
        return warning(
            f"runs from {low:g} to {high:g}, as logarithms would, but was used as the amount itself. If it holds logs, "
            "the results are wrong: undo the log and run again."
        )
    return []


def _is_depth(cells: Cells, table: sparse.csr_matrix) -> bool:
    """A table that was scaled to its load has the same totals too, but does not rise in steps of one read."""
    load, totals = cells.values, np.ones(table.shape[0]) @ table
    follows = np.log(load / totals).std() < CLOSE_TO_DEPTH * np.log(totals).std()
    if mentions(cells.name, DEPTH_WORDS) and not (load % 1).any():
        return True
    tried = np.arange(len(load))[:: -(-len(load) // SAMPLES_TRIED)]
    by_sample = table[:, tried].tocsc()
    samples = np.split(by_sample.data, by_sample.indptr[1:-1])
    if follows and _are_reads(samples):
        return True
    return _are_reads([values * scale for values, scale in zip(samples, (load / totals)[tried], strict=True)])


def _are_reads(samples: list[np.ndarray]) -> bool:
    """Whole numbers, of which in most samples some are one apart."""
    if any(np.abs(values - np.rint(values)).max() > 0.05 for values in samples):
        return False
    return 2 * sum(np.diff(np.unique(np.rint(values)), prepend=0).min() <= 1 for values in samples) > len(samples)
