"""How closely an unnamed column is tied to the tested terms, and to the findings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..numerics import Subjects, residualise
from ..study import Column, Design
from .columns import Unnamed

TIED_P = 0.01  # one unrelated column in a hundred passes, and goes on to dearer tests
NOTHING_LEFT = 0.05  # of a term's information: its error would grow over fourfold, so a refit could tell nothing
RIDGE = 1e-9  # a term that cannot be estimated gets a huge variance


@dataclass(frozen=True)
class Tie:
    """Arrays run over terms."""

    column: Unnamed
    left: np.ndarray  # the share of the term's information that adjusting for the column leaves
    tied: np.ndarray  # bool: that is less than chance would leave


def tie_to_terms(column: Unnamed, design: Design, units: Subjects | None) -> Tie:
    """On the column's filled samples, left = var(b | model) / var(b | model and column), for each term's estimate b.

    That is 1 - R^2, for the partial correlation R of the term with the column. If they are unrelated it follows
    Beta((n - d) / 2, d / 2), for a column of d coefficients and n residual degrees of freedom. Samples of the same
    unit count for less: n is divided by Kish's design effect, 1 + (m - 1) r1 r2, where units hold m samples and r1
    and r2 are the intraclass correlations of the term and the column.
    """
    filled, contrasts = column.filled, design.contrasts[:, 1:]
    matrix = design.matrix[filled, 1:]
    matrix = matrix - matrix.mean(axis=0)
    if column.is_labels:
        codes = column.codes
        taken = np.array([np.bincount(codes, values) for values in matrix.T]) / np.sqrt(np.bincount(codes))
    else:
        taken = matrix.T @ column.coded() / np.sqrt(len(matrix))
    gram = matrix.T @ matrix + RIDGE * len(matrix) * np.eye(matrix.shape[1])
    solved = contrasts @ np.linalg.inv(np.stack([gram, gram - taken @ taken.T]))
    before, after = (solved * contrasts).sum(axis=2)
    # A term that has no samples on one side, where the column is filled, loses nothing to it.
    left = np.where(before * RIDGE * len(matrix) < 1e-6 * (contrasts**2).sum(axis=1), before / after, 1).clip(0, 1)

    def tied(n: np.ndarray | int) -> np.ndarray:
        spare = np.maximum(n - column.width, 1e-9)
        return special.betainc(spare / 2, column.width / 2, left) * len(left) < TIED_P

    n = len(matrix) - matrix.shape[1]
    found = tied(n)
    if units is not None and found.any():
        units = units.take(filled)
        of_terms = np.array([_intraclass(pull[None], units) for pull in solved[0] @ matrix.T])
        size = units.sizes @ units.sizes / len(matrix)
        found = tied(n / (1 + (size - 1) * of_terms * _intraclass(column.coded().T, units)))
    return Tie(column, left, found)


def _intraclass(values: np.ndarray, units: Subjects) -> float:
    """Of all rows together: 1 less the ratio of the variance within units to the whole."""
    n = values.shape[1]
    within = (units.centre(values) ** 2).sum() / max(n - len(units), 1)
    return max(1 - within / max(values.var(axis=1).sum() * n / max(n - 1, 1), 1e-300), 0)


def is_inseparable(tie: Tie, design: Design) -> bool:
    """Whether the column all but fixes a term, or a tested column is a cut of it, as obesity is of body mass."""
    if (tie.left[tie.tied] < NOTHING_LEFT).any():
        return True
    tested = {term.columns[0].name: term.columns[0] for term in design.terms if term.columns[0].tested}
    return not tie.column.is_labels and any(_is_cut(column, tie.column) for column in tested.values())


def _is_cut(tested: Column, column: Unnamed) -> bool:
    """Sorted by the column, each tested value comes in one run; and if they are numbers, in their order."""
    numbers, values = column.values[column.filled], tested.values[column.filled]
    order = np.argsort(numbers, kind="stable")
    steps = np.diff(values[order])
    if (steps[np.diff(numbers[order]) == 0] != 0).any():
        return False
    if tested.levels:
        return bool(0 < np.count_nonzero(steps) == len(np.unique(values)) - 1)
    return bool((steps > 0).any() != (steps < 0).any())


def tie_to_features(column: Unnamed, matrix: np.ndarray, profiles: np.ndarray) -> tuple[float, float]:
    """Whether the column goes with any of the `profiles` (rows x samples) beyond the model's `matrix`.

    Returns Simes's p value over the rows' F tests, and the mean share of their variance that it takes beyond chance.
    """
    matrix, profiles = matrix[column.filled], profiles[:, column.filled]
    spare = len(matrix) - matrix.shape[1] - column.width
    before = (residualise(profiles, matrix) ** 2).sum(axis=1)
    varies = before > 1e-9
    if spare < 1 or not varies.any():
        return 1.0, 0.0
    after = (residualise(profiles[varies], np.hstack([matrix, column.coded()])) ** 2).sum(axis=1)
    left = np.minimum(after / before[varies], 1)
    p = np.sort(special.betainc(spare / 2, column.width / 2, left))
    return float((p * len(p) / np.arange(1, len(p) + 1)).min()), float(1 - left.mean() * (1 + column.width / spare))
