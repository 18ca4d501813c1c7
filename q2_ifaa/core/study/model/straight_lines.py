"""Numbers that were fitted as one slope, but may stand for groups, such as sequencing runs, or act along a curve."""

from __future__ import annotations

import numpy as np

from ...record import Also, Remark
from ..aligned import Aligned, Column
from ..metadata.column_names import AMOUNTS, LABELS, TIMES, mentions
from ..metadata.columns import as_label
from ..metadata.dates import check_numbered_dates
from ..wording import listed
from .curves import place_knots, spline_basis
from .design import Design
from .lack_of_fit import LackOfFit
from .terms import partners

MOST_CODES = 12  # more distinct numbers are a measurement, unless the column's name says otherwise
MOST_STEPS = 5  # a time or dose with more values than this was meant as a slope, however well one fits
FEWEST_OFF_LINE = 3


def check_lines(study: Aligned, design: Design) -> list[Remark]:
    """Remarks on the numeric columns that are fitted as one slope, where groups or a curve might serve better."""
    remarks, fit = [], LackOfFit(study.table.values, design)
    for column in (column for column in study.columns if not column.points):
        on_groups = _check_groups(fit, column)
        remark = on_groups if on_groups and on_groups.code else _check_curve(study, fit, column) or on_groups
        remarks += [remark] if remark else []
    return remarks


def _check_curve(study: Aligned, fit: LackOfFit, column: Column) -> Remark | None:
    """Where its slope is reported, try a curve; in an interaction, one for each group."""
    others = partners(study, column)
    if not (column.tested or others) or not (knots := place_knots(column.values)):
        return None
    groups = [other.values == level for other in others for level in range(len(other.levels))]
    basis = spline_basis(knots, column.values).T
    if (curved := fit.features_off_line(np.vstack([basis, *(basis * g for g in groups)]))) < FEWEST_OFF_LINE:
        return None
    message = (
        f"Column {column.name!r} is fitted as a straight line, but {curved} of the commonest features clearly follow "
        "it along a curve. A slope misses a change that comes and goes, and misstates one that levels off. Name the "
        "column in `smooth`."
    )
    return Remark(message, "curved", {"smooth": Also([column.name])}, [column.name])


def _check_groups(fit: LackOfFit, column: Column) -> Remark | None:
    """A warning where a column's name or the table shows that they are groups; else a note, unless it is an amount."""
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
    off_line = 0 if label and not amount else fit.features_off_line(np.eye(len(values))[codes].T)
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
    if bent and not label:
        message += " If they are amounts or times, name it in `smooth` for a curve."
    code = "numbered_groups" if bent or (label and not amount) else None
    return Remark(message, code, {"categorical": Also([column.name])}, [column.name])
