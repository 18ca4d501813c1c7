"""Adjust for a variable that the tested columns follow along a curve: depth, or the adjusting columns.

Matching takes a straight line in log depth out of the tested columns, and adjusting takes out one in the confounders.
What is left of a curve makes any bend in a feature's own response pass for their effect, as when one group holds all
the failed samples. With the curve as a further column the test holds if either is modelled well, as with a propensity
score (Robins, Mark and Newey, 1992).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..numerics import residualise
from ..study import Design

DEGREE = 4  # of the curves: a parabola cannot follow a cluster of failed samples
LEAST_LEFT = 0.5  # a drug given on some days is wholly a curve in the day, and adjusting for that leaves nothing


def depth_bends(design: Design, depth: np.ndarray, used: np.ndarray) -> np.ndarray:
    """Samples x curves: the part of each matched column that log `depth` predicts, among the `used` samples."""
    design = of_samples(design, used)
    columns = design.matrix[:, design.matched].T
    # A response bends with the square of the depths' spread, so among like depths no curve can do harm.
    found = [_bend(column, depth[used], design, depth[used].var() ** 2) for column in columns]
    curves = np.zeros((len(used), sum(curve.shape[1] for curve in found)))
    curves[used] = np.hstack([curves[used, :0], *found])
    return curves


def confounder_bends(design: Design) -> np.ndarray:
    """Samples x curves: the bend in each tested column's dependence on its own straight fit to the adjusting ones."""
    others = design.matrix[:, ~design.matched]
    if design.wide or others.shape[1] == 1:
        return others[:, :0]
    columns = design.matrix[:, design.tested].T
    found = [_bend(column, column - residualise(column, others), design) for column in columns]
    return np.hstack([others[:, :0], *found])


def _bend(column: np.ndarray, variable: np.ndarray, design: Design, harm: float = 1) -> np.ndarray:
    """Samples x 0 or 1: what powers of `variable` add to the adjusting columns' fit of `column`, if that is clear.

    That is by Akaike's criterion for small samples: with n independent units and d = `DEGREE`, `harm` (n - d - 1) R^2
    must pass 2 d.
    """
    others, units = design.matrix[:, ~design.matched], float(len(column))
    if design.subjects is not None:
        clusters = design.subjects.levels[-1]
        units = len(clusters) + (units - len(clusters)) * float(clusters.within_shares(column))
    standard = (variable - variable.mean()) / max(variable.std(), 1e-3)  # a balanced column's fit is only rounding
    left = residualise(column, others)
    bend = left - residualise(left, np.column_stack([others, np.vander(standard, DEGREE + 1)]))
    clear = harm * (units - DEGREE - 1) * (bend @ bend) > 2 * DEGREE * max(left @ left, 1e-9)
    return bend[:, None] / bend.std() if clear else others[:, :0]


def information_left(design: Design, curves: np.ndarray) -> float:
    """The least share of a tested column's information that adjusting for `curves` leaves."""
    shares = [1.0]
    for j in np.flatnonzero(design.tested):
        column, others = design.matrix[:, j], np.delete(design.matrix, j, axis=1)
        without, with_them = (residualise(column, m).var() for m in (others, np.hstack([others, curves])))
        shares.append(with_them / max(without, 1e-12))
    return float(min(shares))


def affordable(design: Design, curves: np.ndarray) -> np.ndarray:
    """Those of the `curves` that leave the tested columns `LEAST_LEFT` of their information."""
    return curves[:, [information_left(design, curve[:, None]) >= LEAST_LEFT for curve in curves.T]]


def of_samples(design: Design, used: np.ndarray) -> Design:
    """The design over only these samples."""
    subjects = design.subjects and design.subjects.take(used)
    return replace(design, matrix=design.matrix[used], screen=design.screen[used], subjects=subjects)


def with_columns(design: Design, columns: np.ndarray) -> Design:
    """The design with more adjusting columns, at its end."""
    extra = columns.shape[1]

    def padded(array: np.ndarray) -> np.ndarray:
        return np.concatenate([array, np.zeros((*array.shape[:-1], extra), dtype=array.dtype)], axis=-1)

    return replace(
        design,
        matrix=np.column_stack([design.matrix, columns]),
        sources=design.sources + ((),) * extra,
        tested=padded(design.tested),
        matched=padded(design.matched),
        contrasts=padded(design.contrasts),
        comparisons={name: padded(contrasts) for name, contrasts in design.comparisons.items()},
    )
