"""Columns of a model that are fixed by other columns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..aligned import Column
from ..wording import counted, listed, quoted
from .design import Design

ZERO = 1e-9  # a variance under this, of columns whose variance is 1, is rounding
FEW = 5  # metadata columns: so few do not fix each other by chance, as many sparse ones in a wide model can


def dependent_columns(design: Design) -> np.ndarray:
    """Columns, bool: those that take part in an exact dependence which their mere number does not explain."""
    n, p = design.matrix.shape
    if not design.wide:
        return _dependent(design.matrix)
    sources: dict[tuple[str, ...], list[int]] = {}
    for j, source in enumerate(design.sources[1:], 1):
        sources.setdefault(tuple(column.name for column in source), []).append(j)
    if p <= n:
        dependent = _dependent(design.matrix)
        if sum(dependent[columns].any() for columns in sources.values()) <= FEW:
            return dependent
    twins = (np.abs(design.matrix.T @ design.matrix / n) > 1 - ZERO).sum(axis=1) > 1
    return twins if (twins & design.tested).any() else twins | _nested(design, sources)


def shared_levels(columns: Sequence[Column]) -> str:
    """A clause on the few samples that have levels of their own in two columns which otherwise cross; or nothing."""
    for first, second in combinations([column for column in columns if column.levels], 2):
        links = sparse.csr_matrix(crossed(first, second))
        parts = csgraph.connected_components(sparse.bmat([[None, links], [links.T, None]]), directed=False)[1]
        sides, sizes = np.split(parts, [len(first.levels)]), np.bincount(parts[first.values])
        if len(sizes) > 1 and all((side == sizes.argmax()).sum() > 1 for side in sides):
            ours, theirs = (
                f"{quoted(np.array(column.levels)[side != sizes.argmax()])} in {column.name!r}"
                for column, side in zip((first, second), sides, strict=True)
            )
            return f"The {counted(sizes.sum() - sizes.max(), 'sample')} with {ours} are exactly those with {theirs}"
    return ""


def empty_combinations(first: Column, second: Column) -> str:
    """A parenthesis that names the pairs of levels that no sample has; or nothing."""
    if not (first.levels and second.levels):
        return ""
    named = [f"{first.levels[a]!r} with {second.levels[b]!r}" for a, b in np.argwhere(crossed(first, second) == 0)]
    return f" (no sample has {listed(named)})" if named else ""


def crossed(first: Column, second: Column) -> np.ndarray:
    """Levels x levels: the samples that have both."""
    sizes = np.zeros((len(first.levels), len(second.levels)))
    np.add.at(sizes, (first.values, second.values), 1)
    return sizes


def _nested(design: Design, sources: dict[tuple[str, ...], list[int]]) -> np.ndarray:
    """Try each source of several columns with each other source, where one of the two is tested."""
    n, p = design.matrix.shape
    found = np.zeros(p, dtype=bool)
    for names, own in sources.items():
        base = [0, *own, *(j for name in names if len(names) > 1 for j in sources.get((name,), ()))]
        if len(base) == 2 or len(base) > n:
            continue
        found[base] |= _dependent(design.matrix[:, base])
        left = design.matrix - design.matrix[:, base] @ np.linalg.lstsq(design.matrix[:, base], design.matrix, ZERO)[0]
        for other in sources.values():
            if other[0] in base or len(base) + len(other) > n or not design.tested[[own[0], other[0]]].any():
                continue
            if _dependent(left[:, other]).any():
                found[base + other] |= _dependent(design.matrix[:, base + other])
    return found


def _dependent(matrix: np.ndarray) -> np.ndarray:
    sizes, vectors = np.linalg.eigh(matrix.T @ matrix / len(matrix))
    return np.abs(vectors[:, sizes < ZERO]).max(axis=1, initial=0) > 1e-5
