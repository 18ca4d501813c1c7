"""The chance that a planned study finds a given change in each feature."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse, special

from ..anchor import fit_abundance
from ..effects import Tests, join
from ..numerics import LeastSquares, blocks, from_student, joined, moderate
from ..reads import expect, snap
from .habitat import Habitat
from .requests import checked_folds, checked_sizes

BLOCK = 200_000  # cells in a block of features
LEAST_STEP = 0.125  # in logs: thinning is tabulated on a grid, so a smaller change is scaled down from this one
HALF_DEPTH = np.log(2)
BORROWED_DF = 8  # about what moderation adds to a feature's degrees of freedom in real tables
POWERS = ("power", "power_twice_samples", "power_twice_depth")
ROUNDS = 30  # the cutoff and the power depend on each other, and settle well within this many


@dataclass(frozen=True)
class Signal:
    """What a change leaves in the reads, without sampling noise. Arrays run over features."""

    seen_high: np.ndarray  # the share of the higher group's samples that show it
    seen_low: np.ndarray
    presence_gap: np.ndarray
    presence_slope: np.ndarray  # per unit of log abundance
    log_gap: np.ndarray  # between the groups' mean logs, where it is seen
    response: np.ndarray  # of those, per unit of log abundance
    variance: np.ndarray  # of one sample's log
    level: np.ndarray


def power_table(habitat: Habitat, sizes: Sequence[int], fold_changes: Sequence[float]) -> pd.DataFrame:
    """A row for each feature of the table, size and fold change. It is empty of figures if the feature is too rare."""
    sizes, folds = checked_sizes(sizes, habitat.layout.group_share), checked_folds(fold_changes)
    observed = habitat.observed
    ids = observed.study.table.feature_ids
    figures = np.full((3, len(ids), len(sizes), len(folds)), np.nan)
    for j, fold in enumerate(folds):
        full, half = signal(habitat, fold), signal(habitat, fold, HALF_DEPTH)
        for i, n in enumerate(sizes):
            found = power(habitat, full, n), power(habitat, full, 2 * n), power(habitat, full, n, half)
            figures[:, observed.analysed, i, j] = found
    rows = pd.MultiIndex.from_product([ids, sizes, folds], names=["feature_id", "n", "fold_change"]).to_frame(False)
    return rows.assign(
        **dict(zip(POWERS, figures.reshape(3, -1), strict=True)),
        prevalence=np.repeat(observed.n_present / len(observed.library), len(sizes) * len(folds)),
    )


def signal(habitat: Habitat, fold: float, shallower: float = 0.0) -> Signal:
    """Set the pilot against a copy of itself in which a feature is thinned `fold` times, for each feature in turn.

    Both are first thinned by `shallower`, in logs. Thinning is by expectation, so the two differ in nothing else.
    """
    reads, depth = habitat.observed.reads, np.log(habitat.observed.library)
    n, rows = len(depth), np.arange(reads.values.shape[0])
    start, step = snap(reads, np.array([shallower, max(np.log(fold), LEAST_STEP)]))
    twice, lower = replace(reads, values=sparse.hstack([reads.values] * 2, format="csr")), np.repeat([0.0, 1.0], n)
    matrix, offset, scale = np.vander(lower, 2), np.tile(depth - depth.mean(), 2), np.log(fold) / step
    parts = []
    for part in blocks(len(rows), 2 * n, BLOCK):
        cells = expect(twice, rows[part], -start - step * lower)
        fit = fit_abundance(cells, offset, LeastSquares(cells.seen, matrix, None))
        high, low = np.maximum(cells.seen.reshape(-1, 2, n).mean(axis=2).T, 1e-9)
        # The copy adds no samples, so the degrees of freedom are the pilot's own.
        variance = fit.variance * fit.regression.df / (n * (high + low)) / np.maximum(1 - 1 / (n * high), 0.5)
        gaps = (high - low) * scale, -fit.coefficients[:, 0] * scale
        parts.append(Signal(high, low, gaps[0], cells.presence_slope, gaps[1], fit.response, variance, fit.level))
    own = joined(parts)
    steady = moderate(own.variance + 1e-9, np.maximum(n * own.seen_high - 1, 1e-3), np.log1p(own.level))[0]
    return replace(own, variance=steady)


def power(habitat: Habitat, change: Signal, n: float, at_half_depth: Signal | None = None) -> np.ndarray:
    """Features: the chance of being a finding in a study of size `n`, with either group as likely to be the lower.

    Given the signal `at_half_depth`, it is the chance at twice the pilot's depth. Reads cannot be added, so each
    1 / z^2 is taken to be linear in 1 / depth, as the variance of a log count is.
    """
    layout, settings = habitat.layout, habitat.observed.study.settings
    shares = np.unique([layout.group_share, 1 - layout.group_share])[:, None]
    z = _expected_z(habitat, change, n, shares)
    if at_half_depth is not None:
        half = _expected_z(habitat, at_half_depth, n, shares)
        z = z / np.sqrt(1 - np.clip((z / np.maximum(half, 1e-9)) ** 2 - 1, -1, 1) / 2)

    cutoff = settings.fdr / z.shape[1]
    for _ in range(ROUNDS):
        chance = special.ndtr(z + special.ndtri(cutoff / 2)).mean(axis=0)
        # Storey's cutoff, where the findings are this feature, the other true ones and those by chance.
        true = layout.changed_share * chance.mean()
        found = 1 / z.shape[1] + true + (1 - layout.changed_share) * cutoff
        cutoff = settings.fdr * min(found / (1 - true), 1)
    return chance


def _expected_z(habitat: Habitat, change: Signal, n: float, low_share: np.ndarray) -> np.ndarray:
    """Shares x features: the deviate of the p value that a run would give, were both tests to come out as expected."""
    layout = habitat.layout
    n_low, n_high = np.array([low_share, 1 - low_share]) * n * (2 if layout.paired else 1)
    seen = (n_low * change.seen_low + n_high * change.seen_high) / (n_low + n_high)
    alike, alike_seen = habitat.abundance_likeness, habitat.presence_likeness
    both = seen + alike_seen * (1 - seen)  # the chance that a subject's next sample shows it too
    if layout.paired:
        worth, worth_seen, showing = both / (1 - alike) + 1 - both, 1 / (1 - alike_seen), n * seen * (2 - both)
    else:
        others = layout.cluster_size - 1
        worth, worth_seen = (1 + others) / (1 + others * both * alike), (1 + others) / (1 + others * alike_seen)
        showing = n * seen * (1 + others) / (1 + others * both)
    low, high = 1 / (n_low * change.seen_low), 1 / (n_high * change.seen_high)
    # Where one group shows it less, the robust variance has only Satterthwaite's share of the degrees of freedom.
    # It then scatters about the ordinary variance, and a run takes the larger: a mean of 1 + sd / sqrt(2 pi).
    df_share = (low + high) ** 2 / (low**3 + high**3) / (1 / low + 1 / high)
    scatter = np.sqrt(2 * np.maximum(1 / df_share - 1, 0) / (showing + BORROWED_DF))
    error = np.sqrt(change.variance * (low + high) / worth * (1 + scatter / np.sqrt(2 * np.pi)))
    error_seen = np.sqrt(np.maximum(seen * (1 - seen), 1e-9) * (1 / n_low + 1 / n_high) / worth_seen)
    tests = Tests(
        z_abundance=from_student(change.log_gap / error, np.maximum(showing * df_share - 2, 0) + BORROWED_DF),
        z_presence=np.where((n_low + n_high) * (1 - seen) > 1e-3, change.presence_gap / error_seen, np.nan),
        abundance_power=change.response / error,
        presence_power=change.presence_slope / error_seen,
        correlation=np.zeros(seen.shape),
    )
    return -special.ndtri(join(tests).p / 2)
