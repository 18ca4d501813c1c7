"""How closely an unnamed column is tied to the tested terms, and to the findings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..numerics import Subjects, residualise
from ..study import Column, Design
from .columns import Unnamed

TIED_P = 0.01  # one unrelated column in a hundred passes, and goes on to dearer tests
NOTHING_LEFT = 0.05  # of a term's information: its error would grow over fourfold, so a refit could tell nothing
LITTLE_LEFT = 0.25  # from here down, a refit that rests on one sample could tell nothing either
RIDGE = 1e-9  # a term that cannot be estimated gets a huge variance


@dataclass(frozen=True)
class Tie:
    """Arrays run over terms."""

    column: Unnamed
    left: np.ndarray  # the share of the term's information that adjusting for the column leaves
    p: np.ndarray  # that an unrelated column leaves as little, times the number of terms

    @property
    def tied(self) -> np.ndarray:
        return self.p < TIED_P


@dataclass(frozen=True)
class Terms:
    """What `tie_to_terms` needs of a design, kept since a sheet may have hundreds of columns."""

    design: Design

    @property
    def contrasts(self) -> np.ndarray:
        return self.design.contrasts[:, 1:]

    @cached_property
    def complete(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.among(np.ones(len(self.design.matrix), dtype=bool))

    def among(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Their centred matrix, its Gram matrix, and each term's variance: NaN if they cannot estimate it."""
        matrix = self.design.matrix[samples, 1:]
        matrix -= matrix.sum(axis=0) / len(matrix)
        gram = matrix.T @ matrix + RIDGE * len(matrix) * np.eye(matrix.shape[1])
        variances = self.variances(gram)
        known = variances * RIDGE * len(matrix) < 1e-6 * (self.contrasts**2).sum(axis=1)
        return matrix, gram, np.where(known, variances, np.nan)

    def variances(self, gram: np.ndarray) -> np.ndarray:
        return (self.contrasts @ np.linalg.inv(gram) * self.contrasts).sum(axis=1)


def tie_to_terms(column: Unnamed, terms: Terms, units: Subjects | None) -> Tie:
    """On the column's filled samples, left = var(b | model) / var(b | model and column), for each term's estimate b.

    That is 1 - R^2, for the partial correlation R of the term with the column. If they are unrelated it follows
    Beta((n - d) / 2, d / 2), for a column of d coefficients and n residual degrees of freedom. Samples of the same
    unit count for less: n is divided by Kish's design effect, 1 + (m - 1) r1 r2, where units hold m samples and r1
    and r2 are the intraclass correlations of the term and the column.
    """
    filled = column.filled
    matrix, gram, before = terms.complete if filled.all() else terms.among(filled)
    if column.is_labels:
        taken = np.array([np.bincount(column.codes, values) for values in matrix.T]) / np.sqrt(
            np.bincount(column.codes)
        )
    else:
        taken = matrix.T @ column.coded() / np.sqrt(len(matrix))
    # A term that has no samples on one side, where the column is filled, loses nothing to it.
    left = np.fmin(before / terms.variances(gram - taken @ taken.T), 1)

    def chance(n: np.ndarray | int) -> np.ndarray:
        spare = np.maximum(n - column.width, 1e-9)
        return special.betainc(spare / 2, column.width / 2, left) * len(left)

    n = len(matrix) - matrix.shape[1]
    p = chance(n)
    if units is not None and p.min() < TIED_P:
        units = units.take(filled)
        of_terms = np.array(
            [_intraclass(pull[None], units) for pull in terms.contrasts @ np.linalg.solve(gram, matrix.T)]
        )
        size = units.sizes @ units.sizes / len(matrix)
        p = chance(n / (1 + (size - 1) * of_terms * _intraclass(column.coded().T, units)))
    return Tie(column, left, p)


def _intraclass(values: np.ndarray, units: Subjects) -> float:
    """Of all rows together: 1 less the ratio of the variance within units to the whole."""
    n = values.shape[1]
    within = (units.centre(values) ** 2).sum() / max(n - len(units), 1)
    return max(1 - within / max(values.var(axis=1).sum() * n / max(n - 1, 1), 1e-300), 0)


def is_inseparable(tie: Tie, design: Design) -> bool:
    """Whether the column all but fixes a term, or a tested column is a cut of it, as obesity is of body mass."""
    if (tie.left[tie.tied] < NOTHING_LEFT).any() or _told_apart_by_one(tie, design):
        return True
    tested = {term.columns[0].name: term.columns[0] for term in design.terms if term.columns[0].tested}
    return not tie.column.is_labels and any(_is_cut(column, tie.column) for column in tested.values())


def _told_apart_by_one(tie: Tie, design: Design) -> bool:
    """Whether one sample or subject holds most of the information that the column leaves of a term."""
    if not (scarce := tie.tied & (tie.left < LITTLE_LEFT)).any():
        return False
    filled = tie.column.filled
    inverse = np.linalg.pinv(np.hstack([design.matrix[filled], tie.column.coded()]), 1e-8)
    parts = (design.contrasts[scarce] @ inverse[: design.matrix.shape[1]]) ** 2
    parts = parts if design.subjects is None else design.subjects.take(filled).sum(parts)
    return bool((2 * parts.max(axis=1) > parts.sum(axis=1)).any())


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
