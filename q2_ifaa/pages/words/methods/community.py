"""The test of the whole community."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run


def tested(run: Run) -> Iterator[str]:
    if (ordination := run["ordination"]) is None:
        return
    yield f"The whole community ({ordination['n_features']:,} features) was tested by a U-statistic."
