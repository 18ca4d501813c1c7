"""The working model for repeated samples: which random intercepts it has, and how large they typically are."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..anchor import Depths, commonest
from ..numerics import MINOR_SHARE, LeastSquares, Subjects, correlations, residualise, typical_correlations
from ..reads import Reads, Thinned
from ..study import Design, subset, within_shares


def with_responses(design: Design) -> Design:
    """Where subjects are seen more than once in most of their states, let each respond in a way of its own."""
    subjects = design.subjects
    if subjects is None or design.wide:
        return design
    states = np.unique(np.column_stack([subjects.codes, design.screen]), axis=0, return_inverse=True)[1].ravel()
    if len(subjects) == states.max() + 1 or np.median(np.bincount(states)) == 1:
        return design
    return replace(design, subjects=Subjects(states, *(level.codes for level in subjects.levels)))


def subject_means(design: Design) -> np.ndarray:
    """Samples x columns: subjects' means of the tested columns whose information lies mostly within subjects.

    Adjusting for those (Mundlak, 1978) leaves only the comparisons within subjects.
    """
    if design.subjects is None or design.wide:
        return design.matrix[:, :0]
    means, tested = design.subjects.mean(design.matrix.T)[:, design.subjects.codes], np.flatnonzero(design.tested)
    mostly_within = tested[within_shares(design, np.eye(len(means))[tested]) > 1 - MINOR_SHARE]
    means = residualise(means[mostly_within], np.delete(means, mostly_within, axis=0).T)
    means = means[means.var(axis=1) > 1e-9]  # in a balanced design they do not differ
    return (means / means.std(axis=1, keepdims=True)).T


def typical_of(design: Design, reads: Reads, depths: Depths) -> np.ndarray:
    """2 x levels x 1: the correlation within clusters of the commonest features' abundance, and of their presence."""
    subjects = design.subjects
    if subjects is None:
        return np.zeros((2, 0, 1))
    if design.wide:  # its columns would leave no residuals to measure by
        design = subset(design, np.arange(len(design.tested)) == 0)
    cells = depths.cells(reads, commonest(reads, np.arange(reads.values.shape[0])))
    abundance = typical_correlations(*abundance_correlations(cells, depths.after, design))
    estimates, counts = correlations(residualise(cells.seen, design.matrix), np.ones((1, len(design.matrix))), subjects)
    return np.array([abundance, typical_correlations(estimates, counts * cells.seen.var(axis=1))])


def abundance_correlations(cells: Thinned, offset: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray]:
    assert design.subjects is not None
    residuals = LeastSquares(cells.seen, design.matrix, None).fit(cells.log - offset)[1]
    return correlations(residuals, cells.seen, design.subjects)
