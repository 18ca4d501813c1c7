"""Everything that the page of `plan` shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..datatypes import Coefficients, Table
from ..plans import COMMON, FARTHEST_CHECKED, LARGEST_SOUGHT, PROBABLY, Layout, Outlook, Plan, Sizing
from ..settings import Settings
from .counting import forecast
from .habitat import DEALT, Habitat, read_habitat
from .power import HALF_DEPTH, POWERS, power, power_table, signal
from .replication import confirmation_sizes
from .requests import check_share, checked_folds, checked_sizes, fewest_for, pilot_size, rounded_up

FOLD_CHANGES = (2, 4, 8)
SIZES = (20, 50, 100, 200, 500)
GROWTHS = (1, 2, 3, FARTHEST_CHECKED)  # of the pilot
POINTS_PER_DOUBLING = 3


def make_plan(
    table: pd.DataFrame | Table | None,
    pilot: Coefficients | None,
    metadata: pd.DataFrame | None,
    settings: Settings,
    layout: Layout,
    sizes: Sequence[int] | None,
    fold_changes: Sequence[float] | None,
    target: float,
) -> Plan:
    if table is None and pilot is None:
        raise ValueError(
            "A plan needs a `table` of the habitat, for the size that a fold change takes, or the `coefficients` of a "
            "pilot, for the findings to expect. Give either or both."
        )
    outlook = None if pilot is None else _outlook(pilot, sizes)
    if table is None:
        given = {"fold_changes": fold_changes, "metadata": metadata, "target_power": target, **vars(layout)}
        _refuse_unused(given | vars(settings), {"target_power": PROBABLY, **vars(Layout()), **vars(Settings([DEALT]))})
        return Plan(None, outlook)
    check_share("target_power", target, "0.8 for 80%")
    folds = checked_folds(FOLD_CHANGES if fold_changes is None else fold_changes)
    return Plan(_sizing(read_habitat(table, metadata, settings, layout), sizes, folds, target), outlook)


def _refuse_unused(given: dict[str, Any], defaults: dict[str, Any]) -> None:
    for name, value in given.items():
        if value is not None and (defaults.get(name) is None or value != defaults[name]):
            raise ValueError(
                f"`{name}` serves only for power, which needs a `table`: a forecast keeps its pilot's design and "
                "settings. Give the table too, or leave it out."
            )


def _sizing(habitat: Habitat, sizes: Sequence[int] | None, folds: list[float], target: float) -> Sizing:
    fewest = fewest_for(habitat.layout.group_share)
    sizes = sorted(checked_sizes([max(n, fewest) for n in SIZES] if sizes is None else sizes))
    features = power_table(habitat, sizes, folds)
    kinds = np.where(habitat.prevalence >= COMMON, "common", "rare")
    grid, curves, needed = _spaced(fewest, max(LARGEST_SOUGHT, 2 * fewest, *sizes)), [], []
    for fold in sorted(folds):
        full, half = signal(habitat, fold), signal(habitat, fold, HALF_DEPTH)
        now, deeper = (np.array([power(habitat, full, n, other) for n in grid]) for other in (None, half))
        for kind in np.unique(kinds).tolist():
            own = kinds == kind
            curves += [(kind, fold, n, mean) for n, mean in zip(grid, now[:, own].mean(axis=1), strict=True)]
            reached = (_reaching(grid, each[:, own].mean(axis=1), target) for each in (now, deeper))
            needed.append((kind, int(own.sum()), fold, *reached))
    tested = features.dropna(subset=["power"])
    by_kind = tested.assign(kind=np.where(tested["prevalence"] >= COMMON, "common", "rare"))
    observed = habitat.observed
    return Sizing(
        layout=habitat.layout,
        settings=observed.study.settings,
        target=target,
        correlation=float(np.median(habitat.abundance_likeness)),
        n_samples=len(observed.library),
        reads=float(np.median(observed.library)) if observed.reads.kind in ("counts", "restored") else None,
        remarks=habitat.remarks,
        features=features,
        at_sizes=by_kind.groupby(["kind", "fold_change", "n"], as_index=False)[list(POWERS)].mean(),
        curves=pd.DataFrame(curves, columns=["kind", "fold_change", "n", "power"]),
        needed=pd.DataFrame(needed, columns=["kind", "n_features", "fold_change", "n", "n_twice_depth"]),
    )


def _outlook(pilot: Coefficients, sizes: Sequence[int] | None) -> Outlook:
    size = pilot_size(pilot)
    sizes = sorted(checked_sizes([size * growth for growth in GROWTHS] if sizes is None else sizes))
    grid = sorted({*_spaced(min(size, sizes[0]), max(size * GROWTHS[-1], sizes[-1])), *sizes})
    curves = forecast(pilot, grid)
    return Outlook(pilot, size, curves[curves["n"].isin(sizes)], curves, confirmation_sizes(pilot))


def _spaced(first: int, last: int) -> list[int]:
    points = np.geomspace(first, last, int(POINTS_PER_DOUBLING * np.log2(last / first)) + 2)
    return np.unique(np.rint(points)).astype(int).tolist()


def _reaching(sizes: list[int], powers: np.ndarray, target: float) -> float:
    """The size at which the power reaches `target`."""
    size = np.exp(np.interp(target, np.maximum.accumulate(powers), np.log(sizes), right=np.inf))
    return np.nan if size > LARGEST_SOUGHT * (1 + 1e-9) else float(rounded_up(size))
