"""Columns of a table that are not features: sample ids, row numbers and metadata."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from ...datatypes import Table
from ...record import Remark
from ..wording import listed, quoted

# QIIME 2's headers for ids, and what pandas and R call an index that they saved.
ID_HEADER = re.compile(
    r"#?(sample|subject)?[ ._-]?(id|name|number|no)|#?sample|index|level_0|unnamed: 0", re.IGNORECASE
)
FEWEST_IN_A_RUN = 8  # consecutive whole numbers in so many samples are no counts
SHARED = 0.8  # of a column's values that are also in a metadata column, for the two to be the same ids


def check_no_id_column(given: pd.DataFrame | Table, table: Table, metadata: pd.DataFrame) -> list[Remark]:
    """Refuse a table that holds its sample ids as a feature, as one read without an index does."""
    numbered = isinstance(given, pd.DataFrame) and given.index.name is None and given.index.dtype.kind in "iu"
    n = len(table.sample_ids)
    full = np.flatnonzero(np.diff(table.values.indptr) >= n - 1)  # ids may start at 0
    suspects = [row for row in full.tolist() if numbered or ID_HEADER.fullmatch(table.feature_ids[row])]
    numbers = [_as_numbers(column) for _, column in metadata.items()] if numbered else []
    for row in suspects:
        name, values = table.feature_ids[row], table.values[row].toarray().ravel()
        if len(np.unique(values)) == n and (
            ID_HEADER.fullmatch(name)
            or (n >= FEWEST_IN_A_RUN and (np.diff(np.sort(values)) == 1).all())
            or any(np.isin(values, column).mean() >= SHARED for column in numbers)
        ):
            raise ValueError(
                f"The table's column {name!r} holds sample ids or row numbers ({listed(f'{v:.15g}' for v in values)}), "
                "not counts. Make the sample ids the index of both the table and the metadata, with set_index() or "
                "read_csv(index_col=0), and drop any other such column."
            )
    if numbered and table.sample_ids == list(map(str, range(n))) and metadata.index.name is None:
        return [Remark("The table has no sample ids, so its rows were matched to the metadata's by their numbers.")]
    return []


def check_no_metadata(
    table: Table, metadata: pd.DataFrame, rows: np.ndarray, references: Collection[str]
) -> list[Remark]:
    """Warn of features that repeat a metadata column, name and values. The table's samples are its `rows`."""
    names = set(metadata.columns).difference(references)
    copies = [
        name
        for row, name in enumerate(table.feature_ids)
        if name in names
        and np.allclose(table.values[row].toarray().ravel(), np.nan_to_num(_as_numbers(metadata[name])[rows]))
    ]
    message = (
        f"The table has features with the same name and values as the metadata's columns: {quoted(copies)}. They were "
        "analysed as features. If they are not, drop them from the table."
    )
    return [Remark(message, "metadata_in_table")] if copies else []


def _as_numbers(column: pd.Series) -> np.ndarray:
    return pd.to_numeric(column.to_numpy(dtype=object, na_value=np.nan), errors="coerce").astype(float)
