"""Whole numbers that may stand for groups, such as sequencing runs, and were fitted as one slope."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..aligned import Aligned, Column
from ..metadata.column_names import AMOUNTS, LABELS, TIMES, mentions
from ..metadata.columns import as_label
from ..metadata.dates import check_numbered_dates
from ..remarks import Remark
from ..wording import listed
from .design import Design

MOST_CODES = 12  # more distinct numbers are a measurement, unless the column's name says otherwise
MOST_STEPS = 5  # a time or dose with more values than this was meant as a slope, however well one fits
FEATURES_TRIED = 200  # the commonest; enough to see a batch, at no cost on a large table
SURE = 1e-4  # the p value under which a feature is off the line: chance gives 0.02 such features
FEWEST_OFF_LINE = 3


def check_codes(study: Aligned, design: Design) -> list[Remark]:
    """A warning where a column's name or the table shows that they are groups; else a note, unless it is an amount."""
    return [remark for c in study.columns if not c.levels and (remark := _check(study, design, c))]


def _check(study: Aligned, design: Design, column: Column) -> Remark | None:
    values, codes = np.unique(column.values, return_inverse=True)
    if (
        len(values) < 3
        or 2 * len(values) > len(codes)
        or (values % 1).any()
        or check_numbered_dates(column.name, values)
    ):
        return None
    amount = mentions(column.name, AMOUNTS) or mentions(column.name, TIMES)
    label = mentions(column.name, LABELS)
    if not label and len(values) > (MOST_STEPS if amount else MOST_CODES):
        return None
    off_line = 0 if label and not amount else _features_off_line(study, design, codes)
    bent = off_line >= FEWEST_OFF_LINE
    if amount and not label and not bent:
        return None
    evidence = (
        f", but {off_line} features differ between these values in a way that no slope can follow" if bent else ""
    )
    message = (
        f"Column {column.name!r} is numeric ({listed(map(as_label, values.tolist()))}), so it is fitted as one slope"
        f"{evidence}. If the numbers stand for groups, name the column in `categorical`."
    )
    return Remark(message, "numbered_groups" if bent or (label and not amount) else None)


def _features_off_line(study: Aligned, design: Design, codes: np.ndarray) -> int:
    """The F test for lack of fit, a mean for each value against the model's slope, on centred log counts."""
    if design.wide:
        return 0
    table = study.table.values
    dense = table[np.argsort(-np.diff(table.indptr), kind="stable")[:FEATURES_TRIED]].toarray()
    model, groups, subjects = design.matrix.T, np.eye(codes.max() + 1)[codes].T, design.subjects
    seen = dense > 0
    logs = np.log(dense, where=seen, out=np.zeros_like(dense))
    logs -= logs.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    logs -= _centres(logs, seen)
    if subjects is not None and np.allclose(subjects.centre(groups), 0):  # then only subjects are independent
        logs, seen = subjects.mean(logs * seen, seen), subjects.sum(seen * 1.0) > 0
        model, groups = subjects.mean(model), subjects.mean(groups)
    p = [_lack_of_fit(row[used], model.T[used], groups.T[used]) for row, used in zip(logs, seen, strict=True)]
    return int((np.array(p) < SURE).sum())


def _centres(logs: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Samples: the median of the features seen."""
    return np.ma.median(np.ma.masked_array(logs, ~seen), axis=0).filled(0)


def _lack_of_fit(y: np.ndarray, model: np.ndarray, groups: np.ndarray) -> float:
    if len(y) <= groups.shape[1]:
        return 1
    fits = []
    for x in (model, np.hstack([model, groups])):
        coefficients, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-9)
        fits.append((((y - x @ coefficients) ** 2).sum(), rank))
    (line, fewer), (means, more) = fits
    if more == fewer or more == len(y) or means < 1e-12:
        return 1
    return special.fdtrc(more - fewer, len(y) - more, max(line - means, 0) / (more - fewer) / (means / (len(y) - more)))
