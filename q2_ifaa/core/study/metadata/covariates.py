"""Tested and adjusting columns: whether each can be fitted, and its levels."""

from __future__ import annotations

import numpy as np

from ...record import Remark
from ..aligned import Column
from ..wording import folded, quoted
from .columns import Cells, as_label
from .dates import check_numbered_dates, check_written_dates, holds_dates
from .missing_values import check_missing_codes
from .text_in_numbers import AS_NUMBERS, NUMBER, check_missing_labels, check_numbers_as_text, check_strays


def read_covariate(whole: Cells, rows: np.ndarray, tested: bool, compared: bool) -> tuple[Column, list[Remark]]:
    """The column over the metadata's `rows`, with its first level as the baseline, and remarks on it.

    It is `compared` if it is tested or in an interaction.
    """
    used = whole.take(rows)
    dated = not used.numeric and holds_dates(used)
    notes = [] if used.numeric else check_missing_labels(used) if dated else check_strays(whole, used)
    distinct, codes = used.distinct()
    sizes = np.bincount(codes)
    if len(distinct) == 1:
        raise ValueError(
            f"Column {used.name!r} is {as_label(distinct[0])!r} in all {len(rows)} usable samples, so it has no "
            "effect to estimate. Take it out of the model."
        )
    if used.numeric:
        if (infinite := np.isinf(used.values)).any():
            raise ValueError(f"Column {used.name!r} holds {used.show(infinite)}. Correct the value, or empty the cell.")
        if len(distinct) == 2:
            notes += _check_lone_samples(used, sizes[codes] == 1, compared, [])
        remarks = check_missing_codes(used) or check_numbered_dates(used.name, distinct)
        return Column(used.name, tested, used.values), [*remarks, *map(Remark, notes)]

    levels = tuple(distinct)
    remarks = check_written_dates(used, levels, sizes, compared) if dated else check_numbers_as_text(used, levels)
    twins = case_twins(used.name, levels)
    hints = [] if dated else [remark.message for remark in remarks]
    _check_grouping(used.name, levels, sizes)
    notes += twins + _check_lone_samples(used, sizes[codes] == 1, compared, twins + hints)
    return Column(used.name, tested, codes, levels), [*remarks, *map(Remark, notes)]


def case_twins(name: str, labels: tuple[str, ...]) -> list[str]:
    """Notes on labels that may be one, typed two ways. They are kept apart, since 'Aa' and 'aa' may be genotypes."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(folded(label), []).append(label)
    return [
        f"In column {name!r}, {quoted(group)} differ only in letter case or typography, and count as different. If "
        "they are the same, spell them alike."
        for group in spellings.values()
        if len(group) > 1
    ]


def _check_grouping(name: str, levels: tuple[str, ...], sizes: np.ndarray) -> None:
    """Refuse labels that most samples share with no other."""
    if 2 * (sizes == 1).sum() <= sizes.sum():
        return
    if all(NUMBER.fullmatch(level) for level in levels):
        cure = f"It looks numeric. If it holds measurements, leave it out of `categorical`, and {AS_NUMBERS}."
    else:
        cure = "Take it out of the model, or merge its labels into a few groups."
    raise ValueError(
        f"Column {name!r} has {len(levels)} different labels in {sizes.sum()} samples ({quoted(levels)}), so it does "
        f"not sort them into groups. {cure}"
    )


def _check_lone_samples(cells: Cells, alone: np.ndarray, tested: bool, hints: list[str]) -> list[str]:
    if not alone.any():
        return []
    fact = f"Column {cells.name!r} has a level with only one sample: {cells.show(alone)}."
    if tested:
        cure = "One sample cannot be tested. Merge the level with another, or empty the cell to leave the sample out."
        raise ValueError(" ".join([fact, cure, *hints]))
    return [f"{fact} Adjusting for such a level fits its sample exactly, so that sample adds nothing to the tests."]
