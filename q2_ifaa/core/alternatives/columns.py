"""The metadata's columns that the model does not name, read leniently: none of them is ever refused."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..study import Study

LEAST_FILLED = 1 / 3  # of the samples; an emptier column speaks of another study than the one that was run
MOSTLY_NUMBERS = 0.5  # of a text column's cells: the rest are words such as "not collected"
MOST_CODES = 10  # different numbers in a text column; with more they are measurements, not labels


@dataclass(frozen=True)
class Unnamed:
    """One column, over the samples used."""

    name: str
    values: np.ndarray  # samples: numbers, or codes from 0 up for labels; NaN in a gap
    is_labels: bool
    numbers: np.ndarray | None = None  # the cells as written, where numbers are taken for labels

    @property
    def filled(self) -> np.ndarray:
        return ~np.isnan(self.values)

    @property
    def codes(self) -> np.ndarray:
        """The labels of the `filled` samples."""
        return self.values[self.filled].astype(np.intp)

    @property
    def width(self) -> int:
        """The coefficients that adjusting for it takes."""
        return int(np.nanmax(self.values)) if self.is_labels else 1

    def coded(self) -> np.ndarray:
        """Filled samples x columns, as a model would hold it."""
        if self.is_labels:
            return (self.codes[:, None] == np.arange(1, self.width + 1)).astype(float)
        numbers = self.values[self.filled]
        numbers = numbers / np.abs(numbers).max()  # or the squares of huge numbers overflow
        return ((numbers - numbers.mean()) / numbers.std())[:, None]

    def as_labels(self) -> Unnamed | None:
        """Whole numbers that repeat may be the labels of subjects or batches."""
        numbers = self.values[self.filled]
        if self.is_labels or (numbers % 1).any():
            return None
        codes = _codes(self.values, self.filled)
        if np.nanmax(codes) < 2 or not _sorts_into_groups(codes):  # two numbers are one model, read either way
            return None
        return replace(self, values=codes, is_labels=True, numbers=self.values)


def named_columns(study: Study) -> list[str]:
    roles = (study.settings.subject, study.settings.cluster, study.settings.load, study.settings.depth)
    return [*(column.name for column in study.columns), *(name for name in roles if name is not None)]


def unnamed_columns(metadata: pd.DataFrame, study: Study) -> Iterator[Unnamed]:
    """By name, less those that can explain nothing: ids, free text, constants and columns that are nearly empty."""
    rows = metadata.index.get_indexer(study.table.sample_ids)
    for name in sorted(set(metadata.columns) - set(named_columns(study))):
        values, is_labels = _read(metadata[name], rows)
        known = values[~np.isnan(values)]
        usable = len(known) >= LEAST_FILLED * len(rows) and known.min() < known.max()
        if usable and (not is_labels or _sorts_into_groups(known)):
            yield Unnamed(name, values, is_labels)


def _read(series: pd.Series, rows: np.ndarray) -> tuple[np.ndarray, bool]:
    if series.dtype.kind in "iuf":
        numbers = series.to_numpy(dtype=float, na_value=np.nan)[rows]
        return np.where(np.isfinite(numbers), numbers, np.nan), False
    cells = series.to_numpy()[rows]
    cells = np.where(pd.isna(cells), "", cells.astype(object)).tolist()
    position: dict[str, int] = {}
    codes = np.array([position.setdefault(str(cell), len(position)) for cell in cells])
    filled = np.array([bool(label.strip()) for label in position])[codes]
    if len(position) > MOST_CODES and series.dtype.kind == "O" and not isinstance(series.dtype, pd.CategoricalDtype):
        numbers = pd.to_numeric(np.array(list(position), dtype=object), errors="coerce").astype(float)[codes]
        if np.isfinite(numbers).sum() > MOSTLY_NUMBERS * filled.sum():
            return np.where(np.isfinite(numbers), numbers, np.nan), False
    return _codes(codes, filled), True


def _codes(values: np.ndarray, filled: np.ndarray) -> np.ndarray:
    codes = np.full(len(values), np.nan)
    codes[filled] = pd.factorize(values[filled])[0]
    return codes


def _sorts_into_groups(codes: np.ndarray) -> bool:
    """Not if nearly all samples have a label to themselves."""
    sizes = np.bincount(codes[~np.isnan(codes)].astype(np.intp))
    return bool(len(sizes) < 0.9 * sizes.sum())
