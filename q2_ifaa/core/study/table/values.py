"""Feature tables: from what the caller has to a checked, sparse `Table`, and parts of one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ...datatypes import Table
from ..wording import quoted


def as_table(table: pd.DataFrame | Table) -> Table:
    """A samples-by-features DataFrame, or a `Table`, as a checked `Table` in the same order.

    Its values are float64 with sorted indices and no stored zeros. The input is never changed, but may be shared.
    """
    if isinstance(table, pd.DataFrame):
        features, samples = as_names(table.columns, "feature id", "table"), as_names(table.index, "sample id", "table")
    elif isinstance(table, Table):
        features = as_names(table.feature_ids, "feature id", "table")
        samples = as_names(table.sample_ids, "sample id", "table")
    else:
        raise ValueError(
            f"The table must be a pandas DataFrame of samples by features, or a Table, not {type(table).__name__}."
        )
    if not features or not samples:
        raise ValueError(
            f"The table is empty (samples: {len(samples)}, features: {len(features)}). Check how it was filtered."
        )
    values = _canonical(_from_frame(table) if isinstance(table, pd.DataFrame) else table.values)
    if values.shape != (len(features), len(samples)):
        raise ValueError(
            f"The table's values have shape {values.shape}, but it names {len(features)} features and "
            f"{len(samples)} samples. A Table holds features in rows and samples in columns."
        )
    checked = Table(values, features, samples)
    if isinstance(table, Table):
        checked = replace(checked, relative=table.relative, parents=table.parents)
    _check_values(checked)
    return checked


def as_names(labels: Iterable[object], what: str, where: str) -> list[str]:
    """Labels as text, each different."""
    names = list(map(str, labels.tolist() if isinstance(labels, pd.Index) else labels))
    if len(set(names)) < len(names):
        repeated = [name for name, times in Counter(names).items() if times > 1]
        raise ValueError(f"The {where} repeats the {what} {quoted(repeated)}. Rename or merge the repeats.")
    return names


def sort_order(names: list[str]) -> np.ndarray:
    return np.array(sorted(range(len(names)), key=names.__getitem__), dtype=np.intp)


def take(table: Table, features: np.ndarray, samples: np.ndarray) -> Table:
    """These rows and columns of a table, in this order."""
    values = table.values
    if not np.array_equal(features, np.arange(values.shape[0])):
        values = values[features]
    if not np.array_equal(samples, np.arange(values.shape[1])):
        values = values.tocsc()[:, samples].tocsr()  # converting sorts the indices in linear time
    names = [table.feature_ids[i] for i in features.tolist()], [table.sample_ids[i] for i in samples.tolist()]
    return Table(values, *names, table.relative, table.parents)


def _from_frame(frame: pd.DataFrame) -> sparse.csr_matrix:
    dtypes = set(frame.dtypes.to_numpy())
    if all(isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0 for dtype in dtypes):
        return frame.sparse.to_coo().T.tocsr()
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in dtypes):
        dense = frame.to_numpy()
    else:
        dense = _as_numbers(frame)
    return _compress(dense.T) if dense.flags.f_contiguous else _compress(dense).T.tocsr()


def _compress(dense: np.ndarray) -> sparse.csr_matrix:
    """Several times as fast as scipy's own conversion, which goes through coordinates."""
    height, width = dense.shape
    flat = dense.ravel()
    cells = np.flatnonzero(flat != 0)
    data = flat[cells].astype(np.float64, copy=False)
    row_starts = np.arange(height + 1) * width
    indptr = np.searchsorted(cells, row_starts)
    cells -= np.repeat(row_starts[:-1], np.diff(indptr))
    return sparse.csr_matrix((data, cells, indptr), shape=dense.shape)


def _as_numbers(frame: pd.DataFrame) -> np.ndarray:
    dense = np.empty(frame.shape, order="F")
    for position, (feature, cells) in enumerate(frame.items()):
        numbers = pd.to_numeric(cells.to_numpy(dtype=object, na_value=np.nan), errors="coerce").astype(float)
        if len(text := np.flatnonzero(np.isnan(numbers) & cells.notna().to_numpy())):
            raise ValueError(
                f"The table holds {cells.iloc[text[0]]!r} for feature {str(feature)!r} in sample "
                f"{str(frame.index[text[0]])!r}. It must hold only numbers: move ids to the index, and taxonomy or "
                "metadata out of the table."
            )
        dense[:, position] = numbers
    return dense


def _canonical(matrix: sparse.spmatrix) -> sparse.csr_matrix:
    values = sparse.csr_matrix(matrix, dtype=np.float64)
    if not values.has_canonical_format or not values.data.all():
        values = values.copy()
        values.sum_duplicates()
        values.eliminate_zeros()
    return values


def _check_values(table: Table) -> None:
    data = table.values.data
    if len(data) == 0:
        raise ValueError("The table holds only zeros. Check the steps that made it.")
    if data.min() > 0 and data.max() < np.inf:
        return
    if not (finite := np.isfinite(data)).all():
        raise ValueError(
            f"The table holds missing or infinite values: {show_cells(table, ~finite)}. "
            "Write 0 where a feature was not seen."
        )
    raise ValueError(
        f"The table holds negative values: {show_cells(table, data < 0)}. "
        "Give counts or relative frequencies, not logs or centred log-ratios."
    )


def show_cells(table: Table, wrong: np.ndarray) -> str:
    """The first of the stored values marked `wrong`, and how many more there are."""
    values, first = table.values, int(wrong.argmax())
    feature = table.feature_ids[int(np.searchsorted(values.indptr, first, side="right")) - 1]
    more = f" and {wrong.sum() - 1:,} more" if wrong.sum() > 1 else ""
    return f"{values.data[first]:g} for feature {feature!r} in sample {table.sample_ids[values.indices[first]]!r}{more}"
