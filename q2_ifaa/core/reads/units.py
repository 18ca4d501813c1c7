"""Find what one read is worth in each sample of a table that was scaled, such as to proportions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..study import (
    ALL_BUT,
    MOST_READS,
    PRECISION,
    SURE,
    is_whole,
    lowest_values,
    proved_steps,
    rounding_errors,
    rounding_grid,
    wholeness,
)

# A profile printed to five decimals has ten million steps in a sample, and none is a read. Without this bound on the
# steps that are taken for reads, such a profile passes for counts once each sample is divided by its sum.
DEEPEST = 500_000


class Units(NamedTuple):
    read: np.ndarray  # samples: one read, in the table's own units
    proved: np.ndarray  # samples, bool
    by_depth: bool = False

    @property
    def approximate(self) -> bool:
        return bool(self.proved.mean() < 1 - ALL_BUT)


def find_units(table: sparse.csr_matrix, sequenced: np.ndarray | None, kind: str, relative: bool) -> Units | None:
    """The worth of one read, or None if the values are not known to come from counts.

    `kind` is `table_kind`, and `relative` says that the table's type is that of relative frequencies.
    """
    grid, smallest = rounding_grid(table.data), smallest_values(table)
    as_they_are = Units(np.ones(len(smallest)), np.ones(len(smallest), dtype=bool))
    counts = grid == 1 and kind != "proportions" and not relative
    if kind == "counts" or (counts and sequenced is None and (smallest > 1).mean() <= ALL_BUT):
        return as_they_are
    totals = np.bincount(table.indices, table.data, len(smallest))
    told = np.full(len(smallest), np.nan) if sequenced is None else _by_depth(table, totals, smallest, sequenced)
    steps = told if np.isfinite(told).all() else np.where(np.isnan(told), own_steps(table), told)
    proved, by_depth = np.isfinite(steps), bool(np.isfinite(told).any())
    units = Units(np.where(proved, steps, smallest), proved, by_depth)
    if kind == "proportions" and sequenced is not None:
        return Units(np.where(proved, steps, totals / sequenced), proved, by_depth or not proved.all())
    if counts and proved.mean() <= ALL_BUT:
        return as_they_are
    if np.median(smallest) < grid * (1 + PRECISION):  # the rounding hides the reads, and is itself the limit
        unrounded = np.ptp(totals) < grid / 2  # as when counts were rarefied to 1,000
        return Units(np.where(proved, steps, grid), proved | unrounded, by_depth)
    if counts or by_depth or kind == "proportions":
        return units
    if proved.mean() <= 0.5:
        return None
    lowest = np.rint(smallest / steps)[proved]
    return units if np.nanmedian(totals / steps) < DEEPEST or np.median(lowest) == lowest.min() else None


def own_steps(table: sparse.csr_matrix) -> np.ndarray:
    """Samples: the step of which its values are provably multiples, or NaN."""
    values = lowest_values(table)
    steps = proved_steps(values)
    if is_whole(table.data) and table.data.max() < 2**53:  # a small step shows only if exact, as in doubled counts
        divisors = np.gcd.reduce(np.nan_to_num(values).astype(np.int64), axis=1)
        steps = np.where(np.isnan(steps) & (np.isfinite(values).sum(axis=1) * np.log(divisors) > SURE), divisors, steps)
    return steps


def smallest_values(table: sparse.csr_matrix) -> np.ndarray:
    """Samples: the smallest value that is not zero."""
    least = table.data.min()
    shows = np.bincount(table.indices[table.data == least], minlength=table.shape[1]) > 0  # most do, in raw counts
    smallest = np.full(table.shape[1], least)
    if not shows.all():
        by_sample = table[:, ~shows].tocsc()
        smallest[~shows] = np.minimum.reduceat(by_sample.data, by_sample.indptr[:-1])
    return smallest


def _by_depth(table: sparse.csr_matrix, totals: np.ndarray, smallest: np.ndarray, sequenced: np.ndarray) -> np.ndarray:
    """Samples: total / depth where that makes every value a whole number of reads, or NaN.

    The total is the sample's sum or, since features may have been removed after the division, 1, 100 or a million.
    """
    samples = table.indices
    reads, usual = [totals / sequenced], 10 ** np.ceil(np.log10(totals.max() * (1 - ALL_BUT))) / sequenced
    # Some collections multiply a profile by its depth and round that. Those are whole numbers too, but never small.
    if np.median(smallest / usual) <= MOST_READS:
        reads.append(usual)
    for errors in (lambda values: 2 * PRECISION * values, rounding_errors):
        slack = errors(table.data)
        for read in reads:
            evidence = np.bincount(samples, wholeness(table.data / read[samples], slack / read[samples]), len(read))
            if np.median(np.maximum(evidence, 0)) > SURE:
                return np.where(evidence >= 0, read, np.nan)
    return np.full(len(totals), np.nan)
