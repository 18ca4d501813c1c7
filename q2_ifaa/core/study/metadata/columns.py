"""The metadata's cells, as numbers or as text."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from ..table.values import as_names
from ..wording import listed


@dataclass(frozen=True)
class Cells:
    """One metadata column."""

    name: str
    sample_ids: np.ndarray
    values: np.ndarray  # samples: float64 with NaN, or str objects with "", where a cell is empty
    declared: bool  # categorical for certain; QIIME 2 does not pass on whether it was told so or guessed

    @property
    def numeric(self) -> bool:
        return self.values.dtype != object

    @property
    def empty(self) -> np.ndarray:
        return np.isnan(self.values) if self.numeric else self.values == ""

    def distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """The sorted values, and each cell's position among them."""
        return np.unique(self.values, return_inverse=True) if self.numeric else distinct_labels(self.values)

    def take(self, rows: np.ndarray) -> Cells:
        return Cells(self.name, self.sample_ids[rows], self.values[rows], self.declared)

    def holding(self, labels: Collection[str]) -> np.ndarray:
        """Samples, bool: the cells of a text column that hold one of these labels."""
        return np.fromiter(map(labels.__contains__, self.values), bool, len(self.values))

    def show(self, which: np.ndarray) -> str:
        """The cells that a mask marks, for a message."""
        cells = sorted(zip(map(str, self.sample_ids[which]), self.values[which].tolist(), strict=True))
        return listed(f"{as_label(value) if self.numeric else repr(value)} in sample {s!r}" for s, value in cells)


def as_metadata(metadata: pd.DataFrame) -> pd.DataFrame:
    """The metadata with distinct, textual ids and column names."""
    if not isinstance(metadata, pd.DataFrame):
        raise ValueError(
            f"The metadata must be a pandas DataFrame indexed by sample id, not {type(metadata).__name__}. "
            "QIIME 2's Metadata gives one through to_dataframe()."
        )
    if metadata.empty:
        raise ValueError("The metadata is empty. It needs a row for each sample and a column to test.")
    ids = as_names(metadata.index, "sample id", "metadata")
    names = as_names(metadata.columns, "column name", "metadata")
    if ids == metadata.index.tolist() and names == metadata.columns.tolist():
        return metadata
    named = metadata.copy(deep=False)
    named.index, named.columns = pd.Index(ids, dtype=object, name=metadata.index.name), pd.Index(names, dtype=object)
    return named


def read_cells(metadata: pd.DataFrame, name: str, categorical: bool) -> Cells:
    series, ids = metadata[name], metadata.index.to_numpy()
    declared = categorical or isinstance(series.dtype, pd.CategoricalDtype)
    kind, values = pd.api.types.infer_dtype(series, skipna=True), series.to_numpy()
    filled = ~pd.isna(values)
    if not declared and kind in ("integer", "floating", "mixed-integer-float", "decimal"):
        numbers = np.full(len(series), np.nan)
        numbers[filled] = values[filled]
        return Cells(name, ids, numbers, declared=False)
    if not declared and kind.startswith(("date", "time", "period")):
        raise ValueError(
            f"Column {name!r} holds dates or times. Turn them into numbers, such as days since the start; or, to treat "
            "each as a batch or group, name the column in `categorical`."
        )
    text = np.array([label if label.strip() else "" for label in as_labels(series.tolist())], dtype=object)
    text[~filled] = ""
    return Cells(name, ids, text, declared)


def distinct_labels(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `np.unique` with its inverse, which would sort every cell. pandas' factorize would cut text at a NUL."""
    position = {label: i for i, label in enumerate(sorted(set(labels)))}
    return np.array(list(position), dtype=object), np.fromiter(map(position.__getitem__, labels), np.intp, len(labels))


def as_labels(values: Iterable[object]) -> list[str]:
    return [value if type(value) is str else as_label(value) for value in values]


def as_label(value: object) -> str:
    """A value as the user wrote it: 3, not 3.0."""
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
