"""What a table would hold had each sample been sequenced less deeply."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse, special

from .recovery import Reads

LEVELS = 16  # per unit of log depth: thinning of drawn counts is tabulated on this grid
PROBE = 0.5  # the further thinning, in log depth, by which a feature's response to depth is measured
STEEPEST_ODDS = 2.0  # per unit of log depth: a feature that is nearly always seen would get any slope
EXACT = 50  # counts up to here have their own table entry
GROWTH = np.log(1.02)  # larger ones share entries 2% apart
TABULATED = np.concatenate([np.arange(EXACT + 1), np.rint(EXACT * np.exp(GROWTH * np.arange(1, 700)))])


@dataclass(frozen=True)
class Thinned:
    """A block of a thinned table, in expectation. Arrays are features x samples, and 0 where nothing is seen."""

    seen: np.ndarray  # the chance that the cell is still non-zero
    log: np.ndarray  # the mean of its log if so
    spread: np.ndarray  # the variance of that log, times `seen`
    probe_seen: np.ndarray  # `seen` after thinning by `PROBE` more
    probe_fall: np.ndarray  # how far `log` falls then, times `probe_seen`
    thinned: np.ndarray  # samples: the share of reads removed

    @property
    def limited(self) -> bool:
        """Whether the detection limit is taken into account."""
        return self.probe_seen is not self.seen

    @cached_property
    def presence_slope(self) -> np.ndarray:
        """Features: the change in the share of samples that show it, per unit of log depth."""
        return (self.seen.sum(axis=1) - self.probe_seen.sum(axis=1)) / (PROBE * self.seen.shape[1])

    def weighted(self, weights: np.ndarray) -> Thinned:
        """The same cells, counted only with chance `weights` (samples)."""
        seen = self.seen * weights
        probe_seen = self.probe_seen * weights if self.limited else seen
        return Thinned(seen, self.log, self.spread * weights, probe_seen, self.probe_fall * weights, self.thinned)


def snap(reads: Reads, log_keep: np.ndarray) -> np.ndarray:
    """The nearest thinning that `expect` can do."""
    return np.rint(log_keep * LEVELS) / LEVELS if reads.drawn else log_keep


def expect(reads: Reads, rows: np.ndarray, log_keep: np.ndarray) -> Thinned:
    """Thinning's expectation, which has no noise of its own."""
    block = reads.values[rows]
    where = np.repeat(np.arange(len(rows)) * block.shape[1], np.diff(block.indptr)) + block.indices
    (seen, log, spread), (probe_seen, probe_log, _) = cell_moments(reads, block, log_keep)

    def dense(data: np.ndarray) -> np.ndarray:
        out = np.zeros(block.shape)
        out.ravel()[where] = data
        return out

    fall = probe_seen * (log - probe_log)
    return Thinned(dense(seen), dense(log), dense(seen * spread), dense(probe_seen), dense(fall), -np.expm1(log_keep))


def unthinned(reads: Reads, rows: np.ndarray, plus: float = 0.0) -> Thinned:
    """The table as it is, for log-ratios that take no account of the detection limit."""
    values = reads.values[rows].toarray()
    seen = (values > 0) * 1.0
    log = np.log(np.where(values > 0, values + plus, 1))
    return Thinned(seen, log, np.zeros_like(log), seen, seen * PROBE, np.zeros(values.shape[1]))


def draw(reads: Reads, log_keep: np.ndarray, rng: np.random.Generator) -> sparse.csr_matrix:
    """One thinned table. Unlike the expectation it leaves samples exchangeable, as permutations need."""
    table = reads.values.copy()
    which = np.flatnonzero((log_keep < 0)[table.indices])
    values, keep = table.data[which], np.exp(log_keep)[table.indices[which]]
    if reads.drawn:
        kept = rng.binomial(values.astype(np.int64), keep)
        if len(reads.detection) > reads.limit + 1:
            kept *= rng.random(len(kept)) * reads.reported(values) < reads.reported(kept)
        table.data[which] = kept
    elif reads.kind == "rounded":
        table.data[which] = np.floor((values + rng.random(len(values))) * keep)
    else:
        table.data[which] = values * keep
    table.data[table.data < reads.limit * (1 - 1e-9)] = 0
    table.eliminate_zeros()
    return table


def presence_slopes(reads: Reads) -> np.ndarray:
    """`Thinned.presence_slope` for a table from `draw`, from how many cells sit at the detection limit."""
    table = reads.values
    if reads.drawn and reads.limit <= 2:  # exact, but too few cells sit at a higher limit
        lost = table.data * (1 - reads.reported(table.data - 1) / np.maximum(reads.reported(table.data), 1e-9))
    else:
        lost = (table.data < reads.limit * np.exp(PROBE)) / PROBE
    total = np.concatenate([[0], np.cumsum(lost)])
    return np.diff(total[table.indptr]) / table.shape[1]


def cell_moments(reads: Reads, block: sparse.csr_matrix, log_keep: np.ndarray) -> list[tuple[np.ndarray, ...]]:
    """Per stored cell: chance seen, mean log and variance of the log, at `log_keep` and at the probe."""
    values, samples = block.data, block.indices
    depths = (log_keep, log_keep - PROBE)
    if reads.kind == "rounded":
        return [_rounded(values, np.exp(depth)[samples]) for depth in depths]
    log = np.log(values)
    if not reads.drawn:
        logs = [log + depth[samples] for depth in depths]
        return [((kept > -1e-9) * 1.0, np.maximum(kept, 0), np.zeros(len(kept))) for kept in logs]
    entry = np.minimum(values, EXACT) + np.rint(np.maximum(log - np.log(EXACT), 0) / GROWTH)
    entry = np.minimum(entry, len(TABULATED) - 1).astype(np.intp)
    levels, position = np.unique(np.rint(-log_keep * LEVELS).astype(int), return_inverse=True)
    entry += (position * len(TABULATED))[samples]
    moments: list[tuple[np.ndarray, ...]] = []
    for extra in (0, round(PROBE * LEVELS)):
        seen, shift, spread = np.hstack([_binomial(int(level) + extra, reads.detection) for level in levels])
        moments.append((seen.take(entry), log + shift.take(entry), spread.take(entry)))
    return moments


@lru_cache(maxsize=1024)
def _binomial(level: int, detection: tuple[float, ...]) -> np.ndarray:
    """3 x `TABULATED`: chance seen, mean of log(thinned / count) if seen, and its variance."""
    keep, counts = np.exp(-level / LEVELS), np.maximum(TABULATED, 1)
    mean, limit = counts * keep, int(np.flatnonzero(detection)[0])
    table = np.stack([(limit <= TABULATED) * 1.0, np.log(keep) - (1 - keep) / (2 * mean), (1 - keep) / mean])
    if level:  # the expansion above fails for small means, so sum over every outcome there
        small = (limit <= TABULATED) & (mean < 20 + 3 * len(detection))
        n, kept = counts[small, None], np.arange(limit, 50 + 5 * len(detection))
        with np.errstate(divide="ignore"):
            odds = np.log(np.maximum(n - np.arange(kept[-1]), 0))
        ways = np.cumsum(odds, axis=1)[:, limit - 1 :] - special.gammaln(kept + 1)
        chance = np.exp(ways + kept * np.log(keep) + (n - kept) * np.log1p(-keep))
        chance *= np.take(detection, kept, mode="clip") / np.take(detection, n.astype(np.intp), mode="clip")
        seen = np.maximum(chance.sum(axis=1), 1e-300)
        first, second = chance @ np.log(kept) / seen, chance @ np.log(kept) ** 2 / seen
        table[:, small] = np.minimum(seen, 1), first - np.log(n[:, 0]), np.maximum(second - first**2, 0)
    return table


def _rounded(values: np.ndarray, keep: np.ndarray) -> tuple[np.ndarray, ...]:
    """A value rounded down to c lay between c and c + 1, so scaled and rounded again it is one of two."""
    low = np.floor(values * keep + 1e-9)
    up = np.clip(((values + 1) * keep - low - 1) / keep, 0, 1)
    gap = np.where(low > 0, np.log1p(1 / np.maximum(low, 1)), 0)
    return np.where(low > 0, 1, up), np.log(np.maximum(low, 1)) + up * gap, up * (1 - up) * gap**2


def depth_offsets(slopes: np.ndarray, prevalence: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Features x samples: what each sample's log `depth` adds to the log odds of being seen.

    The slope is thinning's, and is not fitted: depth goes with a sample's biology too, and a fit would take that for
    noise explained, though matching has not evened it out.
    """
    odds = slopes / np.maximum(prevalence * (1 - prevalence), slopes / STEEPEST_ODDS + 1e-9)
    return np.outer(odds.astype(np.float32), depth.astype(np.float32))
