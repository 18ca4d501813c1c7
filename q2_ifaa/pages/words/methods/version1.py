"""The method that made results of format version 1."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run, settings_of
from ..prose import percent
from . import shared


def depth(run: Run) -> Iterator[str]:
    if not settings_of(run).match_depth:
        yield "Sequencing depth was not matched."
        return
    yield (
        "Deeper samples were thinned until the sampling fraction had no trend along the tested terms, which kept "
        f"{percent(run['diagnostics']['reads_kept'])} of the reads, and the estimates of rare features were "
        "corrected for attenuation at the detection limit."
    )


def effects(run: Run) -> Iterator[str]:
    yield shared.regression(run, shared.response(run))
    yield from shared.condition(run)
    if run["model"]["inference"] == "bootstrap":
        yield shared.bootstrap(run)
    elif run["model"]["n_subjects"]:
        yield "Standard errors were cluster-robust by subject, with a small-sample correction."
    else:
        yield "Standard errors were the larger of the ordinary and the heteroscedasticity-robust (HC2)."


def calls(run: Run) -> Iterator[str]:
    settings = settings_of(run)
    if settings.test_presence:
        yield (
            f"Presence was tested by a score test{' at matched depth' if settings.match_depth else ''}, and "
            "joined with the test of abundance into one p value, weighted by the kind and direction of the changes "
            "in the other features."
        )
    yield from shared.adjustment(run)
    yield from shared.threshold(run)
