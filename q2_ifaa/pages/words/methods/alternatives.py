"""What was tried as another explanation of the findings."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run, unit_of
from ....core.study import counted
from ..prose import listed


def tried(run: Run) -> Iterator[str]:
    if (checked := run["diagnostics"]["alternatives"]) is None:
        return
    if checked["n_columns"]:
        yield (
            f"The metadata outside the model ({counted(checked['n_columns'], 'usable column')}) was screened for "
            "groups of samples that are not independent, and for association with the tested terms."
        )
    for each in checked["groupings"]:
        again = "" if each["n_lost"] is None else f", and the model was fitted again with it as the {each['option']}"
        yield f"Samples that shared their {each['column']} were alike{again}."
    if names := [each["column"] for each in checked["adjusted"]]:
        yield (
            f"The findings were fitted again adjusting for {listed(names)}{', one at a time' if names[1:] else ''}, "
            "and were marked where the effect fell to about half or less, and by more than collinearity would explain."
        )
    if names := checked["inseparable"]:
        yield f"The tested terms could not be told apart from {listed(names)}."
    if checked["shifts"]:
        yield "Since richness shifted with the tested terms, the features were also tested adjusting for it."
    if checked["n_findings"]:
        yield (
            f"Each finding was checked without its most influential {unit_of(run)}. These checks changed no reported "
            "estimate or finding."
        )
