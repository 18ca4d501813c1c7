"""The metadata's columns that the model does not name, read leniently: none of them is ever refused."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..study import Study

MOST_DISTINCT = 0.9  # labels per sample; with more, they are ids or free text
MOSTLY_NUMBERS = 0.5  # of a text column's cells: the rest are words such as "not collected"
MOST_CODES = 10  # different numbers in a text column; with more they are measurements, not labels
NUMBER = re.compile(r" *[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)? *")


@dataclass(frozen=True)
class Unnamed:
    """One column, over the samples used."""

    name: str
    values: np.ndarray  # samples: numbers, or codes from 0 up for labels; NaN in a gap
    is_labels: bool
    numbers: np.ndarray | None = None  # the cells as written, where numbers are taken for labels
    gaps_as_none: bool = False  # `values` only say which cells are filled

    @cached_property
    def filled(self) -> np.ndarray:
        return ~np.isnan(self.values)

    @cached_property
    def codes(self) -> np.ndarray:
        """The labels of the `filled` samples."""
        return self.values[self.filled].astype(np.intp)

    @cached_property
    def width(self) -> int:
        """The coefficients that adjusting for it takes."""
        return int(self.codes.max()) if self.is_labels else 1

    def coded(self) -> np.ndarray:
        """Filled samples x columns, as a model would hold it."""
        if self.is_labels:
            return (self.codes[:, None] == np.arange(1, self.width + 1)).astype(float)
        numbers = self.values[self.filled]
        numbers = numbers / np.abs(numbers).max()  # or the squares of huge numbers overflow
        numbers -= numbers.sum() / len(numbers)
        return (numbers / np.sqrt(numbers @ numbers / len(numbers)))[:, None]

    @cached_property
    def as_labels(self) -> Unnamed | None:
        """Itself if it holds labels. Whole numbers that repeat may be the labels of subjects or batches too."""
        if self.is_labels:
            return self
        if (self.values[self.filled] % 1).any():
            return None
        labels = replace(self, values=_codes(self.values, self.filled), is_labels=True, numbers=self.values)
        return labels if labels.width > 1 and labels.repeats else None  # two numbers are one model, read either way

    @property
    def repeats(self) -> bool:
        return self.width < MOST_DISTINCT * len(self.codes) - 1


def named_columns(study: Study) -> list[str]:
    settings = study.settings
    roles = dict.fromkeys([settings.subject, settings.cluster, settings.load, settings.depth, settings.denominator])
    return [*(column.name for column in study.columns), *(name for name in roles if name is not None)]


def read_column(name: str, series: pd.Series, rows: np.ndarray) -> Unnamed:
    return Unnamed(name, *_read(series, rows))


def _read(series: pd.Series, rows: np.ndarray) -> tuple[np.ndarray, bool]:
    """The values, and whether they are labels."""
    if series.dtype.kind in "iuf":
        numbers = np.array(series if isinstance(series.dtype, np.dtype) else series.astype(float), dtype=float)[rows]
        return np.where(np.isfinite(numbers), numbers, np.nan), False
    cells = series.to_numpy()[rows]
    try:
        codes, labels = pd.factorize(cells)
    except TypeError:  # cells such as lists
        codes, labels = pd.factorize(np.array([*map(str, cells)], dtype=object))
    texts = [*map(str, labels), ""]  # an empty cell has the code -1
    filled = np.array([bool(text.strip()) for text in texts])[codes]
    if len(labels) > MOST_CODES and not isinstance(series.dtype, pd.CategoricalDtype):
        numbers = np.array([float(text) if NUMBER.fullmatch(text) else np.nan for text in texts])[codes]
        if np.isfinite(numbers).sum() > MOSTLY_NUMBERS * filled.sum():
            return np.where(np.isfinite(numbers), numbers, np.nan), False
    return codes.astype(float) if filled.all() else _codes(codes, filled), True


def _codes(values: np.ndarray, filled: np.ndarray) -> np.ndarray:
    codes = np.full(len(values), np.nan)
    codes[filled] = pd.factorize(values[filled])[0]
    return codes
