"""What the design lost when samples were left out, and why they were."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from ...record import Remark
from ..metadata.columns import Cells, as_label
from ..wording import counted, listed

MOST_LEVELS = 5  # a numeric column with more distinct values has a range to lose, not groups
MOST_LOST = 0.5  # of a group's samples, a range, or the repeated subjects: beyond this it is another study
CURE = "Fill in what they lack; or, if it is a column that the model can do without, leave that column out."


def tally(reasons: Iterable[str]) -> str:
    return listed(f"{reason} ({counted(n, 'sample')})" for reason, n in Counter(reasons).most_common())


def after_losses(left_out: Mapping[str, str]) -> str:
    """A sentence for a refusal of the design, which leaving samples out may have brought about."""
    return (
        f"This is after leaving out {counted(len(left_out), 'sample')}: {tally(left_out.values())}. If that is the "
        f"cause: {CURE[0].lower()}{CURE[1:]}"
    )


def check_losses(cells: Cells, left_out: Mapping[str, str], tested: bool) -> list[Remark]:
    """`cells` covers the table's samples. Refuses if what remains of the column cannot be fitted."""
    cells, gone = _filled(cells, left_out)
    if not gone.any():
        return []
    values, codes = cells.distinct()
    before, after = np.bincount(codes), np.bincount(codes[~gone], minlength=len(values))
    grouped = not cells.numeric or len(values) <= MOST_LEVELS
    lost = after < (1 - MOST_LOST) * before if tested else after == 0
    lost |= tested & (after == 1) & (before > 1)

    def loss(levels: np.ndarray) -> str:
        parts = listed(
            f"{'all' if after[i] == 0 else f'{before[i] - after[i]} of the'} {counted(before[i], 'sample')} with "
            f"{as_label(values[i])!r}"
            for i in np.flatnonzero(levels)
        )
        return f"Column {cells.name!r} lost {parts}. {_why(cells, gone & levels[codes], left_out)}"

    if (after > 0).sum() == 1 < len(values):
        only = as_label(values[after.argmax()])
        raise ValueError(f"{loss(after == 0)} That leaves only {only!r}, so there is nothing to compare. {CURE}")
    lone = (after == 1) & (before > 1)
    if tested and lone.any() and (not cells.numeric or (after > 0).sum() == 2):
        raise ValueError(f"{loss(lone)} One sample cannot be tested. {CURE}")
    if grouped and lost.any():
        message = f"{loss(lost)} The results describe the rest. {CURE}"
        return [Remark(message, "design_changed" if tested else None, columns=[cells.name])]
    if not grouped and tested and np.ptp(kept := values[after > 0]) < (1 - MOST_LOST) * np.ptp(values):
        message = (
            f"Column {cells.name!r} runs from {values[0]:g} to {values[-1]:g}, but only from {kept[0]:g} to "
            f"{kept[-1]:g} in the samples used. {_why(cells, gone, left_out)} {CURE}"
        )
        return [Remark(message, "design_changed", columns=[cells.name])]
    return []


def check_lost_repeats(cells: Cells, left_out: Mapping[str, str]) -> list[Remark]:
    """Warn if most subjects lost their repeated samples, as when a column is empty at one of two visits."""
    cells, gone = _filled(cells, left_out)
    codes = cells.distinct()[1]
    before, after = ((np.bincount(these) > 1).sum() for these in (codes, codes[~gone]))
    if after >= (1 - MOST_LOST) * before:
        return []
    message = (
        f"In `subject` column {cells.name!r}, {counted(before, 'subject')} had repeated samples and only {after} "
        f"still have. {_why(cells, gone, left_out)} {CURE}"
    )
    return [Remark(message, "design_changed", columns=[cells.name])]


def _filled(cells: Cells, left_out: Mapping[str, str]) -> tuple[Cells, np.ndarray]:
    """The cells that hold a value, and which of them are of samples that were left out."""
    cells = cells.take(np.flatnonzero(~cells.empty))
    return cells, np.fromiter(map(left_out.__contains__, cells.sample_ids), bool, len(cells.values))


def _why(cells: Cells, gone: np.ndarray, left_out: Mapping[str, str]) -> str:
    return f"Samples were left out for having {tally(left_out[name] for name in sorted(cells.sample_ids[gone]))}."
