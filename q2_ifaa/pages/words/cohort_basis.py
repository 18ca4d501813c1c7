"""What pooled changes are measured against: whatever each cohort's own were."""

from __future__ import annotations

from dataclasses import dataclass

from ...core.record import Cohort, PooledRun, settings_of
from .prose import listed

_LOAD, _REFERENCES, _OTHERS = "the measured total load", "the given reference features", "the other features"
_SOURCES = {"load": _LOAD, "partial_load": _LOAD, "reference_features": _REFERENCES, "majority": _OTHERS}


@dataclass(frozen=True)
class PooledBasis:
    statement: str  # for the top of the page: what the changes are, and on what condition they are absolute
    caption: str  # the same in brief, for a plot that is seen without its page


def against(cohort: Cohort) -> str:
    """What one cohort measures against."""
    if cohort["ratios_to"] is not None:
        return f"the feature {cohort['ratios_to']}"
    if cohort["anchor"] == "load_fold_range":
        return "an assumed fold change in total load of {:g} to {:g}".format(*settings_of(cohort).load_fold_range)
    if cohort["anchor"] == "denominator":
        return f"the column {settings_of(cohort).denominator}"
    return _SOURCES[cohort["anchor"]]


def pooled_basis(run: PooledRun) -> PooledBasis:
    cohorts: dict[str, list[str]] = {}
    for cohort in run["cohorts"]:
        cohorts.setdefault(against(cohort), []).append(cohort["name"])
    sources = listed((f"{source} (in {listed(names)})" for source, names in cohorts.items()), len(cohorts))
    sources = sources if len(cohorts) > 1 else next(iter(cohorts))
    anchors = {cohort["anchor"] for cohort in run["cohorts"]}

    if run["cohorts"][0]["ratios_to"] is not None or anchors == {"denominator"}:
        return PooledBasis(f"Changes are in each feature's ratio to {sources}.", f"Relative to {sources}.")
    if set(cohorts) == {_LOAD}:
        return PooledBasis(
            f"Changes are in absolute abundance, going by {_LOAD} in each cohort.", f"Absolute abundance, by {_LOAD}."
        )
    if anchors == {"majority"}:
        return PooledBasis(
            f"Total load was not given, so changes are relative to {_OTHERS} of each cohort. They are changes in "
            "absolute abundance only if those, on the whole, stayed the same, which pooling cannot show.",
            f"Relative to {_OTHERS}; total load was not given.",
        )
    if "majority" in anchors:
        return PooledBasis(
            f"Changes are measured against different things: {sources}. Their mean is not a change in absolute "
            "abundance, unless the other features stayed the same where no load was given.",
            "The cohorts are measured against different things.",
        )
    conditions = {"reference_features": "the references are spike-ins or did not change"}
    conditions["load_fold_range"] = "the assumed change is right"
    conditions["denominator"] = "the amount of what the denominator counts did not change"
    condition = listed(words for anchor, words in conditions.items() if anchor in anchors)
    return PooledBasis(
        f"Changes are measured against {sources}. They are changes in absolute abundance only if {condition}.",
        f"Absolute abundance only if {condition}.",
    )
