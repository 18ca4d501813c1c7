"""Fit abundance and presence for a block of features: all of Phase 2 that needs no other feature."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..anchor import Depths, fit_abundance
from ..numerics import LeastSquares, PartialRidge, row_dots, shrink_correlations, variance_ratios
from ..reads import Reads, Thinned, expect, expect_sums, unthinned
from .abundance import AbundanceFits, fit_contrast, span
from .presence import PresenceFits, PresenceModel
from .repeats import WorkingModel, abundance_correlations


@dataclass(frozen=True)
class Fits:
    """What each feature tells of one contrast by itself."""

    abundance: AbundanceFits
    unrounded: AbundanceFits | None  # the better estimate, from a table that was scaled and rounded
    presence: PresenceFits | None
    correlation: np.ndarray  # of the estimates for abundance and presence


@dataclass(frozen=True)
class Features:
    """The rows to be tested."""

    reads: Reads
    weights: np.ndarray  # rows: the weight of each in the offsets; 0 unless it is a reference
    parts: tuple[Reads, sparse.csr_matrix] | None = None  # if they are sums that must be thinned part by part

    def take(self, rows: slice) -> Features:
        parts = self.parts and (self.parts[0], self.parts[1][rows])
        return Features(replace(self.reads, values=self.reads.values[rows]), self.weights[rows], parts)

    def thinned(self, log_keep: np.ndarray) -> Thinned:
        if self.parts is not None:
            return expect_sums(*self.parts, log_keep)
        return expect(self.reads, np.arange(len(self.weights)), log_keep)


@dataclass(frozen=True)
class Fitter:
    """All that is the same for every block."""

    depths: Depths
    coverage: np.ndarray  # samples: the chance that the offset is known
    totals: np.ndarray  # samples: the references' weights in the offset, summed
    model: WorkingModel
    contrasts: np.ndarray
    presence_columns: np.ndarray | None  # contrasts x columns, bool: each one's model of presence; None for no test
    ridge: bool  # whether abundance is fitted by Lasso + Partial Ridge
    signs: np.ndarray | None  # samples x resamples, for the bootstrap

    def __call__(self, block: Features) -> list[Fits]:
        reads, depths, rows = block.reads, self.depths, np.arange(len(block.weights))
        cells = block.thinned(depths.log_keep) if depths.matched else unthinned(reads, rows)
        tested, n = self._abundance(block, cells, depths.after), len(self.contrasts)
        reported = self._unrounded(block) if reads.kind == "rounded" and depths.matched else [None] * n
        if self.presence_columns is None:
            return [Fits(a, b, None, np.zeros(len(rows))) for (a, _), b in zip(tested, reported, strict=True)]
        presence = self._presence(cells if depths.matched else block.thinned(depths.log_keep))
        return [  # contrast by contrast, so that only one's scores are held at a time
            Fits(a, b, fits, _correlation(own, other))
            for (a, own), b, (fits, other) in zip(tested, reported, presence, strict=True)
        ]

    def _abundance(
        self, block: Features, cells: Thinned, offset: np.ndarray
    ) -> Iterator[tuple[AbundanceFits, np.ndarray]]:
        if (self.coverage < 1).any():
            cells = cells.weighted(self.coverage)
        design, mixed, y = self.model.design, self.model.abundance, cells.log - offset
        prior, contrasts = mixed.prior(cells.seen, y), mixed.padded(self.contrasts)
        if self.ridge:
            free = None if design.wide else mixed.padded(design.tested) == 0
            regression: LeastSquares = PartialRidge(cells.seen, mixed.matrix, design.subjects, y, free, prior)
        elif design.subjects is None:
            regression = LeastSquares(cells.seen, mixed.matrix, None)
        else:
            ratios = variance_ratios(shrink_correlations(*abundance_correlations(cells, offset, design), mixed.typical))
            regression = LeastSquares(cells.seen, mixed.matrix, design.subjects, ratios, prior)
        fit = fit_abundance(cells, offset, regression)
        if block.weights.any():
            # A reference pulled each offset towards itself, which shrank its residuals by its share.
            shares = block.weights[:, None] * cells.seen / np.maximum(self.totals, 1e-12)
            fit = replace(fit, residuals=fit.residuals / np.maximum(1 - shares, 1e-6))
        resampled = np.zeros((len(y), len(self.contrasts)))
        if self.signs is not None and isinstance(regression, PartialRidge):
            resampled = np.vstack(
                [(part @ contrasts.T).var(axis=1) for part in regression.bootstrap(fit.y, self.signs)]
            )
        typical = variance_ratios(mixed.typical)[:, 0]
        return (
            fit_contrast(fit, contrast, typical, spread)
            for contrast, spread in zip(contrasts, resampled.T, strict=True)
        )

    def _unrounded(self, block: Features) -> Iterator[AbundanceFits]:
        """Scaling adds no noise, so the whole table gives a rounded one's better estimate. Rounding limits it."""
        cells = unthinned(block.reads, np.arange(len(block.weights)), plus=0.5)
        rounding = np.max(cells.seen * np.exp(-2 * cells.log), axis=1) / 12
        found = self._abundance(block, cells, self.depths.offset - self.depths.offset.mean())
        for (fits, _), contrast in zip(found, self.contrasts, strict=True):
            yield replace(fits, variance=fits.variance + rounding * span(contrast) ** 2)

    def _presence(self, cells: Thinned) -> Iterator[tuple[PresenceFits, np.ndarray]]:
        assert self.presence_columns is not None
        mixed, subjects = self.model.presence, self.model.design.subjects
        for j, (contrast, chosen) in enumerate(zip(self.contrasts, self.presence_columns, strict=True)):
            columns = mixed.padded(~chosen) == 0
            if not j or (chosen != self.presence_columns[j - 1]).any():
                matrix, prior = mixed.matrix[:, columns], mixed.prior(np.ones(cells.seen.shape), cells.seen)
                model = PresenceModel(cells, self.depths.after, matrix, subjects, mixed.typical, prior)
            yield model.fit_contrast(mixed.padded(contrast)[columns])


def _correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of two estimates, from their scores. Taking a negative one as 0 errs on the safe side."""
    lengths = np.sqrt(row_dots(first, first) * row_dots(second, second))
    return np.maximum(row_dots(first, second), 0) / np.maximum(lengths, 1e-300)
