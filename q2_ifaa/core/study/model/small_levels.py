"""With `by` or a curve in an interaction, leave out the terms that too few samples stand behind, and keep the rest."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress, product

import numpy as np

from ...record import Also, Cure, Refusal, Remark
from ..aligned import Column
from ..metadata.visits import order_by_names
from ..wording import quoted
from .collinearity import crossed, empty_combinations
from .design import Design
from .terms import Block, Term, block_name
from .testability import subject_faults, subset

ROUNDING = 1e-6


def without_small_levels(design: Design) -> tuple[Design, list[Remark]]:
    """The design without the terms and comparisons that it cannot estimate, and a note on those terms."""
    divided = np.array([len(source) == 2 and any(c.divides for c in source) for source in design.sources])
    if design.wide or not divided.any():
        return design, []
    spared = {column.name for source in compress(design.sources, divided) for column in source}
    columns = ~_repeated(design.matrix, divided)
    narrow = subset(design, columns)

    def usable(contrasts: np.ndarray) -> np.ndarray:
        sound = _estimable(design, contrasts)
        sound[sound] = [not fault for fault in subject_faults(narrow, contrasts[sound][:, columns])]
        return sound

    kept = usable(design.contrasts) & [_in_range(term) for term in design.terms]
    kept |= [term.columns[0].name not in spared for term in design.terms]  # faults in those are refused
    lost = quoted((term.name for term in compress(design.terms, ~kept)), 12)
    cause = "a group that each compares has no samples there, or too few samples or subjects for an estimate of its own"
    pairs = list({block_name(source): source for source in compress(design.sources, divided)}.values())
    cause += next(filter(None, (empty_combinations(*pair) for pair in pairs)), "")
    advice, cure = _shared_baseline(pairs)
    if not kept.any():
        raise Refusal(
            f"None of the terms can be estimated ({lost}): {cause}."
            + (advice or " Check those columns in the metadata, or leave out `by` and `interactions`."),
            cure,
        )
    comparisons = {name: contrasts[usable(contrasts)][:, columns] for name, contrasts in design.comparisons.items()}
    narrow = replace(
        narrow,
        terms=tuple(compress(design.terms, kept)),
        contrasts=narrow.contrasts[kept],
        screen_contrasts=design.screen_contrasts[kept],
        comparisons={name: contrasts for name, contrasts in comparisons.items() if len(contrasts)},
    )
    message = f"These terms are not reported: {lost}. The reason is that {cause}.{advice}"
    remarks = [] if kept.all() else [Remark(message, "baseline_not_shared" if cure else None, cure)]
    if untested := sorted(comparisons.keys() - narrow.comparisons.keys()):
        remarks.append(
            Remark(f"There is no global test of {quoted(untested)}, since some of the levels are too small.")
        )
    return narrow, remarks


def _shared_baseline(pairs: list[Block]) -> tuple[str, Cure | None]:
    """Advice and its cure, where a group loses all its comparisons for want of a default baseline's samples."""
    for column, other in (order for pair in pairs for order in (pair, pair[::-1])):
        if column.tested and not column.chosen and column.levels and other.levels:
            filled = _filled_cells(column, other)
            shared = [level for level, cells in zip(column.levels, filled, strict=True) if cells.all()]
            if shared and column.levels[column.baseline] not in shared:
                choice = f"{column.name}::{(order_by_names(shared) or shared)[0]}"
                advice = (
                    f" To measure from a level that every {other.name!r} has, put {choice!r} in `reference_levels`."
                )
                return advice, {"reference_levels": Also([choice])}
    return "", None


def _filled_cells(column: Column, other: Column) -> np.ndarray:
    """Levels x groups, bool: the cells of several samples, in the groups of `other` that have two such to compare."""
    filled = crossed(column, other) > 1
    return filled[:, filled.sum(axis=0) > 1]


def _repeated(matrix: np.ndarray, optional: np.ndarray) -> np.ndarray:
    """Columns, bool: the `optional` ones that the others, and the optional ones before them, already span."""
    repeated = np.zeros(len(optional), dtype=bool)
    if np.linalg.matrix_rank(matrix, ROUNDING) < len(optional):
        for j in np.flatnonzero(optional):
            before = matrix[:, ~optional | (np.arange(len(optional)) < j)]
            fitted = before @ np.linalg.lstsq(before, matrix[:, j], rcond=1e-9)[0]
            repeated[j] = np.abs(matrix[:, j] - fitted).max() < ROUNDING
    return repeated


def _estimable(design: Design, contrasts: np.ndarray) -> np.ndarray:
    """Contrasts, bool: those that the samples determine, and still do without any one sample or outermost cluster.

    With X = U S V', a contrast c is determined if it lies in the span of V. Its estimate is a'y, a = U S^-1 V'c.
    A unit is needed for it if its part of a has a component that the model fits exactly: one along which the unit's
    rows of U have a singular value of 1.
    """
    u, s, v = np.linalg.svd(design.matrix, full_matrices=False)
    u, s, v = u[:, s > ROUNDING], s[s > ROUNDING], v[s > ROUNDING]
    contrasts = contrasts / np.linalg.norm(contrasts, axis=1, keepdims=True)
    sound = np.abs(contrasts - contrasts @ v.T @ v).max(axis=1) < ROUNDING
    pulls = contrasts @ v.T / s @ u.T
    units = np.arange(len(u)) if design.subjects is None else design.subjects.levels[-1].codes
    for unit in np.flatnonzero(np.bincount(units, (u**2).sum(axis=1)) > 1 - ROUNDING):
        own, leverages, _ = np.linalg.svd(u[units == unit], full_matrices=False)
        sound &= np.linalg.norm(pulls[:, units == unit] @ own[:, leverages > 1 - ROUNDING], axis=1) < ROUNDING
    return sound


def _in_range(term: Term) -> bool:
    """Whether every group that it compares has samples on both sides of its knots: curves are not extrapolated."""
    sides = [(c, (start, end)) for c, start, end in zip(term.columns, term.start, term.end, strict=True)]
    sides += [(term.at[0], (term.at[1], term.at[1]))] if term.at else []
    groups = [column.values == level for column, levels in sides if column.levels for level in levels]
    curves = [(column.values, knots) for column, knots in sides if column.knots]
    return all(x[group].min() <= min(at) and max(at) <= x[group].max() for group, (x, at) in product(groups, curves))
