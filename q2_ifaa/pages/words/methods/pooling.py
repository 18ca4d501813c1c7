"""The methods paragraph of `combine`. It names only the steps that ran."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ....core.record import PooledRun, columns_of, settings_of, terms_in_order
from ....core.study import counted
from ..cohort_basis import pooled_basis
from ..prose import listed
from .shared import ADJUSTMENTS, error_rate

MOST_NAMES = 30
_INTERVALS = ("the modified 95% intervals of Knapp and Hartung (2003)", "95% intervals that allow for its uncertainty")


def paragraph(run: PooledRun, pooled: pd.DataFrame, parts: pd.DataFrame) -> str:
    """`pooled` and `parts` are the result's `table` and `cohorts`."""
    return " ".join([*_design(run), *_pooling(run, pooled, parts), *_calls(run, pooled)])


def _design(run: PooledRun) -> Iterator[str]:
    cohorts = run["cohorts"]
    sizes = listed((f"{cohort['name']} ({counted(cohort['n_samples'], 'sample')})" for cohort in cohorts), MOST_NAMES)
    yield (
        f"The {len(cohorts)} cohorts {sizes} were each analysed with q2-ifaa, which extends IFAA (Li et al., 2021), "
        f"and were pooled with its version {run['software_version']}."
    )
    titles = [f"“{term['title']}”" for term in terms_in_order(run)]
    yield f"We pooled the comparison{'s' * (len(titles) > 1)} {listed(titles, 12)}."
    adjusted: dict[str, list[str]] = {}
    for cohort in cohorts:
        adjusted.setdefault(listed(settings_of(cohort).adjust) or "nothing", []).append(cohort["name"])
    if len(adjusted) > 1:
        each = (f"{columns} in {listed(names, MOST_NAMES)}" for columns, names in adjusted.items())
        yield f"The models adjusted for {'; for '.join(each)}."
    elif "nothing" not in adjusted:
        yield f"Every cohort's model adjusted for {next(iter(adjusted))}."
    yield pooled_basis(run).statement


def _pooling(run: PooledRun, pooled: pd.DataFrame, parts: pd.DataFrame) -> Iterator[str]:
    on_presence = pooled["p_presence"].notna().any()
    n = run["features"]["n_analysed"]
    tested = f"{n:,} taxa and features" if ranked(run) else counted(n, "feature")
    yield (
        f"For each of {tested} tested in at least two cohorts, log fold changes"
        f"{' and log odds ratios of presence' * bool(on_presence)} were pooled by random effects, with the "
        f"between-cohort variance of Paule and Mandel (1982) and {_INTERVALS[run['method_edition'] > 2]}."
    )
    with_presence = set(parts.dropna(subset=["p_presence"])["cohort"])
    without = [cohort["name"] for cohort in run["cohorts"] if cohort["name"] not in with_presence]
    if on_presence and without:
        yield f"Only abundance was available from {listed(without, MOST_NAMES)}."
    if sum(cohort["anchor"] == "load_fold_range" for cohort in run["cohorts"]) > 1:
        yield "The uncertainty of the assumed change in total load was treated as one error, common to the cohorts."
    joined = ", and the two tests were joined by Cauchy combination (Liu and Xie, 2020)" if on_presence else ""
    yield (
        "The pooled means were tested with the distribution of between-cohort variance estimated from all features "
        f"(Ignatiadis and Sen, 2023){joined}."
    )


def _calls(run: PooledRun, pooled: pd.DataFrame) -> Iterator[str]:
    adjustment, terms = run["error_rate"]["method"], run["model"]["terms"]
    columns = {tuple(columns_of(term)) for term in terms}
    if method := ADJUSTMENTS.get(adjustment):
        opening = f"{'Within each rank, p' if ranked(run) else 'P'} values were adjusted by the {method}"
        if len(columns) > 1 and adjustment in ("storey", "BH", "BY"):
            yield (
                f"{opening} for each tested column or interaction, in two stages so that the rate also holds over "
                "those with findings (Benjamini and Bogomolov, 2014)."
            )
        else:
            yield f"{opening}{', over all comparisons together' * (len(terms) > 1)}."
    yield f"Findings were called at {error_rate(run)}."
    if pooled["n_cohorts"].max() > 2:
        yield "The analysis was repeated with each cohort left out in turn."


def ranked(run: PooledRun) -> bool:
    return any(cohort["action"] == "ranks" for cohort in run["cohorts"])
