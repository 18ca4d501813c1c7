"""Code the model's columns as a matrix, and its terms as contrasts of that matrix.

The matrix never depends on the chosen baselines; only the contrasts do. So a change of baseline
changes what is reported and nothing that is fitted.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...numerics import Subjects
from ..aligned import Aligned, Column
from ..metadata.columns import distinct_labels
from .curves import spline_basis
from .terms import Block, Term, block_name, compared, held_at, reported

FEWEST_WIDE = 10  # coefficients; a model with fewer is never wide
# As shares of the samples. Beyond either, least squares leaves a feature with zeros no residuals, and finds nothing.
MOST_COLUMNS = 0.5
MOST_COEFFICIENTS = 0.75

Coding = Callable[[Column, np.ndarray], np.ndarray]  # values -> values x coded columns


@dataclass(frozen=True)
class Design:
    matrix: np.ndarray  # samples x columns; the first is the intercept, the others have mean 0 and variance 1
    sources: tuple[Block, ...]  # columns: what each was coded from
    tested: np.ndarray  # columns, bool
    matched: np.ndarray  # columns, bool: depth is matched along these
    subjects: Subjects | None
    terms: tuple[Term, ...]
    contrasts: np.ndarray  # terms x columns
    comparisons: dict[str, np.ndarray]  # column or interaction -> the comparisons of its global test x columns
    screen: np.ndarray  # samples x screen columns: the tested columns as Phase 1 sees them, one for every level
    screen_contrasts: np.ndarray  # terms x screen columns
    wide: bool  # too many columns for least squares to leave residuals for a feature with zeros


def build_design(study: Aligned, standardize: bool, all_pairs: bool) -> Design:
    named = {column.name: column for column in study.columns}
    pairs = [(named[a], named[b]) for a, b in study.interactions]
    blocks: list[Block] = [*((column,) for column in study.columns), *pairs]
    tested = [block for block in blocks if len(block) == 2 or block[0].tested]
    terms = tuple(term for block in tested for term in reported(study, block, standardize, all_pairs))

    steps = {
        column.name: _steps_between_levels(column, study.table.values) for column in study.columns if column.levels
    }

    def stepwise(column: Column, values: np.ndarray) -> np.ndarray:
        if column.knots:  # each coefficient is the change from one knot to the next
            return spline_basis(column.knots, values) @ np.tri(len(column.knots))[:, 1:]
        return steps[column.name][values.astype(int)] if column.levels else _standardised(column, values)

    coded = _Coded(blocks, stepwise)
    screen = _Coded(tested, _against_rest)
    sources = ((), *coded.sources)
    is_tested = np.array([len(block) == 2 or any(c.tested for c in block) for block in sources])
    interacting = {name for pair in study.interactions for name in pair}
    comparisons = {
        block_name(block): _pad([coded.contrast(term, averaged=True) for term in parts])
        for block in tested
        if len(parts := compared(study, block)) > 1
    }
    groupings = [distinct_labels(labels)[1] for labels in (study.subjects, study.clusters) if labels is not None]
    subjects = Subjects(*groupings) if groupings else None
    return Design(
        matrix=np.column_stack([np.ones(len(coded.matrix)), coded.matrix]),
        sources=sources,
        tested=is_tested,
        matched=is_tested | [any(c.name in interacting for c in block) for block in sources],
        subjects=subjects,
        terms=terms,
        contrasts=_pad([coded.contrast(term) for term in terms]),
        comparisons=comparisons,
        screen=screen.matrix,
        screen_contrasts=np.array([screen.contrast(term) for term in terms]),
        wide=_wide(coded, subjects),
    )


def _wide(coded: _Coded, subjects: Subjects | None) -> bool:
    """Levels count for less than columns: a level that lacks a feature costs that feature's fit nothing."""

    def crowded(columns: np.ndarray, units: int) -> bool:
        n_sources = len({tuple(c.name for c in coded.sources[j]) for j in np.flatnonzero(columns)})
        full = n_sources + 1 > MOST_COLUMNS * units or columns.sum() + 1 > MOST_COEFFICIENTS * units
        return bool(columns.sum() >= FEWEST_WIDE and full)

    if len(coded.sources) < FEWEST_WIDE:
        return False
    if subjects is not None and crowded(subjects.within_shares(coded.matrix.T) < 1e-9, len(subjects)):
        return True
    return crowded(np.ones(len(coded.sources), dtype=bool), len(coded.matrix))


def _pad(contrasts: list[np.ndarray]) -> np.ndarray:
    return np.column_stack([np.zeros(len(contrasts)), contrasts])


def _standardised(column: Column, values: np.ndarray) -> np.ndarray:
    return ((values - column.values.mean()) / column.values.std())[:, None]


def _steps_between_levels(column: Column, table: sparse.csr_matrix) -> np.ndarray:
    """Levels x (levels - 1): a coding in which each coefficient compares two levels that share many features.

    Depth is matched along each coefficient, and only shared features can tell it. The pairs form a tree.
    """
    if len(column.levels) == 2:
        return np.eye(2)[:, 1:]
    members = np.eye(len(column.levels))[column.values.astype(int)]
    prevalence = (table > 0) @ (members / members.sum(axis=0))
    shared = np.array([np.minimum(prevalence, level[:, None]).sum(axis=0) for level in prevalence.T])
    order, parents = csgraph.breadth_first_order(csgraph.minimum_spanning_tree(1 / (1 + shared)), 0, directed=False)
    steps = np.eye(len(order))
    for level in order[1:]:
        steps[level] += steps[parents[level]]
    return steps[:, 1:]


def _against_rest(column: Column, values: np.ndarray) -> np.ndarray:
    if column.knots:
        return spline_basis(column.knots, values) - spline_basis(column.knots, column.values).mean(axis=0)
    if not column.levels:
        return _standardised(column, values)
    n = len(column.levels)
    indicators = np.eye(n)[values.astype(int)] - np.bincount(column.values.astype(int), minlength=n) / len(
        column.values
    )
    return indicators[:, 1:] if n == 2 else indicators


class _Coded:
    """Blocks as standardised columns, with the contrast that any term makes among them."""

    def __init__(self, blocks: list[Block], coding: Coding) -> None:
        self._coding = coding
        self._spans: dict[str, list[tuple[Block, slice]]] = {}
        self.sources: list[Block] = []
        parts = []
        for block in blocks:
            part = reduce(_row_products, (coding(column, column.values) for column in block))
            span = slice(len(self.sources), len(self.sources) + part.shape[1])
            for column in block:
                self._spans.setdefault(column.name, []).append((block, span))
            self.sources += [block] * part.shape[1]
            parts.append(part)
        raw = np.hstack(parts)
        spread = raw.std(axis=0)
        self._scale = np.where(spread > 1e-12, spread, 1)
        self.matrix = (raw - raw.mean(axis=0)) / self._scale

    def contrast(self, term: Term, averaged: bool = False) -> np.ndarray:
        steps = {}
        for side, column in enumerate(term.columns):
            values, weights = term.weights(side)
            steps[column.name] = weights @ self._coding(column, values)
        contrast = np.zeros(len(self.sources))
        for block, span in self._spans[term.columns[0].name]:
            if steps.keys() <= {column.name for column in block}:
                sides = [
                    steps[c.name] if c.name in steps else self._coding(c, held_at(term, c, averaged)).mean(axis=0)
                    for c in block
                ]
                contrast[span] = reduce(np.kron, sides)
        return contrast / self._scale


def _row_products(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a[:, :, None] * b[:, None, :]).reshape(len(a), -1)
