"""The z of every feature-reference pair in one stratum, for the real ordering and its permutations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..numerics import Regressors, blocks, descend, row_dots, to_correlations
from .pairs import Logs, Pairs
from .strata import Stratum

LEAST_SPREAD = 0.05  # of a column over the samples that show a feature; less would turn a lone sample into a huge z
LEAST_VARIANCE = 0.02  # of a feature's logs: low counts that are all alike are not precise
MOST_DILUTION = 6  # beyond this a steady feature's ratio is all reference, and scaling it up adds only noise
BATCH = 2_000_000  # numbers held for the scores that are found together
ALONE = 0.25  # presence alone selects at this fraction of the tail that the penalty allows


@dataclass(frozen=True)
class Presence:
    """What lets presence count towards a selection."""

    outcome: np.ndarray  # features x samples: seen or not, less its chance by depth and the adjusting columns
    binomial: np.ndarray  # features x samples: the variance of that
    slopes: np.ndarray  # features: the change in the share of samples that show it, per unit of log depth
    ratio_shares: np.ndarray  # features: how much of the information on a change lies in the log-ratio
    trend_errors: np.ndarray  # sources of error x samples: how far the depths may be off

    def take(self, rows: np.ndarray) -> Presence:
        return Presence(
            self.outcome[rows], self.binomial[rows], self.slopes[rows], self.ratio_shares[rows], self.trend_errors
        )


def penalty_level(tail: float, df: int) -> float:
    """The z that noise passes with chance `tail`. z is sqrt(df) times a correlation, so it is bounded."""
    t = -special.stdtrit(df - 1, tail)
    return float(t * np.sqrt(df / (df - 1 + t * t)))


class Scorer:
    """z is in units of the penalty, so that a pair is selected just where some column's |z| exceeds 1.

    Arrays over orderings and columns are flattened, with the real ordering first.
    """

    def __init__(
        self,
        stratum: Stratum,
        logs: Logs,
        references: Logs,
        distinct: np.ndarray,
        presence: Presence | None,
        tail: float,
        n_orderings: int,
    ) -> None:
        """`distinct` (features x references) is False where a feature meets itself, and so has no ratio."""
        self.stratum, self.logs, self.references, self.distinct = stratum, logs, references, distinct
        self.adjusting = stratum.adjusting.astype(np.float32)
        self.pairs = Pairs(logs, references, self.adjusting)
        self.n_columns = q = len(stratum.columns)
        self.tested, squares = (
            x[:n_orderings].reshape(n_orderings * q, -1).T for x in (stratum.orderings, stratum.squares)
        )
        self.ratio_shares = np.ones(len(logs.seen), np.float32) if presence is None else presence.ratio_shares
        level, ratio_weight = penalty_level(tail, stratum.df), np.sqrt(self.ratio_shares)[:, None]

        # Each column is standardised over the samples that show the feature.
        n = np.maximum(logs.seen.sum(axis=1, keepdims=True), 1)
        spread = logs.seen @ squares / n - (logs.seen @ self.tested / n) ** 2
        spread = np.maximum(spread * np.float32(len(self.tested) / stratum.df), np.float32(LEAST_SPREAD))
        self.scale = ratio_weight / level / np.sqrt(spread)
        self.lift, self.alone = np.zeros_like(self.scale), np.zeros_like(self.scale)
        pushes, depth_variance = logs.values * (_inverse_lengths(logs.values, 1e-9) * ratio_weight), 0
        if presence is not None:
            outcome = stratum.units(presence.outcome).astype(np.float32, copy=False)
            # The columns are orthogonal already, which spares `residualise` and its decomposition.
            residuals = outcome - outcome @ self.adjusting / len(self.adjusting) @ self.adjusting.T
            inverse_lengths = _inverse_lengths(residuals, 0.25)
            residuals *= inverse_lengths
            z, weight = residuals @ self.tested, np.sqrt(1 - self.ratio_shares)[:, None]
            if stratum.subjects is None:  # an ordering counts for as much as it varies where presence does
                weights = presence.binomial / presence.binomial.sum(axis=1, keepdims=True)
                z /= np.sqrt(np.maximum(weights @ squares * np.float32(len(self.tested) / stratum.df), LEAST_SPREAD))
            self.lift = z * (weight / level)
            self.alone = z / np.float32(penalty_level(tail * ALONE, stratum.df))
            # A reference's noise dilutes a steady feature's ratio, but not its presence. Making up for half of
            # that (on the log scale) keeps both kinds of feature in reach of one penalty.
            self.scale *= _dilution(logs, references)[:, None] ** 0.25
            along = stratum.units(presence.trend_errors) @ self.tested[:, :q]
            from_depth = (inverse_lengths * presence.slopes[:, None]) ** 2 * (along**2).sum(axis=0)
            self.alone[:, :q] /= self._doubt(residuals, from_depth, tail * ALONE)
            pushes, depth_variance = pushes + residuals * weight, from_depth * weight**2
        doubt = self._doubt(pushes, depth_variance, tail)
        self.scale[:, :q] /= doubt
        self.lift[:, :q] /= doubt

    def contenders(self, reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each feature and ordering, once for every column that may be selected; and its z over the references.

        A column may be if the mean of that z comes within `reach` times its scatter of the penalty. The mean takes one
        product, and all of z one for each reference. The real ordering must pass too, or the test would not be exact.
        """
        mean, scatter = self.pairs.over_references()
        near = np.abs(mean @ self.tested * self.scale + self.lift) + self.scale * (reach * scatter[:, None])
        rows, columns = np.divmod(np.flatnonzero((near > 1) | (np.abs(self.alone) > 1)), near.shape[1])
        return rows, columns // self.n_columns, self._z(rows, columns)

    def _z(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """`rows` x references: for each of these features, z on that one of the `columns` of `tested`."""
        z = np.empty((len(rows), len(self.references.seen)), dtype=np.float32)
        for part in blocks(len(rows), len(self.tested) + z.shape[1] * self.adjusting.shape[1], BATCH):
            z[part] = self.pairs.scores(rows[part], self.tested.T[columns[part]])
        z = (z * self.scale[rows, columns, None] + self.lift[rows, columns, None]) * self.distinct[rows]
        alone = self.alone[rows, columns, None]
        return np.where(np.abs(alone) > np.maximum(np.abs(z), 1), alone, z)

    def real_z(self, rows: np.ndarray) -> np.ndarray:
        """`rows` x columns x references: z in the real ordering."""
        q = self.n_columns
        return self._z(rows.repeat(q), np.tile(np.arange(q), len(rows))).reshape(len(rows), q, -1)

    def coefficients(self, feature: np.ndarray, reference: np.ndarray, penalty: str) -> np.ndarray:
        """Pairs x columns: the penalised fits, up to a positive factor for each pair."""
        rows, position = np.unique(feature, return_inverse=True)
        z = self.real_z(rows)[position, :, reference].astype(float)
        correlations = np.ones((len(z), 1, 1))
        if self.n_columns > 1:
            real, p = self.tested[:, : self.n_columns], self.adjusting.shape[1]
            both = self.logs.seen[feature] * self.references.seen[reference]
            gram = Regressors(np.column_stack([self.adjusting, real])).grams(both)
            blur = 1e-5 * (1 + gram[:, :1, :1])  # of single precision, over the samples that the pair shares
            on_adjusting = np.linalg.solve(gram[:, :p, :p] + blur * np.eye(p, dtype=np.float32), gram[:, :p, p:])
            left = gram[:, p:, p:] - gram[:, p:, :p] @ on_adjusting
            # The levels of a column sum to a constant; a little ridge keeps MCP and SCAD bounded along that line.
            share = self.ratio_shares[feature, None, None]
            correlations = to_correlations(left, 100 * blur[:, 0])[0]
            correlations *= 0.99 * share
            correlations += 0.99 * (1 - share) * to_correlations((real.T @ real)[None])[0]
            np.einsum("kii->ki", correlations)[:] = 1
        return descend(correlations, z[:, None], 1.0, penalty, tolerance=1e-4)[:, 0] / self.stratum.lengths

    def _doubt(self, pushes: np.ndarray, depth_variance: np.ndarray | int, tail: float) -> np.ndarray:
        """Features x columns: what the real ordering's z is divided by, for errors that no permutation shows.

        One is the error of depth matching, which lies along the real columns only. The other is a feature's own
        drift in each subject: within subjects, z must also pass a t test across them. `pushes` (features x
        samples) times a column is that column's z.
        """
        doubt = np.sqrt(np.ones((len(pushes), self.n_columns)) + depth_variance)
        subjects, df = self.stratum.subjects, self.stratum.df
        if subjects is None or not self.stratum.within:
            return doubt
        for j, column in enumerate(self.tested[:, : self.n_columns].T):
            shares = subjects.sum(column**2) / df
            spare = max(1 / (shares @ shares) - 1, 1)
            sums = subjects.sum(pushes * column)
            sums -= np.outer(sums.sum(axis=1), shares)
            error = np.sqrt(row_dots(sums, sums) * (spare + 1) / spare * len(column) / df)
            doubt[:, j] = np.maximum(doubt[:, j], -special.stdtrit(spare, tail) * error / penalty_level(tail, df))
        return doubt


def _dilution(logs: Logs, references: Logs) -> np.ndarray:
    """Features: how many times a feature's own variance its ratio to a typical reference has."""
    own, theirs = (row_dots(x.values, x.values) / np.maximum(x.seen.sum(axis=1), 1) for x in (logs, references))
    return np.minimum(1 + np.median(theirs) / (own + LEAST_VARIANCE), MOST_DILUTION)


def _inverse_lengths(rows: np.ndarray, least_square: float) -> np.ndarray:
    return 1 / np.sqrt(np.maximum(row_dots(rows, rows), least_square))[:, None]
