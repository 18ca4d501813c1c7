"""Text in a column of numbers, which makes QIIME 2 read the whole column as categorical."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from ...record import Remark
from ..wording import quoted
from .column_names import AMOUNTS, LABELS, TIMES, mentions
from .columns import Cells
from .missing_values import means_missing

NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*", re.ASCII)
# A decimal comma, a thousands separator, a limit of detection, a percentage or a typographic minus.
NEAR_NUMBER = re.compile(r"\s*[<>≤≥~]?=?\s*[-+−]?(\d+([.,' \u00a0\u202f]\d+)*|[.,]\d+)([eE][-+]?\d+)?\s*%?\s*")
MOST_CODES = 5  # more distinct numbers than this, beside a stray, are measurements and not the codes of groups
AS_NUMBERS = "convert it with pandas.to_numeric(), or write 'numeric' under its name in the file's '#q2:types' row"
CURE = "Leave a cell empty where the value is missing, and write each number plainly, as in 1234.5."


def check_strays(whole: Cells, used: Cells) -> list[str]:
    """Refuse a categorical column that was meant to be numeric; give notes where it might have been.

    `whole` has every row of the metadata, since a stray in a sample that is not used has the same effect.
    """
    if whole.declared:
        return check_missing_labels(used)
    sizes = Counter(whole.values[~whole.empty])
    numbers = {label for label in sizes if NUMBER.fullmatch(label)}
    near = {label for label in sizes.keys() - numbers if NEAR_NUMBER.fullmatch(label)}
    gaps = {label for label in sizes if means_missing(label)}
    words = sizes.keys() - numbers - near - gaps
    strays = sizes.keys() - numbers
    if len(numbers) == len(sizes):  # see `check_numbers_as_text`
        return check_missing_labels(used)

    figures = numbers | near
    if len(figures) >= 2 and len(figures) > 2 * len(words):
        fractions = any("." in label or "," in label for label in figures)
        lone_stray = sum(sizes[label] for label in strays) == 1 and used.holding(strays).any()
        if len(figures) > MOST_CODES or (fractions and len(figures) > 2) or lone_stray:
            raise ValueError(
                f"Column {whole.name!r} looks numeric, but was read as {len(sizes)} categories because it holds "
                f"{whole.show(whole.holding(strays))}. {CURE}{_on_limits(strays)} If these are meant as categories, "
                "name the column in `categorical`."
            )
        return [
            f"Column {whole.name!r} is fitted as categories, and holds {whole.show(whole.holding(strays))} among "
            f"numbers. If it should be numeric: {CURE[0].lower()}{CURE[1:]}"
        ]
    return check_missing_labels(used)


def check_numbers_as_text(cells: Cells, levels: tuple[str, ...]) -> list[Remark]:
    """Warn of measurements that came as text. It is no refusal, since a file may have declared them categorical."""
    figures = [level for level in levels if not means_missing(level) or NUMBER.fullmatch(level)]
    if cells.declared or len(figures) <= 2 or not all(map(NUMBER.fullmatch, figures)):
        return []
    amount = mentions(cells.name, AMOUNTS | TIMES)
    many = len(figures) > MOST_CODES or any("." in figure for figure in figures)
    if not amount and (not many or mentions(cells.name, LABELS) or any(re.match(r"0\d", f) for f in figures)):
        return []
    message = (
        f"Column {cells.name!r} looks numeric ({quoted(levels)}), but is given as text, so it is read as "
        f"{len(levels)} categories in no order. If it holds measurements, {AS_NUMBERS}. If these are meant as "
        "categories, name the column in `categorical`."
    )
    return [Remark(message, "numbers_as_levels" if many else None, columns=[cells.name])]


def check_missing_labels(used: Cells) -> list[str]:
    if suspects := set(filter(means_missing, set(used.values))):
        return [
            f"Column {used.name!r} holds {used.show(used.holding(suspects))}, fitted as a level like any other. If "
            "that means a missing value, leave the cell empty."
        ]
    return []


def _on_limits(strays: Collection[str]) -> str:
    if not any(label.lstrip().startswith(tuple("<>≤≥")) for label in strays):
        return ""
    return " A value beyond a limit is not missing: write the limit itself."


def as_numbers(cells: Cells, role: str) -> Cells:
    """A column that must be numeric."""
    if cells.numeric:
        return cells
    if (strays := np.array([not NUMBER.fullmatch(label) for label in cells.values])).any():
        raise ValueError(f"`{role}` needs numbers, but column {cells.name!r} holds {cells.show(strays)}. {CURE}")
    return Cells(cells.name, cells.sample_ids, cells.values.astype(np.float64), declared=False)
