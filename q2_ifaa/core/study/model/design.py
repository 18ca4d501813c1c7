"""Code the model's columns as a matrix, and its terms as contrasts of that matrix.

The matrix depends neither on the chosen baselines nor on how levels are spelt; only the contrasts do. So either
changes what is reported and nothing that is fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...numerics import Subjects
from ..aligned import Aligned
from ..metadata.columns import distinct_labels
from .coding import Coded, against_rest, stepwise
from .terms import Block, Term, block_name, compared, reported

FEWEST_WIDE = 10  # coefficients; a model with fewer is never wide
# As shares of the samples. Beyond either, least squares leaves a feature with zeros no residuals, and finds nothing.
MOST_COLUMNS = 0.5
MOST_COEFFICIENTS = 0.75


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

    coded = Coded(stepwise(blocks, study.table.values))
    screen = Coded([[(column, against_rest(column)) for column in block] for block in tested])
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


def _wide(coded: Coded, subjects: Subjects | None) -> bool:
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
