"""What was done with negative controls."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run
from ....core.study import counted


def compared(run: Run) -> Iterator[str]:
    if blanks := run["samples"]["blanks"]:
        yield (
            f"The model left out {counted(len(blanks), 'negative control')}. No feature was removed, but a finding was "
            "marked as a probable contaminant if its mean share of the reads was at least twice as high in the "
            "controls as in the samples, and if as many controls showed it as samples of their depth would have."
        )
