"""By how much a column's groups make a term's variance other than the model takes it to be.

A term's estimate is a sum of w_i y_i over units. With correlation r within groups, its variance is 1 + r (sum over
groups of (sum of w_i)^2 / sum of w_i^2 - 1) times what the model takes it to be (Moulton, 1986).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics import Subjects, residualise
from ..study import Design, place_knots, spline_basis
from .columns import Unnamed
from .likeness import likeness

ALIKE_P = 0.001  # of the likeness; real communities have heavier tails than the test allows for
LEAST_ALIKE = 0.05  # for numbers to pass for labels: a score whose effect bends makes its samples a little alike
VALUES_PER_KNOT = 4  # with fewer, a curve through numbered subjects would take up their differences


@dataclass(frozen=True)
class Groups:
    """A column's groups of whole units, among the samples that have it."""

    column: Unnamed
    design: Design
    units: Subjects  # of the samples
    members: Subjects  # of the units

    @classmethod
    def of(cls, column: Unnamed, design: Design, units: Subjects | None) -> Groups | None:
        """None if it splits a unit, or joins none. Without `units`, each sample is one."""
        units = Subjects(np.arange(column.filled.sum())) if units is None else units.take(column.filled)
        labels = np.zeros(len(units), dtype=np.intp)
        labels[units.codes] = column.codes
        if (labels[units.codes] != column.codes).any() or column.width + 1 == len(units):
            return None
        return cls(column, design, units, Subjects(labels))

    @cached_property
    def weights(self) -> np.ndarray:
        """Terms x samples: the w of each estimate."""
        return self.design.contrasts @ np.linalg.pinv(self.design.matrix[self.column.filled], 1e-8)

    @cached_property
    def gathered(self) -> np.ndarray:
        """Terms: the variance if a group's units were copies of each other, over what the model takes it to be."""
        return self._gathered(self.units.sum(self.weights))

    def alike_in_level(self, profiles: np.ndarray) -> float:
        """The correlation of two units' mean `profiles` (rows x samples) in one group; 0 unless it is clear."""
        means = self.units.mean(residualise(profiles[:, self.column.filled], self._matrix))
        between = self.units.mean(self._matrix.T)[self.units.within_shares(self._matrix.T) < 0.5]
        return self._alike(means, between, ALIKE_P)

    def alike_in_change(self, profiles: np.ndarray, terms: np.ndarray) -> tuple[float, float]:
        """The correlation in what a term measures, and the inflation, for the one of these `terms` that suffers most.

        A unit's own part of the estimate is its sum of w_i y_i: for a change over time, its own change.
        """
        found = [(0.0, 1.0)]
        for weights in self.weights[terms]:
            sizes = np.sqrt(self.units.sum(weights**2))
            if (gathered := self._gathered(sizes[None])[0]) > 1:
                used = sizes > 1e-6 * sizes.max()
                own, model = (
                    self.units.sum(rows * weights)[:, used] / sizes[used]
                    for rows in (profiles[:, self.column.filled], self._matrix.T)
                )
                correlation = self._alike(residualise(own, model.T), model, ALIKE_P / len(terms), used)
                found.append((correlation, 1 + correlation * (gathered - 1)))
        return max(found, key=lambda each: each[1])

    def _gathered(self, weights: np.ndarray) -> np.ndarray:
        return (self.members.sum(weights) ** 2).sum(axis=1) / np.maximum((weights**2).sum(axis=1), 1e-300)

    def _alike(self, values: np.ndarray, model: np.ndarray, cutoff: float, used: np.ndarray | None = None) -> float:
        values = values / np.maximum(np.linalg.norm(values, axis=0), 1e-9)  # or two odd samples could decide
        correlation, p = likeness(values, model.T, self.members if used is None else self.members.take(used))
        return correlation if p < cutoff and (self.column.numbers is None or correlation > LEAST_ALIKE) else 0.0

    @cached_property
    def _matrix(self) -> np.ndarray:
        """The model's, and for numbers a curve in their ranks: samples of like age are alike, yet age is no label."""
        matrix = self.design.matrix[self.column.filled]
        if self.column.numbers is None:
            return matrix
        ranks = np.unique(self.column.numbers[self.column.filled], return_inverse=True)[1] / self.column.width
        knots = place_knots(np.unique(ranks))
        if not knots or self.column.width < VALUES_PER_KNOT * len(knots):
            return np.column_stack([matrix, ranks])
        return np.column_stack([matrix, spline_basis(knots, ranks)[:, 1:]])
