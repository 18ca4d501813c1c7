"""The tables of the report's download."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.datatypes import Coefficients
from . import alternatives, findings, firm, terms
from .basis import basis

_RATIOS = {
    "fold_change": "lfc",
    "fold_lower": "ci_lower",
    "fold_upper": "ci_upper",
    "fold_observed": "lfc_observed",
    "odds_ratio": "log_odds_ratio",
    "odds_lower": "log_odds_lower",
    "odds_upper": "log_odds_upper",
}


def sheets(features: pd.DataFrame, coefficients: Coefficients) -> dict[str, pd.DataFrame]:
    """What a reader needs first, in words and as ratios; then every column as the artifact holds it."""
    run, stored = coefficients.run, list(coefficients.table.columns)
    rows = findings.worded(coefficients, run["model"]["references"])  # with whole ids
    titles = {term["name"]: terms.describe(term)["title"] for term in run["model"]["terms"]}
    features = features.rename(columns={"lineage": "taxonomy", "associated": "set_a", "count": "selection_count"})
    results = findings.surest_first(rows.join(features, on="feature_id"))
    with np.errstate(over="ignore"):
        ratios = {name: np.exp(results[log]) for name, log in _RATIOS.items() if log in stored}
    results = results.assign(comparison=results["term"].map(titles), measured_against=basis(run).caption, **ratios)
    margin = ["margin", *[firm.COLUMN] * firm.applies(run)] if results["margin"].any() else []
    checks = [alternatives.SURVIVES, alternatives.OVERTURNED] if alternatives.record(run) else []
    first = ["feature_id", "taxonomy", "comparison", "significant", "result", "finding", *checks, *margin]
    return {
        "Results": results[list(dict.fromkeys([*first, "measured_against", *ratios, *stored, *features.columns]))],
        "Global tests": coefficients.global_tests.join(features["taxonomy"], on="feature_id"),
        "Other models": pd.DataFrame(coefficients.refits),
        "Samples left out": pd.DataFrame(run["samples"]["left_out"]),
    }
