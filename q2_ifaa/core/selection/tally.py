"""Phase 1a for a block of features: in which orderings is each selected against each reference?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..anchor import LEAST_RESPONSE
from ..numerics import Logistic, row_dots
from ..reads import Reads, depth_offsets, presence_slopes
from .pairs import Logs
from .strata import Stratum
from .zscores import LEAST_VARIANCE, Presence, Scorer

# The most information that presence is credited with, over the ratio's, per odds of absence. Thinning overstates it
# for a steady, common feature: uncapped, set A loses a tenth of the changed features in the paper's simulation.
MOST_FROM_ZEROS = 36


@dataclass(frozen=True)
class Features:
    """Some features of the thinned table, ready to be scored against any references."""

    rows: np.ndarray
    logs: list[Logs]  # as each stratum sees them
    presence: Presence | None
    by_sample: Logs


@dataclass(frozen=True)
class References:
    rows: np.ndarray  # -1 for the measured load
    logs: list[Logs]
    term_logs: list[Logs]


@dataclass(frozen=True)
class Tally:
    merits: np.ndarray  # features x orderings: the count, plus a fraction that grows with |z| to break ties
    signed: np.ndarray  # features x terms, in the real ordering

    @property
    def counts(self) -> np.ndarray:
        """Features: the references against which any column is selected, in the real ordering."""
        return self.merits[:, 0].astype(int)


@dataclass(frozen=True)
class Screen:
    """All that is the same for every block."""

    strata: list[Stratum]
    term_strata: list[Stratum]
    offset: np.ndarray  # samples: the log sampling fractions of the thinned table
    matched: bool
    adjusting: np.ndarray  # samples x columns
    trend_errors: np.ndarray  # sources of error x samples: how far the offsets may be off
    term_contrasts: np.ndarray  # terms x screen columns
    tail: float  # the chance that noise alone passes the penalty, on one side
    penalty: str | None  # None skips the signed counts
    presence: bool
    n_orderings: int
    reach: float  # see `Scorer.contenders`

    def prepare(self, rows: np.ndarray, reads: Reads) -> Features:
        """`reads` holds only these rows."""
        values, seen = log_abundances(reads.values, self.offset)
        logs = [stratum.logs(values, seen) for stratum in self.strata]
        presence = self._presence(reads, values, seen) if self.presence else None
        return Features(rows, logs, presence, Logs(values, seen))

    def references(self, table: sparse.csr_matrix, rows: np.ndarray) -> References:
        """Without `rows`, the measured load is the one reference."""
        flat = np.ones((1, table.shape[1]), dtype=np.float32)
        values, seen = log_abundances(table[rows], self.offset) if len(rows) else (0 * flat, flat)
        logs = ([stratum.logs(values, seen) for stratum in strata] for strata in (self.strata, self.term_strata))
        return References(rows if len(rows) else np.array([-1]), *logs)

    def tally(self, references: References, features: Features) -> Tally:
        distinct = features.rows[:, None] != references.rows
        scorers = [
            Scorer(stratum, own, theirs, distinct, features.presence, self.tail, self.n_orderings)
            for stratum, own, theirs in zip(self.strata, features.logs, references.logs, strict=True)
        ]
        merits, selected = np.zeros((len(distinct), self.n_orderings)), np.zeros_like(distinct)
        if scorers:  # there are none if the clusters are too few to permute
            rows, orderings, sizes = self._largest(scorers)
            strengths = sizes.mean(axis=1, dtype=float)
            merits[rows, orderings] = (sizes > 1).sum(axis=1) + strengths / (1 + strengths)
            selected[rows[orderings == 0]] = sizes[orderings == 0] > 1
        signed = np.zeros((len(selected), len(self.term_contrasts)))
        if self.penalty is not None and selected.any():
            if sum(len(stratum.columns) for stratum in self.term_strata) < signed.shape[1]:
                signed = self._by_penalised_fits(scorers, selected, self.penalty)
            for stratum, theirs in zip(self.term_strata, references.term_logs, strict=True):
                signed[:, stratum.columns] = self._by_own_columns(stratum, features, theirs, selected)
        return Tally(merits, signed)

    def _largest(self, scorers: list[Scorer]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each feature and ordering that has contenders, once; and the largest |z| of those against each reference."""
        rows, orderings, z = map(np.concatenate, zip(*(s.contenders(self.reach) for s in scorers), strict=True))
        cells = rows * self.n_orderings + orderings
        order = np.argsort(cells, kind="stable")
        starts = np.flatnonzero(np.diff(cells[order], prepend=-1))
        return rows[order[starts]], orderings[order[starts]], np.maximum.reduceat(np.abs(z[order]), starts)

    def _presence(self, reads: Reads, values: np.ndarray, seen: np.ndarray) -> Presence:
        """Weigh log-ratio and presence by how far a change would move each, without looking at the labels."""
        n = np.maximum(np.diff(reads.values.indptr), 1)
        prevalence, mean = n / seen.shape[1], values.sum(axis=1) / n
        slopes = presence_slopes(reads) * (prevalence < 1)
        above_limit = mean + seen @ self.offset.astype(np.float32) / n - np.log(reads.limit)
        response = np.clip(1 - slopes / prevalence * above_limit, LEAST_RESPONSE, 1)
        # A ratio has the noise of two features.
        from_ratio = response**2 * prevalence / (2 * (row_dots(values, values) / n - mean**2 + LEAST_VARIANCE))
        from_zeros = slopes**2 / np.maximum(prevalence * (1 - prevalence), 1e-9)
        from_zeros = np.minimum(from_zeros, from_ratio * MOST_FROM_ZEROS * (1 / prevalence - 1))
        # Matched depths were fitted along the real ordering, so allowing for them would set it apart from the others.
        null = Logistic(self.adjusting, depth_offsets(slopes, prevalence, self.offset * (not self.matched)))
        chances = null.chances(null.fit(seen, close=0.5))
        shares = (from_ratio / (from_ratio + from_zeros)).astype(np.float32)
        return Presence(seen - chances, chances * (1 - chances), slopes, shares, self.trend_errors)

    def _by_own_columns(self, stratum: Stratum, features: Features, theirs: Logs, selected: np.ndarray) -> np.ndarray:
        """Features x the stratum's terms: the signs of the selected pairs whose z on that term passes the penalty."""
        rows, signed = np.flatnonzero(selected.any(axis=1)), np.zeros((len(selected), len(stratum.columns)))
        own = stratum.logs(features.by_sample.values[rows], features.by_sample.seen[rows])
        presence = features.presence and features.presence.take(rows)
        z = Scorer(stratum, own, theirs, selected[rows], presence, self.tail, 1).real_z(np.arange(len(rows)))
        signed[rows] = (np.sign(z) * (np.abs(z) > 1) * selected[rows, None]).sum(axis=2)
        return signed

    def _by_penalised_fits(self, scorers: list[Scorer], selected: np.ndarray, penalty: str) -> np.ndarray:
        """Features x terms: the signs of the selected pairs' penalised effects."""
        signed = np.zeros((len(selected), len(self.term_contrasts)))
        feature, reference = np.nonzero(selected)
        step = max(1, 2_000_000 // (self.term_contrasts.shape[1] ** 2 + len(self.offset)))
        for start in range(0, len(feature), step):
            pairs = feature[start : start + step], reference[start : start + step]
            effects = sum(
                s.coefficients(*pairs, penalty) @ self.term_contrasts[:, s.stratum.columns].T for s in scorers
            )
            np.add.at(signed, pairs[0], np.sign(np.round(effects, 9)))
        return signed


def log_abundances(table: sparse.csr_matrix, offset: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Dense logs less the offsets, which cancel in every ratio but keep the numbers small; and the non-zero mask."""
    values, seen = np.zeros(table.shape, np.float32), np.zeros(table.shape, np.float32)
    where = np.repeat(np.arange(table.shape[0]) * table.shape[1], np.diff(table.indptr)) + table.indices
    values.ravel()[where] = np.log(table.data) - offset[table.indices]
    seen.ravel()[where] = 1
    return values, seen
