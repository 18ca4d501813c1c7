"""Phase 2: every feature's effects, with their errors, and the evidence from its presence."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from scipy import special

from .abundance import AbundanceFit, fit_abundance
from .counts import Reads
from .design import Design
from .linalg import row_dots
from .parallel import blocks, spread
from .partial_ridge import PartialRidge
from .presence import PresenceFit, most_from_zeros, presence_outcome
from .references import Anchor
from .regression import LeastSquares
from .settings import Settings
from .testability import within_subjects
from .thinning import Cells, expect, unthinned

FEWEST_DF = 0.9
LARGE_EFFECT = 2.5  # twelve-fold: undoing attenuation is held back where it would magnify the error towards this


@dataclass(frozen=True)
class Effects:
    """Arrays are features x contrasts. The z are signed normal deviates; NaN marks what cannot be estimated."""

    lfc: np.ndarray
    se: np.ndarray
    df: np.ndarray
    z_abundance: np.ndarray
    presence_change: np.ndarray
    z_presence: np.ndarray
    abundance_power: np.ndarray  # the z that a unit change of log abundance would give on average
    presence_power: np.ndarray
    correlation: np.ndarray  # of the two z

    @cached_property
    def margin(self) -> np.ndarray:
        """Half the width of the 95% interval."""
        return special.stdtrit(np.maximum(self.df, FEWEST_DF), 0.975) * self.se

    def split(self, n: int) -> tuple[Effects, Effects]:
        """The first `n` contrasts, and the rest."""
        arrays = [getattr(self, field.name) for field in fields(self)]
        return Effects(*(array[:, :n] for array in arrays)), Effects(*(array[:, n:] for array in arrays))


def estimate_effects(
    reads: Reads,
    rows: np.ndarray,
    anchor: Anchor,
    design: Design,
    contrasts: np.ndarray,
    trend_variances: np.ndarray,
    bootstrap: bool,
    settings: Settings,
    rng: np.random.Generator,
) -> Effects:
    """`trend_variances` (contrasts) is the error of the anchor itself, which every feature shares."""
    n, p = design.matrix.shape
    signs = None
    if bootstrap:
        codes = np.arange(n) if design.subjects is None else design.subjects.codes
        signs = rng.choice([-1.0, 1.0], (codes.max() + 1, settings.n_bootstraps))[codes]
    weights, own_shares = np.zeros((2, reads.values.shape[0]))
    if anchor.alignment is not None:
        weights[anchor.rows], own_shares[anchor.rows] = anchor.alignment.weights, anchor.alignment.own_shares
    estimator = _Estimator(
        anchor, design, contrasts, within_subjects(design, contrasts), trend_variances, signs, settings.test_presence
    )
    size = n + p * p // 4 + (p * (n + settings.n_bootstraps) // 4 if bootstrap else 0)
    parts = [rows[span] for span in blocks(len(rows), size, max(100_000, 16 * n))]
    work = [_Block(replace(reads, values=reads.values[part]), weights[part], own_shares[part]) for part in parts]
    results = spread(estimator, work, settings.n_jobs, "Phase 2")
    return Effects(*np.concatenate(results, axis=1))


@dataclass(frozen=True)
class _Block:
    reads: Reads
    weights: np.ndarray  # features: the weight of each in the offsets; 0 unless it is a reference
    own_shares: np.ndarray  # features: its share in their trend


@dataclass(frozen=True)
class _Abundance:
    """One contrast of one block."""

    lfc: np.ndarray
    variance: np.ndarray
    df: np.ndarray
    scores: np.ndarray
    skewness: np.ndarray  # of the estimate
    restraint: np.ndarray  # the share of the correction for attenuation that the data can bear


@dataclass(frozen=True)
class _Estimator:
    anchor: Anchor
    design: Design
    contrasts: np.ndarray
    within: np.ndarray  # contrasts, bool
    trend_variances: np.ndarray  # contrasts
    signs: np.ndarray | None  # samples x resamples, for the bootstrap
    presence: bool

    def __call__(self, block: _Block) -> np.ndarray:
        """The fields of `Effects`, stacked."""
        reads, depths = block.reads, self.anchor.depths
        rows = np.arange(len(block.weights))
        cells = depths.cells(reads, rows)
        out = np.full((len(fields(Effects)), len(rows), len(self.contrasts)), np.nan)
        for within in np.unique(self.within):
            which = np.flatnonzero(self.within == within)
            tested = reported = self._abundance(block, cells, depths.after, within, which)
            if reads.kind == "rounded" and depths.matched:
                reported = self._unrounded(block, within, which)
            if self.presence:
                thinned = cells if depths.matched else expect(reads, rows, depths.log_keep)
                outcome = presence_outcome(thinned, depths.after)
                everywhere = np.ones((1, len(depths.offset)))
                presence = PresenceFit(thinned, outcome, self._regression(everywhere, within, outcome, self.design.wide))
                slope = thinned.presence_slope
                most = most_from_zeros(thinned.seen.mean(axis=1))
            for j, test, report in zip(which, tested, reported):
                shared = self.trend_variances[j]
                t = test.lfc / np.sqrt(test.variance + shared)
                se = np.sqrt(report.variance + shared) * report.restraint
                out[:4, :, j] = report.lfc * report.restraint, se, report.df, normal_deviate(t, test.df, test.skewness)
                if not self.presence:
                    continue
                seen = presence.test(self.contrasts[j])
                # The error under no effect: the estimated one is small by luck just where t is large by luck.
                null_variance = (test.variance * test.df + test.lfc**2) / (test.df + 1)
                own_a, own_p = test.variance / (test.variance + shared), 1 / (1 + slope**2 * shared / seen.variance)
                lengths = np.sqrt(row_dots(test.scores, test.scores) * row_dots(seen.scores, seen.scores))
                correlation = np.maximum(row_dots(test.scores, seen.scores), 0) / np.maximum(lengths, 1e-300)
                out[4:, :, j] = (
                    seen.change,
                    np.where(np.isfinite(seen.variance), seen.z * np.sqrt(own_p), np.nan),
                    1 / np.sqrt(null_variance + shared),
                    np.fmin(slope * np.sqrt(own_p / seen.variance), most / np.sqrt(null_variance + shared)),
                    correlation * np.sqrt(own_a * own_p) + np.sqrt((1 - own_a) * (1 - own_p)),
                )
        return out

    def _regression(self, seen: np.ndarray, within: bool, y: np.ndarray, penalised: bool) -> LeastSquares:
        if penalised and self.signs is not None:
            return PartialRidge(seen, self.design.matrix, self.design.subjects, within, y)
        return LeastSquares(seen, self.design.matrix, self.design.subjects, within)

    def _abundance(
        self, block: _Block, cells: Cells, offset: np.ndarray, within: bool, which: np.ndarray
    ) -> list[_Abundance]:
        if (self.anchor.coverage < 1).any():
            cells = cells.weighted(self.anchor.coverage)
        regression = self._regression(cells.seen, within, cells.log - offset, True)
        fit = self._without_itself(block, fit_abundance(cells, offset, regression))
        resampled = regression.bootstrap(fit.y, self.signs) if isinstance(regression, PartialRidge) else None
        results = []
        for contrast in self.contrasts[which]:
            pull = regression.pull(contrast)
            influence = cells.seen * pull
            errors = regression.errors(influence, fit.residuals)
            variance = np.maximum(fit.variance * row_dots(pull**2, fit.noise), errors.variance)
            if resampled is not None:
                used = contrast != 0
                variance = np.maximum(variance, (resampled[:, :, used] @ contrast[used]).var(axis=1))
            variance /= fit.response**2
            lfc = row_dots(influence, fit.y) / fit.response / np.maximum(1 - block.own_shares, 1e-9)
            known = regression.estimable(contrast) & (np.minimum(errors.df, regression.df) > FEWEST_DF)
            known &= (block.own_shares < 1 - 1e-6) & (fit.variance > 1e-14)
            lfc, variance = np.where(known, lfc, np.nan), np.where(known, variance, np.nan)
            skewness = np.zeros(len(lfc))
            if cells.limited and self.design.subjects is None:
                squares = influence * pull
                skewness = fit.skewness * row_dots(squares, pull) / np.maximum(squares.sum(axis=1), 1e-100) ** 1.5
            restraint = np.maximum(1 / (1 + variance / (LARGE_EFFECT * _span(contrast)) ** 2), fit.response)
            results.append(_Abundance(lfc, variance, errors.df, errors.scores, skewness, restraint))
        return results

    def _without_itself(self, block: _Block, fit: AbundanceFit) -> AbundanceFit:
        """A reference pulled each offset towards itself, which shrank its residuals by its share."""
        if self.anchor.alignment is None or not block.weights.any():
            return fit
        shares = block.weights[:, None] * fit.cells.seen / np.maximum(self.anchor.alignment.totals, 1e-12)
        return replace(fit, residuals=fit.residuals / np.maximum(1 - shares, 0.05))

    def _unrounded(self, block: _Block, within: bool, which: np.ndarray) -> list[_Abundance]:
        """Scaling adds no noise, so the whole table gives a rounded one's better estimate. Rounding limits it."""
        cells = unthinned(block.reads, np.arange(len(block.weights)), plus=0.5)
        offset = self.anchor.depths.offset
        rounding = np.max(cells.seen * np.exp(-2 * cells.log), axis=1) / 12
        spans = [_span(contrast) ** 2 for contrast in self.contrasts[which]]
        results = self._abundance(block, cells, offset - offset.mean(), within, which)
        return [replace(result, variance=result.variance + rounding * span) for result, span in zip(results, spans)]


def _span(contrast: np.ndarray) -> float:
    """The contrast's step, in units of two standard deviations: 1 for two equal groups."""
    return float(np.abs(contrast).max() / 2)


def normal_deviate(t: np.ndarray, df: np.ndarray, skewness: np.ndarray) -> np.ndarray:
    """The z with the tail of Student's t, bent for an estimate that is skewed.

    The long tail is taken as a gamma variable's and the short one as a Poisson's, the more cautious of each.
    """
    z = -np.sign(t) * special.ndtri(np.maximum(special.stdtr(df, -np.abs(t)), 1e-300))
    lean = z * skewness
    long, short = np.maximum(lean, 1e-4) / 2, np.clip(lean, -0.9, -1e-4)
    bend = np.where(
        lean > 0, np.sqrt(2 * (long - np.log1p(long))) / long, np.sqrt(2 * ((1 + short) * np.log1p(short) - short)) / -short
    )
    return z * np.where(np.abs(lean) > 1e-4, bend, 1)
