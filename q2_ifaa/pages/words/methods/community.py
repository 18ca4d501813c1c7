"""The test of the whole community."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run, unit_of


def tested(run: Run) -> Iterator[str]:
    if (ordination := run["ordination"]) is None:
        return
    unit = "cluster" if run["model"]["n_clusters"] else unit_of(run)
    yield (
        f"The community as a whole was tested on the scaled presence and log count of the {ordination['n_features']:,} "
        "commonest features at matched depth, less the covariates and any shift common to all features, by a "
        f"U-statistic over pairs of {unit}s with a three-cumulant approximation to its distribution under sign flips. "
        "The ordination shows the principal components of the same values."
    )
