"""Columns of a model that are fixed by other columns."""

from __future__ import annotations

import numpy as np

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


def _nested(design: Design, sources: dict[tuple[str, ...], list[int]]) -> np.ndarray:
    """Try each source of several columns with each other source, where one of the two is tested."""
    n, p = design.matrix.shape
    found = np.zeros(p, dtype=bool)
    for names, own in sources.items():
        base = [0, *own, *(j for name in names if len(names) > 1 for j in sources[name,])]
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
