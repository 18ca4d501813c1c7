"""Studies for `ranks`, which have a taxonomy, and sets of cohorts for `combine`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..study import Rng

SIZES = {"p": 5, "f": 25, "g": 100}  # taxa at each rank
FEATURES, CHANGED, SCATTERED = 150, 15, 45  # in a cohort; the first ones change


def sequence(
    rng: Rng, level: np.ndarray, lfc: np.ndarray, n: int, gap: float, kind: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table and its metadata: zero-inflated log-normal abundances, with the treated `gap` times as deep."""
    k, treated = len(level), np.arange(n) % 2
    amounts = np.exp(level + np.outer(treated, lfc) + rng.normal(size=(n, k)) * rng.uniform(0.5, 1.3, k))
    amounts *= rng.random((n, k)) < rng.beta(3, 1.5, k)
    reads = 5_000 * gap**treated * rng.lognormal(0, 0.4, n)
    table = rng.poisson(amounts / amounts.sum(axis=1, keepdims=True) * reads[:, None]).astype(float)
    if kind != "counts":
        table[table < 4] = 0
    if kind == "profile":  # each feature has markers of its own length, and so its own limit
        table *= rng.lognormal(0, 1, k) * rng.lognormal(0, 0.05, table.shape)
        table *= 100 / table.sum(axis=1, keepdims=True)
    frame = pd.DataFrame(table).rename(str).rename(str, axis=1)
    return frame, pd.DataFrame({"group": np.where(treated, "treated", "control")}, frame.index)


def clade_study(
    rng: Rng, effects: str, gap: float, kind: str
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series, pd.Series]:
    """Also the taxonomy, and whether each feature and taxon holds a changed feature."""
    k = 500
    genus = rng.choice(SIZES["g"], k, p=rng.dirichlet(np.ones(SIZES["g"])))
    paths = [[f"{rank}__T{g * size // SIZES['g']}" for rank, size in SIZES.items()] for g in genus]
    lfc = np.zeros(k)
    groups = {"clades": genus * SIZES["f"] // SIZES["g"], "features": np.arange(k)}.get(effects)
    if groups is not None:
        for changed in rng.choice(np.unique(groups), 3 if effects == "clades" else 25, replace=False):
            lfc[groups == changed] = rng.choice([-1, 1]) * np.log(rng.uniform(3, 8))
    table, metadata = sequence(rng, rng.normal(0, 2, k), lfc, 80, gap, kind)
    truth = dict(zip(table.columns, lfc != 0, strict=True))
    for path, changed in zip(paths, lfc != 0, strict=True):
        for name in (";".join(path[: depth + 1]) for depth in range(len(path))):
            truth[name] = truth.get(name, False) or changed
    return table, metadata, pd.Series(map(";".join, paths), table.columns), pd.Series(truth)


def cohorts(rng: Rng, n: int, effects: str, tau: float) -> tuple[list[tuple[pd.DataFrame, pd.DataFrame]], pd.Series]:
    """Each cohort's table and metadata, and each feature's mean effect, about which the cohorts vary by `tau`."""
    order = np.arange(FEATURES)
    level = rng.normal(0, 1.5, FEATURES)
    size = (order < CHANGED) * rng.choice([-1, 1], FEATURES) * rng.uniform(0.7, 1.6, FEATURES)
    mean = size * (effects in ("shared", "scattered"))
    lfc = mean + (order < (SCATTERED if effects == "scattered" else CHANGED)) * rng.normal(0, tau, (n, FEATURES))
    if effects == "in one":
        lfc[0] += 1.5 * size
    return [sequence(rng, level, row, 60, 2, "counts") for row in lfc], pd.Series(mean).rename(str)
