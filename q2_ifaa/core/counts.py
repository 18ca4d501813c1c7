"""Recover reads from a table, whatever its units, and learn what its zeros mean."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .linalg import residualise
from .steps import find_steps

MAX_LIMIT = 20  # the highest detection limit looked for, in reads


@dataclass(frozen=True)
class Reads:
    values: sparse.csr_matrix  # features x samples, in reads, or in multiples of each sample's smallest value
    unit: np.ndarray  # samples: one step of `values`, in the table's own units
    kind: str  # counts, restored, rounded or continuous: see docs/formats.md
    detection: tuple[float, ...] = (0.0, 1.0)  # the chance that 0, 1, 2... reads are reported; the last holds onwards
    pseudocount: bool = False  # one was found and removed

    @property
    def drawn(self) -> bool:
        return self.kind in ("counts", "restored")

    @property
    def limit(self) -> int:
        """The smallest value that is reported."""
        return int(np.flatnonzero(self.detection)[0])

    def reported(self, values: np.ndarray) -> np.ndarray:
        return np.take(self.detection, (values + 1e-9).astype(np.intp), mode="clip")

    def surely_reported(self) -> Reads:
        """The same reads, with the counts that are often missed taken as never seen."""
        return replace(self, detection=(0.0,) * int(np.argmax(np.array(self.detection) >= 0.85)) + (1.0,))


def as_given(table: sparse.csr_matrix) -> Reads:
    """For plain log-ratios: nothing here changes when a sample is scaled."""
    unit = _smallest(table)
    return Reads(_with(table, table.data / unit[table.indices]), unit, "counts" if _whole(table.data) else "continuous")


def recover_reads(table: sparse.csr_matrix, matrix: np.ndarray) -> Reads:
    """Find the counts behind `table`; `matrix` holds the covariates that may explain their spread."""
    table, pseudocount = _without_pseudocount(table)
    whole, unit = _whole(table.data), np.ones(table.shape[1])
    smallest = _smallest(table)
    if not whole or np.median(smallest) > 5:
        steps = find_steps(table, whole)
        found = np.isfinite(steps)
        if whole:  # counts per million, say, if nearly every sample has a step; else counts after all
            unit = np.where(found, steps, smallest) if found.mean() > 0.9 else unit
        elif found.mean() > 0.5:
            unit = np.where(found, steps, smallest)
        else:
            return Reads(as_given(table).values, smallest, "continuous", pseudocount=pseudocount)
    values = _with(table, np.rint(table.data / unit[table.indices]))
    if _steadier_than_counting(values, matrix):
        return Reads(values, unit, "rounded", pseudocount=pseudocount)
    kind = "restored" if pseudocount or (unit != 1).any() else "counts"
    return Reads(values, unit, kind, _detection(values.data), pseudocount)


def _with(table: sparse.csr_matrix, data: np.ndarray) -> sparse.csr_matrix:
    return sparse.csr_matrix((data, table.indices, table.indptr), shape=table.shape)


def _whole(values: np.ndarray) -> bool:
    return bool((values == np.rint(values)).all())


def _smallest(table: sparse.csr_matrix) -> np.ndarray:
    by_sample = table.tocsc()
    return np.minimum.reduceat(by_sample.data, by_sample.indptr[:-1])


def _without_pseudocount(table: sparse.csr_matrix) -> tuple[sparse.csr_matrix, bool]:
    """A table with no zero, in which many cells tie at their sample's minimum, had its zeros filled."""
    if table.nnz < table.shape[0] * table.shape[1]:
        return table, False
    dense = table.toarray()
    floor = dense.min(axis=0)
    filled = dense <= floor * (1 + 1e-9)
    ties = filled.sum(axis=0)
    if np.median(ties) < max(3, 0.05 * len(dense)) or ties.max() > len(dense) - 2:
        return table, False
    added, replaced = (sparse.csr_matrix(np.where(filled, 0, values)) for values in (dense - floor, dense))
    # The right guess gives multiples of a step; where both do, it is the one with the coarser step.
    steps = [np.median(np.nan_to_num(find_steps(guess, whole=False)) / floor) for guess in (added, replaced)]
    return (added if steps[0] > 0 and steps[0] >= steps[1] * (1 - 1e-6) else replaced), True


def _steadier_than_counting(values: sparse.csr_matrix, matrix: np.ndarray) -> bool:
    """Drawn counts vary at least as a Poisson does. Counts that vary far less were scaled down."""
    n, p = matrix.shape
    rows = np.flatnonzero(np.diff(values.indptr) == n)[:200]
    if len(rows) < 10 or n < p + 3:
        return False
    counts = values[rows].toarray()
    log = np.log(counts)
    residuals = residualise(log - np.log(counts.sum(axis=0)), matrix)
    dispersion = (residuals**2 * counts).sum(axis=1) / (n - p)
    return bool(np.median(dispersion) < 0.5)


def _detection(counts: np.ndarray) -> tuple[float, ...]:
    """Low counts are the commonest, unless a denoiser removed the lowest and perhaps missed many of the next.

    How many it missed shows against the power law that the counts from 10 to 40 follow.
    """
    often = np.bincount(np.minimum(counts, 40).astype(np.intp), minlength=41)
    low = often[: MAX_LIMIT + 1]
    limit = int(np.argmax(low >= low.max() / 4)) if low.max() >= 30 else 1
    sharp = (0.0,) * limit + (1.0,)
    if not 1 < limit < 8 or often[10:40].sum() < 100:
        return sharp
    slope = np.log((often[20:40].sum() + 1) / (often[10:20].sum() + 1)) / np.log(2) - 1
    power = np.arange(1.0, 40) ** min(slope, -1)
    expected = power * often[10:40].sum() / power[9:].sum()
    chance = np.minimum(np.maximum.accumulate(often[limit:12] / expected[limit - 1 : 11]), 1)
    return sharp if chance[0] > 0.5 else (0.0,) * limit + (*chance.tolist(), 1.0)
