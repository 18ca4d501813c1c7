"""Whether margins hold: each finding of a run that was not told the load, looked up in the run that was."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd

from q2_ifaa.core import estimate
from q2_ifaa.core.datatypes import Coefficients
from q2_ifaa.core.record import figures_of, units_compared

from .studies import RealStudy

KEY = ["feature_id", "term"]
# The findings that each figure is about, as a query of `fates`.
GROUPS = {"inside": "inside", "outside": "not inside", "firm": "firm", "relative": "not firm"}


def check(study: RealStudy, settings: dict[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `fates` of a study's findings and the `totals` of its comparisons."""
    whole = study.whole
    model: dict[str, Any] = {**whole.model, **settings, "check_alternatives": False}
    model.pop("load", None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        blind, told = (
            estimate(whole.table, whole.metadata, **model, load=load)[1] for load in (None, study.about["load"])
        )
    changes = totals(blind, told)
    found = fates(blind.table, told.table, changes["measured"])
    return found.assign(study=study.name), changes.assign(study=study.name)


def totals(blind: Coefficients, told: Coefficients) -> pd.DataFrame:
    """By term: the log change in total load as `assumed` and as `measured`, and the `units` of one comparison."""
    rows = {}
    for term in blind.run["model"]["terms"]:
        assumed, measured = (figures_of(term, result.run)["load_lfc"] for result in (blind, told))
        rows[term["name"]] = assumed, measured, units_compared(term)
    return pd.DataFrame.from_dict(rows, "index", columns=["assumed", "measured", "units"])


def fates(blind: pd.DataFrame, told: pd.DataFrame, measured: pd.Series) -> pd.DataFrame:
    """For each `blind` finding: is the `measured` change `inside` its margin, and has it `stood` or been `reversed`?"""
    found = blind[blind["significant"]].set_index(KEY)
    again = told[told["significant"]].set_index(KEY)
    change = measured[found.index.get_level_values("term")].to_numpy()
    agreement = _sign(found) * _sign(again).reindex(found.index)  # NaN where it is no longer a finding
    return pd.DataFrame(
        {
            "inside": (found["load_lfc_min"] <= change) & (change <= found["load_lfc_max"]),
            "firm": found["verdict"] == "firm",
            "stood": agreement >= 0,
            "reversed": agreement < 0,
        }
    )


def summary(found: pd.DataFrame) -> dict[str, float]:
    """The shares of each group of findings that stood and that were reversed."""
    return {
        f"{name}_{fate}": found.query(query)[fate].mean()
        for name, query in GROUPS.items()
        for fate in ("stood", "reversed")
    }


def _sign(found: pd.DataFrame) -> pd.Series:
    """A mixed finding goes the way of its stronger part, which has the margin; 0 if that has no end."""
    by_margin = np.isfinite(found["load_lfc_min"]) * 1.0 - np.isfinite(found["load_lfc_max"])
    return found["direction"].map({"up": 1.0, "down": -1.0}).fillna(by_margin)
