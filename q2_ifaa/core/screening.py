"""Phase 1a for a block of features: in which orderings is each selected against each reference?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from .linalg import grams, residualise, row_dots
from .pairs import Logs, pair_scores
from .penalties import descend, to_correlations
from .strata import Stratum


@dataclass(frozen=True)
class Block:
    """Some features of the thinned table."""

    table: sparse.csr_matrix
    presence_slopes: np.ndarray  # features
    own_reference: np.ndarray  # features: its position among the references, or -1


@dataclass(frozen=True)
class Tally:
    counts: np.ndarray  # features x orderings: references against which any column is selected
    strengths: np.ndarray  # features x orderings: the mean over references of the largest |z|, in penalties
    signed: np.ndarray  # features x terms, in the real ordering


@dataclass(frozen=True)
class Screen:
    """All that is the same for every block."""

    strata: list[Stratum]
    references: list[Logs]  # as each stratum sees them
    offset: np.ndarray  # samples: the log sampling fractions of the thinned table
    trend_errors: np.ndarray  # sources of error x samples: how far the offsets may be off
    term_contrasts: np.ndarray  # terms x screen columns
    tail: float  # the chance that noise alone passes the penalty, on one side
    penalty: str | None  # None skips the signed counts
    presence: bool
    n_orderings: int

    def __call__(self, block: Block) -> Tally:
        values, seen = log_abundances(block.table, self.offset)
        n_features, n_references = len(seen), len(self.references[0].seen)
        counts, strengths = np.zeros((2, n_features, self.n_orderings), dtype=np.float32)
        scorers = [_Scorer(self, *both, block, values, seen) for both in zip(self.strata, self.references)]
        # With two strata a pair counts once, so the first one's scores wait for the second's.
        earlier = np.empty((n_features, n_references, self.n_orderings), np.float32) if len(scorers) > 1 else None
        for scorer in scorers:
            for rows, size in scorer.sizes():
                if earlier is not None:
                    if scorer is scorers[0]:
                        earlier[rows] = size
                        continue
                    np.maximum(size, earlier[rows], out=size)
                counts[rows] = (size > 1).view(np.uint8).sum(axis=1, dtype=np.uint16)
                strengths[rows] = size.sum(axis=1) / n_references
        return Tally(counts, strengths, self._signed_counts(scorers, n_features, n_references))

    def _signed_counts(self, scorers: list[_Scorer], n_features: int, n_references: int) -> np.ndarray:
        signed = np.zeros((n_features, len(self.term_contrasts)))
        if self.penalty is None:
            return signed
        feature, reference = np.nonzero(np.any([(np.abs(s.observed) > 1).any(axis=2) for s in scorers], axis=0))
        step = max(1, 2_000_000 // (self.term_contrasts.shape[1] ** 2 + len(self.offset)))
        for start in range(0, len(feature), step):
            pairs = feature[start : start + step], reference[start : start + step]
            effects = sum(
                s.coefficients(*pairs, self.penalty) @ self.term_contrasts[:, s.stratum.columns].T for s in scorers
            )
            np.add.at(signed, pairs[0], np.sign(np.round(effects, 9)))
        return signed


def log_abundances(table: sparse.csr_matrix, offset: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Dense logs less the offsets, which cancel in every ratio but keep the numbers small; and the non-zero mask."""
    values, seen = np.zeros(table.shape), np.zeros(table.shape)
    where = np.repeat(np.arange(table.shape[0]) * table.shape[1], np.diff(table.indptr)) + table.indices
    values.ravel()[where] = np.log(table.data) - offset[table.indices]
    seen.ravel()[where] = 1
    return values, seen


def penalty_level(tail: float, df: int) -> float:
    """The z that noise passes with chance `tail`. z is sqrt(df) times a correlation, so it is bounded."""
    t = -special.stdtrit(df - 1, tail)
    return float(t * np.sqrt(df / (df - 1 + t * t)))


class _Scorer:
    """One stratum's z for a block, in units of the penalty: a pair is selected just where one exceeds 1."""

    def __init__(
        self, screen: Screen, stratum: Stratum, references: Logs, block: Block, values: np.ndarray, seen: np.ndarray
    ) -> None:
        self.stratum, self.references, self.own = stratum, references, block.own_reference
        self.logs = stratum.logs(values, seen)
        self.tested = np.ascontiguousarray(stratum.orderings[:, : screen.n_orderings]).reshape(len(stratum.adjusting), -1)
        self.shape = (screen.n_orderings, len(stratum.columns))
        self.observed = np.zeros((len(seen), len(references.seen), self.shape[1]), dtype=np.float32)
        level = penalty_level(screen.tail, stratum.df)

        # Each column is standardised over the samples that show the feature.
        n = np.maximum(self.logs.seen.sum(axis=1, keepdims=True), 1)
        spread = self.logs.seen @ self.tested**2 / n - (self.logs.seen @ self.tested / n) ** 2
        spread = np.maximum(spread * np.float32(len(self.tested) / stratum.df), np.float32(0.05))
        self.ratio_share = seen.mean(axis=1) if screen.presence else np.ones(len(seen))
        self.scale = np.sqrt(self.ratio_share[:, None].astype(np.float32) / spread) / np.float32(level)
        self.lift = np.zeros_like(self.scale)
        pushes = _unit_rows(self.logs.values) * np.sqrt(self.ratio_share)[:, None]
        doubt = np.ones((len(seen), self.shape[1]))
        real = self.tested[:, : self.shape[1]]
        if screen.presence:
            residuals = residualise(stratum.units(seen - np.outer(block.presence_slopes, screen.offset)), stratum.adjusting)
            weight = np.sqrt((1 - self.ratio_share) / np.maximum(row_dots(residuals, residuals), 1e-9))
            residuals *= weight[:, None]
            self.lift = residuals.astype(np.float32) @ self.tested / np.float32(level)
            pushes = pushes + residuals
            # Only the real ordering lines up with the error of depth matching, so it alone is discounted.
            doubt += np.outer((weight * block.presence_slopes) ** 2, ((stratum.units(screen.trend_errors) @ real) ** 2).sum(0))
        if stratum.subjects and stratum.within:
            doubt = np.maximum(doubt, _subject_doubt(stratum, pushes, real, screen.tail) / level**2)
        self.scale[:, : self.shape[1]] /= np.sqrt(doubt)
        self.lift[:, : self.shape[1]] /= np.sqrt(doubt)

    def sizes(self):  # type: ignore[no-untyped-def]
        """Batches of (rows, rows x references x orderings): the largest |z| among the columns."""
        adjusting = self.stratum.adjusting.astype(np.float32)
        for rows, z in pair_scores(self.logs, self.references, adjusting, self.tested):
            z *= self.scale[rows, None]
            z += self.lift[rows, None]
            is_reference = np.flatnonzero(self.own[rows] >= 0)
            z[is_reference, self.own[rows[is_reference]]] = 0
            self.observed[rows] = z[:, :, : self.shape[1]]
            np.abs(z, out=z)
            yield rows, z if self.shape[1] == 1 else _largest(z.reshape(*z.shape[:2], *self.shape))

    def coefficients(self, feature: np.ndarray, reference: np.ndarray, penalty: str) -> np.ndarray:
        """Pairs x columns: the penalised fits, up to a positive factor for each pair."""
        z = self.observed[feature, reference].astype(float)
        correlations = np.ones((len(z), 1, 1))
        if self.shape[1] > 1:
            real, p = self.tested[:, : self.shape[1]].astype(float), self.stratum.adjusting.shape[1]
            both = self.logs.seen[feature] * self.references.seen[reference]
            gram = grams(both.astype(float), np.column_stack([self.stratum.adjusting, real]))
            explained = gram[:, p:, :p] @ np.linalg.solve(gram[:, :p, :p] + 1e-8 * np.eye(p), gram[:, :p, p:])
            share = self.ratio_share[feature, None, None]
            correlations = share * to_correlations(gram[:, p:, p:] - explained)[0]
            correlations += (1 - share) * to_correlations((real.T @ real)[None])[0]
            # The levels of a column sum to a constant; a little ridge keeps MCP and SCAD bounded along that line.
            correlations = 0.99 * correlations + 0.01 * np.eye(self.shape[1])
        return descend(correlations, z[:, None], 1.0, penalty, tolerance=1e-4)[:, 0] / self.stratum.lengths


def _largest(z: np.ndarray) -> np.ndarray:
    if z.shape[-1] > 16:
        return z.max(axis=-1)
    largest = z[..., 0].copy()  # numpy's reduction is slow over a short last axis
    for j in range(1, z.shape[-1]):
        np.maximum(largest, z[..., j], out=largest)
    return largest


def _unit_rows(values: np.ndarray) -> np.ndarray:
    return values / np.sqrt(np.maximum(row_dots(values, values), 1e-9))[:, None]


def _subject_doubt(stratum: Stratum, pushes: np.ndarray, real: np.ndarray, tail: float) -> np.ndarray:
    """Features x columns: the squared z that a t test across subjects asks for.

    Permuting within subjects assumes that a feature has no drift of its own in each subject. This does not.
    """
    assert stratum.subjects is not None
    needed = np.empty((len(pushes), real.shape[1]))
    for j, column in enumerate(real.T):
        information = stratum.subjects.sum(column**2)
        shares = information / information.sum()
        df = max(1 / (shares @ shares) - 1, 1)
        sums = stratum.subjects.sum(pushes * column)
        sums -= np.outer(sums.sum(axis=1), shares)
        needed[:, j] = row_dots(sums, sums) * (df + 1) / df * len(real) / stratum.df * special.stdtrit(df, tail) ** 2
    return needed
