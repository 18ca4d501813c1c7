"""Dates, which QIIME 2 reads as labels or as numbers. Their order of day and month is never guessed."""

from __future__ import annotations

import re
from datetime import date

import numpy as np

from ...record import Also, Remark
from ..wording import listed, quoted
from .column_names import mentions
from .columns import Cells, as_label
from .missing_values import means_missing

_DAY, _MONTH, _YEAR = r"(0?[1-9]|[12]\d|3[01])", r"(0?[1-9]|1[0-2])", r"(19|20)\d\d"
_ANY_YEAR, _NTH, _SEP, _GAP = r"(19|20)?\d\d", rf"{_DAY}(st|nd|rd|th)?", r"([./_-] ?| )", r"[ ,./_-]"
_NAME = r"(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_SPELLINGS = (
    rf"{_ANY_YEAR}{_SEP}{_MONTH}{_SEP}{_DAY}",
    rf"({_DAY}{_SEP}{_MONTH}|{_MONTH}{_SEP}{_DAY}){_SEP}{_ANY_YEAR}",
    rf"{_YEAR}[/-]{_MONTH}|{_MONTH}[/-]{_YEAR}|{_YEAR}-?(w\d\d|q[1-4])|{_YEAR}年{_MONTH}月({_DAY}日)?",
    rf"({_NTH}{_GAP}*{_NAME}|{_NAME}{_GAP}*{_NTH}{_GAP}){_GAP}*{_ANY_YEAR}|{_YEAR}{_GAP}*{_NAME}({_GAP}*{_DAY})?",
    rf"{_NTH}{_GAP}+{_NAME}|{_NAME}{_GAP}+({_NTH}|{_ANY_YEAR})",
)
_WEEKDAY, _TIME = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", r"(t|,? )\d\d?:\d\d.*"
DATE = re.compile(rf"({_WEEKDAY})?({'|'.join(_SPELLINGS)})\.?({_TIME})?", re.IGNORECASE)

YEARS = range(1990, 2050)  # of sampling; wider, and more ordinary numbers would pass for dates
DIGITS = ("YYYYMMDD", "DDMMYYYY", "MMDDYYYY", "YYYYMM", "YYMMDD", "DDMMYY", "MMDDYY")
# Counts of time since a fixed day, from 2000 to 2040. A slope on them is sound, but its unit may surprise.
CLOCKS = {
    "days, as spreadsheets store dates": (36_526, 51_136),
    "seconds since 1970, as computers store dates": (946_684_800, 2_208_988_800),
    "milliseconds since 1970, as computers store dates": (946_684_800_000, 2_208_988_800_000),
}
CURE = (
    "For a trend, turn them into days since the start. To treat each date as a batch or group, name the column in "
    "`categorical`."
)


def holds_dates(cells: Cells) -> bool:
    """Whether most of a text column's labels are dates."""
    labels = {label for label in set(cells.values) if not means_missing(label)}
    return 2 * sum(bool(DATE.fullmatch(label.strip())) for label in labels) > len(labels)


def check_written_dates(cells: Cells, levels: tuple[str, ...], sizes: np.ndarray, tested: bool) -> list[Remark]:
    """Dates that samples share are fitted as groups. Refuses those that most samples have to themselves."""
    fact = f"Column {cells.name!r} holds dates ({quoted(levels)})"
    lone = (sizes == 1).sum()
    if 2 * lone > sizes.sum() or (tested and lone):
        raise ValueError(
            f"{fact}, and {lone} of the {len(levels)} have only one sample, so they cannot be compared as groups. "
            "Turn them into numbers, such as days since the start, or into periods, such as months."
        )
    if cells.declared:
        return []
    message = f"{fact}, which were fitted as {len(levels)} groups in no order. {CURE}"
    return [Remark(message, "dates" if tested and len(levels) > 2 else None, columns=[cells.name])]


def check_numbered_dates(name: str, values: np.ndarray) -> list[Remark]:
    """`values` are the column's distinct numbers, sorted."""
    named = mentions(name, frozenset({"date"})) and not mentions(name, frozenset({"day", "since", "from"}))
    whole = not (values % 1).any()

    def seems(what: str) -> str:
        return f"Column {name!r} ({listed(map(as_label, values.tolist()))}) seems to hold {what}"

    for unit, (first, last) in CLOCKS.items():
        if first <= values[0] and values[-1] <= last and (named or (whole and len(values) > 2)):
            cure = "To treat each date as a batch or group, name the column in `categorical`."
            return [Remark(f"{seems(unit)}. It was fitted as one slope in that unit. {cure}")]
    layout = next((layout for layout in DIGITS if whole and _spell_dates(values, layout)), None)
    if layout is None and not named:
        return []
    fact = seems(f"dates written as {layout}" if layout else "dates")
    message = f"{fact}, but was fitted as one slope on those numbers, which do not rise evenly with time. {CURE}"
    return [Remark(message, "dates", {"categorical": Also([name])}, [name])]


def _spell_dates(values: np.ndarray, layout: str) -> bool:
    """A leading zero may have been lost, but not from every value."""
    if len(str(int(values[-1]))) != len(layout) and not (len(layout) == 8 and len(str(int(values[-1]))) == 7):
        return False
    for value in values.tolist():
        digits = str(int(value)).zfill(len(layout))
        year, month, day = ("".join(d for d, part in zip(digits, layout, strict=False) if part == p) for p in "YMD")
        try:
            if date(int(year.rjust(3, "0").rjust(4, "2")), int(month), int(day or 1)).year not in YEARS:
                return False
        except ValueError:
            return False
    return True
