"""Code the model's columns as a matrix, and its terms as contrasts of that matrix.

The matrix never depends on the chosen baselines; only the contrasts do. So a change of baseline
changes what is reported and nothing that is fitted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...numerics import Subjects
from ..aligned import Aligned, Column
from ..metadata.columns import distinct_labels

FEWEST_WIDE = 10  # coefficients; a model with fewer is never wide

Block = tuple[Column, ...]  # one column, or the two of an interaction
Coding = Callable[[Column, np.ndarray], np.ndarray]  # values -> values x coded columns


@dataclass(frozen=True)
class Term:
    """One reported effect: a step from `start` to `end` in each of one or two columns."""

    columns: Block
    start: tuple[float, ...]
    end: tuple[float, ...]
    trend: bool = False  # the slope over the column's ordered levels, from `start` to `end`, per level

    @property
    def block(self) -> str:
        """The name of its column, or of its interaction."""
        return ":".join(column.name for column in self.columns)

    @property
    def step(self) -> float:
        """Its size in comparisons: one level against another, or two standard deviations of a number."""
        sides = zip(self.columns, self.end, strict=True)
        return float(np.prod([end / (2 * column.values.std()) for column, end in sides if not column.levels]))

    @property
    def from_baseline(self) -> bool:
        return not self.trend and all(start == c.baseline for c, start in zip(self.columns, self.start, strict=True))

    @property
    def name(self) -> str:
        if self.trend:
            return f"{self.block} (trend)"
        if not self.from_baseline:
            levels = self.columns[0].levels
            return f"{self.block}::{levels[int(self.end[0])]} vs {levels[int(self.start[0])]}"
        sides = zip(self.columns, self.end, strict=True)
        return ":".join(f"{c.name}::{c.levels[int(end)]}" if c.levels else c.name for c, end in sides)


@dataclass(frozen=True)
class Design:
    matrix: np.ndarray  # samples x columns; the first is the intercept, the others have mean 0 and variance 1
    sources: tuple[Block, ...]  # columns: what each was coded from
    tested: np.ndarray  # columns, bool
    matched: np.ndarray  # columns, bool: depth is matched along these
    subjects: Subjects | None
    terms: tuple[Term, ...]
    contrasts: np.ndarray  # terms x columns
    comparisons: dict[str, np.ndarray]  # column of three or more levels -> pairs of levels x columns
    screen: np.ndarray  # samples x screen columns: the tested columns as Phase 1 sees them, one for every level
    screen_contrasts: np.ndarray  # terms x screen columns
    wide: bool  # too many columns for least squares to leave residuals for a feature with zeros


def build_design(study: Aligned, standardize: bool, all_pairs: bool) -> Design:
    named = {column.name: column for column in study.columns}
    pairs = [(named[a], named[b]) for a, b in study.interactions]
    blocks: list[Block] = [*((column,) for column in study.columns), *pairs]
    tested = [block for block in blocks if len(block) == 2 or block[0].tested]
    terms = tuple(term for block in tested for term in (*_terms(block, standardize), *_further_terms(block, all_pairs)))

    steps = {
        column.name: _steps_between_levels(column, study.table.values) for column in study.columns if column.levels
    }

    def stepwise(column: Column, values: np.ndarray) -> np.ndarray:
        return steps[column.name][values.astype(int)] if column.levels else _standardised(column, values)

    coded = _Coded(blocks, stepwise)
    screen = _Coded(tested, _against_rest)
    sources = ((), *coded.sources)
    is_tested = np.array([len(block) == 2 or any(c.tested for c in block) for block in sources])
    interacting = {name for pair in study.interactions for name in pair}
    comparisons = {
        column.name: _pad([coded.contrast(pair, _everywhere) for pair in _level_pairs(column)])
        for column in study.columns
        if column.tested and len(column.levels) > 2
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
        contrasts=_pad([coded.contrast(term, at_baseline) for term in terms]),
        comparisons=comparisons,
        screen=screen.matrix,
        screen_contrasts=np.array([screen.contrast(term, at_baseline) for term in terms]),
        wide=_wide(coded, subjects),
    )


def _wide(coded: _Coded, subjects: Subjects | None) -> bool:
    """Levels count for less than columns: a level that lacks a feature costs that feature's fit nothing."""

    def crowded(columns: np.ndarray, units: int) -> bool:
        n_sources = len({tuple(c.name for c in coded.sources[j]) for j in np.flatnonzero(columns)})
        return bool(columns.sum() >= FEWEST_WIDE and (2 * (n_sources + 1) > units or columns.sum() + 1 > 0.75 * units))

    if len(coded.sources) < FEWEST_WIDE:
        return False
    if subjects is not None and crowded(subjects.within_shares(coded.matrix.T) < 1e-9, len(subjects)):
        return True
    return crowded(np.ones(len(coded.sources), dtype=bool), len(coded.matrix))


def at_baseline(column: Column) -> np.ndarray:
    """Where the other side of an interaction is held for a main effect: its baseline, 0, or failing that its mean."""
    if column.levels:
        return np.array([column.baseline])
    return np.array([0.0 if column.values.min() <= 0 <= column.values.max() else column.values.mean()])


def _everywhere(column: Column) -> np.ndarray:
    return column.values


def _pad(contrasts: list[np.ndarray]) -> np.ndarray:
    return np.column_stack([np.zeros(len(contrasts)), contrasts])


def _terms(block: Block, standardize: bool) -> Iterable[Term]:
    def steps(column: Column) -> list[tuple[float, float]]:
        if column.levels:
            return [(column.baseline, level) for level in range(len(column.levels)) if level != column.baseline]
        return [(0.0, float(column.values.std(ddof=1)) if standardize else 1.0)]

    for choice in product(*map(steps, block)):
        yield Term(block, tuple(start for start, _ in choice), tuple(end for _, end in choice))


def _further_terms(block: Block, all_pairs: bool) -> Iterable[Term]:
    """The pairs of levels that leave the baseline out, and the trend."""
    if len(block) > 1:
        return
    (column,) = block
    if all_pairs:
        levels = dict.fromkeys((*column.order, *range(len(column.levels))))
        yield from (Term(block, (a,), (b,)) for a, b in combinations(levels, 2) if column.baseline not in (a, b))
    if column.order:
        yield Term(block, column.order[:1], column.order[-1:], trend=True)


def _level_pairs(column: Column) -> Iterable[Term]:
    return (Term((column,), (a,), (b,)) for a, b in combinations(range(len(column.levels)), 2))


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

    def contrast(self, term: Term, held_at: Callable[[Column], np.ndarray]) -> np.ndarray:
        steps = {
            column.name: np.diff(self._coding(column, np.array([start, end])), axis=0)[0]
            for column, start, end in zip(term.columns, term.start, term.end, strict=True)
        }
        if term.trend:
            (column,) = term.columns
            ranks = np.arange(len(column.order)) - (len(column.order) - 1) / 2
            steps[column.name] = ranks @ self._coding(column, np.array(column.order)) / (ranks @ ranks)
        contrast = np.zeros(len(self.sources))
        for block, span in self._spans[term.columns[0].name]:
            if steps.keys() <= {column.name for column in block}:
                sides = [steps[c.name] if c.name in steps else self._coding(c, held_at(c)).mean(axis=0) for c in block]
                contrast[span] = reduce(np.kron, sides)
        return contrast / self._scale


def _row_products(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a[:, :, None] * b[:, None, :]).reshape(len(a), -1)
