"""Which samples are used, and why the others are not."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...datatypes import Table
from ..metadata.columns import Cells
from ..wording import counted, folded, listed, quoted
from .lost_samples import tally

FEWEST_SAMPLES = 4  # two groups of two


def metadata_rows(table: Table, metadata: pd.DataFrame) -> np.ndarray:
    """The metadata's row for each of the table's samples."""
    row_of = {name: row for row, name in enumerate(metadata.index.tolist())}
    rows = np.array([row_of.get(name, -1) for name in table.sample_ids])
    if (rows >= 0).all():
        return rows
    if metadata.index.isin(table.feature_ids).sum() > (rows >= 0).sum() and not _numbered(metadata):
        raise ValueError(
            "The table seems to be transposed: the metadata's sample ids are among its features, while its samples "
            f"are {quoted(table.sample_ids)}. Turn it with `qiime feature-table transpose`, or with `.T` in pandas."
        )
    missing = sorted(table.sample_ids[i] for i in np.flatnonzero(rows < 0))
    raise ValueError(
        f"The metadata lacks {len(missing):,} of the table's {counted(len(rows), 'sample')}: {quoted(missing)}. "
        f"{_cure_for_missing(missing, table, metadata)}"
    )


def reasons_to_leave_out(
    table: Table, rows: np.ndarray, needed: Iterable[Cells], references: np.ndarray
) -> dict[str, str]:
    """The first reason against each sample that cannot be used, by sorted id. Refuses if too few remain."""
    if len(present := np.flatnonzero(np.diff(table.values.indptr))) == 1:
        raise ValueError(
            f"The table has only one feature, {table.feature_ids[present[0]]!r}, so no ratio can be taken. Use the "
            "whole table, at a rank that has more features, such as genera."
        )
    reasons: dict[int, str] = {}
    n_present = np.bincount(table.values.indices, minlength=len(rows))
    for sample in np.flatnonzero(n_present < 2):
        reasons[sample] = "only one non-zero feature" if n_present[sample] else "no non-zero feature"

    lacking: dict[int, list[str]] = {}
    for cells in needed:
        empty = cells.empty[rows]
        if empty.all():
            raise ValueError(
                f"Column {cells.name!r} is empty for every sample of the table. Fill it in, or drop it from the model."
            )
        for sample in np.flatnonzero(empty):
            lacking.setdefault(sample, []).append(cells.name)
    for sample, names in lacking.items():
        reasons.setdefault(sample, f"no value for {quoted(names)}")

    if len(references):
        for sample in np.flatnonzero(table.values[references].getnnz(axis=0) == 0):
            reasons.setdefault(sample, "no reference feature present")

    if (usable := len(rows) - len(reasons)) < FEWEST_SAMPLES:
        cure = f"Left out: {tally(reasons.values())}. Fill in or drop what they lack." if reasons else "Add samples."
        raise ValueError(
            f"Only {usable} of the table's {counted(len(rows), 'sample')} can be used, and a model needs at least "
            f"{FEWEST_SAMPLES}. {cure}"
        )
    return dict(sorted((table.sample_ids[sample], reason) for sample, reason in reasons.items()))


def _numbered(metadata: pd.DataFrame) -> bool:
    """Whether the index is pandas' own 0, 1, 2, and so holds no ids."""
    return metadata.index.name is None and metadata.index.tolist() == list(map(str, range(len(metadata))))


def _cure_for_missing(missing: list[str], table: Table, metadata: pd.DataFrame) -> str:
    if _numbered(metadata):
        return "Its rows are only numbered: make the sample ids its index, with set_index()."
    spare = {_loosely(name): name for name in metadata.index.difference(table.sample_ids)}
    if alike := [f"{spare[_loosely(name)]!r} for {name!r}" for name in missing if _loosely(name) in spare]:
        return f"It has {listed(alike)}: spell the ids as the table does."
    if len(missing) == len(table.sample_ids):
        return f"Its ids are {quoted(metadata.index)}: check that the two files are of the same study."
    return "Add them to it, or drop them from the table with `qiime feature-table filter-samples`."


def _loosely(name: str) -> str:
    """An id without what spreadsheets and R change in one: case, punctuation and leading zeros."""
    return "".join(filter(str.isalnum, folded(name))).lstrip("0")
