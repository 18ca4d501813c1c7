"""Words and numbers that people write for "missing". Only an empty cell is taken for it; the others are pointed out."""

from __future__ import annotations

import re

import numpy as np

from ...record import Remark
from ..wording import folded
from .column_names import TIMES, mentions
from .columns import Cells, as_label

WORDS = frozenset(  # folded, so "" is a lone stop
    {"na", "n/a", "n.a", "#n/a", "<na>", "nan", "nd", "n.d", "null", "#null!", "-", "--", "", "?", "#value!", "#div/0!"}
    | {"missing", "unknown", "unk", "unspecified", "no data", "tbd", "restricted access"}
    | {f"not {word}" for word in ("applicable", "available", "collected", "determined", "known", "measured")}
    | {f"not {word}" for word in ("provided", "recorded", "reported")}
)
# -9, -88, 99, 998, 9999, 777, 999.9: seldom measured, and what codebooks prescribe.
CODE = re.compile(r"-9|-(\d)\1+|-9+[78]|99(\.9+)?|9{2,}[789](\.9+)?|([78])\4{2,}")
# Codes too, but as often real values.
MAYBE_CODE = re.compile(r"-[1-8]|9|9\.9+|77|88|9[78]")
MOST_MISSING = 0.25  # a value that may be real and is commoner than this is a group, such as the untreated
FEWEST_MEASURED = 8  # distinct values; with fewer, an isolated one is part of a design, as the top dose is
# How far a value must lie beyond all the others, in their standard deviations. Real tails seldom leave a gap of 1.
GAP_IF_REPEATED, GAP_IF_ALONE, GAP_IF_ANY_NUMBER = 1.25, 3.0, 5.0


def means_missing(label: str) -> bool:
    word = folded(label).replace("_", " ")
    return word in WORDS or word.startswith("missing:") or bool(CODE.fullmatch(word))


def check_missing_codes(cells: Cells) -> list[Remark]:
    """Warn of numbers that stand apart from the rest of a column as codes do."""
    values, sizes = np.unique(cells.values, return_counts=True)
    shaped = _look_like_codes(values)
    coded = shaped & (_gaps(values, sizes, ~shaped) > np.where(sizes > 1, GAP_IF_REPEATED, GAP_IF_ALONE))
    is_time = mentions(cells.name, TIMES)  # where 0 and -1 are the start and the day before it
    if not is_time:
        coded |= _negative_codes(values, sizes, shaped)
    for end in np.flatnonzero(~coded)[[0, -1]]:
        rest = ~coded & (np.arange(len(values)) != end)
        coded[end] = not (is_time and abs(values[end]) < 10) and _stands_apart(end, values, sizes, rest)
    return _warning(cells, np.isin(cells.values, values[coded]))


def _look_like_codes(values: np.ndarray) -> np.ndarray:
    shaped = (values >= 99) | ((values < 0) & (values % 1 == 0))  # as every `CODE` is; the rest need not be spelt out
    shaped[shaped] = [bool(CODE.fullmatch(as_label(value))) for value in values[shaped].tolist()]
    return shaped


def _negative_codes(values: np.ndarray, sizes: np.ndarray, shaped: np.ndarray) -> np.ndarray:
    """Codes such as -1 and -9 in a column that is otherwise never negative, however close they lie."""
    small = (values < 0) & (values > -9) & (values % 1 == 0)
    rest = ~shaped & ~small
    if not rest.any() or values[rest][0] < 0:
        return np.zeros(len(values), dtype=bool)
    if not small.any():
        return values < 0
    # A signed measurement passes through 0. An amount stops short of it, or piles up there.
    stops = values[rest][0] > 1 or (values[sizes.argmax()] == 0 and small.sum() == 1)
    return (values < 0) & (stops and rest.sum() >= FEWEST_MEASURED and sizes[small].sum() <= MOST_MISSING * sizes.sum())


def _stands_apart(end: int, values: np.ndarray, sizes: np.ndarray, rest: np.ndarray) -> bool:
    """Whether the lowest or highest value is a code, though it could be real."""
    value, repeated, measured = values[end], sizes[end] > 1, rest.sum() >= FEWEST_MEASURED
    gap, few = _gaps(values, sizes, rest)[end], sizes[end] <= MOST_MISSING * sizes.sum()
    if value == 0:
        return bool(few and measured and gap > (GAP_IF_REPEATED if repeated else GAP_IF_ALONE))
    if MAYBE_CODE.fullmatch(as_label(float(value))):
        return bool(few and gap > GAP_IF_ALONE)
    # On a log scale too, since a skewed measurement, repeated for each sample of a subject, leaves wide gaps.
    log_gap = _gaps(np.arcsinh(values), sizes, rest)[end]
    return bool(repeated and measured and value % 1 == 0 and gap > GAP_IF_ANY_NUMBER and log_gap > GAP_IF_ALONE)


def check_missing_amounts(cells: Cells) -> list[Remark]:
    """The same for positive amounts, which spread over orders of magnitude."""
    values, sizes = np.unique(cells.values, return_counts=True)
    shaped = (values == 1) | _look_like_codes(values)
    return _warning(cells, np.isin(cells.values, values[_gaps(np.log(values), sizes, ~shaped) > GAP_IF_ALONE]))


def _gaps(values: np.ndarray, sizes: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """How far each value lies outside the `rest`, in their standard deviations."""
    if rest.sum() < 2:
        return np.zeros(len(values))
    others = np.repeat(values[rest], sizes[rest])
    return np.maximum(np.maximum(others[0] - values, values - others[-1]), 0) / others.std()


def _warning(cells: Cells, coded: np.ndarray) -> list[Remark]:
    if not coded.any():
        return []
    others = cells.values[~coded]
    message = (
        f"Column {cells.name!r} holds {cells.show(coded)}, while its other values run from {others.min():g} to "
        f"{others.max():g}. All were used as measurements. If such a number is a code for a missing value, the results "
        "are wrong: empty those cells and run again."
    )
    return [Remark(message, "missing_code", columns=[cells.name])]
