"""The tables of the reports' download."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.datatypes import Coefficients
from ...core.record import Offers, PooledRun, checks_load
from ..words.basis import basis
from ..words.cohort_basis import pooled_basis
from .rows import FOLD, ODDS, surest_first, without_intervals_of_totals, worded


def of_study(features: pd.DataFrame, coefficients: Coefficients) -> dict[str, pd.DataFrame]:
    """What a reader needs first, in words and as ratios; then every column as the artifact holds it."""
    run, stored = coefficients.run, list(coefficients.table.columns)
    rows = worded(coefficients, run["model"]["references"])  # with whole ids
    features = features.rename(columns={"lineage": "taxonomy", "associated": "set_a", "count": "selection_count"})
    results = surest_first(rows.join(features, on="feature_id"))
    ratios, terms = _ratios(results, run["offers"]), run["model"]["terms"]
    results = results.assign(
        comparison=results["term"].map({term["name"]: term["title"] for term in terms}),
        measured_against=results["term"].map({term["name"]: basis(run, [term]).caption for term in terms}),
        survives_checks=results["verdict"] == "firm",
        **ratios,
    )
    margin = ["margin", *["holds_threefold"] * checks_load(run)] if results["margin"].any() else []
    checks = ["survives_checks", "overturned_by"] if run["offers"]["checks"] else []
    first = ["feature_id", "taxonomy", "comparison", "significant", "verdict", "result", "finding", *checks, *margin]
    return {
        "Results": results[list(dict.fromkeys([*first, "measured_against", *ratios, *stored, *features.columns]))],
        "Global tests": coefficients.global_tests.join(features["taxonomy"], on="feature_id"),
        "Whole community": pd.DataFrame(coefficients.community),
        "Other models": pd.DataFrame(coefficients.refits),
        "Samples left out": pd.DataFrame(run["samples"]["left_out"]),
    }


def of_pooling(lineages: dict[str, str], coefficients: Coefficients[PooledRun]) -> dict[str, pd.DataFrame]:
    run = coefficients.run

    def sheet(rows: pd.DataFrame) -> pd.DataFrame:
        rows = without_intervals_of_totals(rows, run)
        ratios = _ratios(rows, run["offers"])
        rows = rows.assign(taxonomy=rows["feature_id"].map(lineages), **ratios)
        first = ["feature_id", "taxonomy", "term", "cohort", "significant", "verdict", *ratios]
        return rows[list(dict.fromkeys([*(name for name in first if name in rows), *rows.columns]))]

    pooled = surest_first(coefficients.table).assign(measured_against=pooled_basis(run).caption)
    return {"Pooled": sheet(pooled), "By cohort": sheet(coefficients.cohorts)}


def _ratios(rows: pd.DataFrame, offers: Offers) -> dict[str, pd.Series]:
    logs = dict(zip(["fold_change", "fold_lower", "fold_upper"], FOLD, strict=True))
    if offers["observed_ratios"]:
        logs["fold_observed"] = "lfc_observed"
    if offers["odds_ratios"]:
        logs |= zip(["odds_ratio", "odds_lower", "odds_upper"], ODDS, strict=True)
    with np.errstate(over="ignore"):
        return {name: np.exp(rows[log]) for name, log in logs.items()}
