"""The cohorts' rows side by side, each turned and scaled to the shared terms."""

from __future__ import annotations

from math import prod

import numpy as np
import pandas as pd
from scipy import special

from ..datatypes import COHORT_FIGURES, Coefficients
from ..record import Run, Term, figures_of, settings_of
from .checks import Cohorts
from .meanings import spread, unit
from .terms import SharedTerm

INTERVALS = {
    "lfc": ("se", "ci_lower", "ci_upper"),
    "log_odds_ratio": ("log_odds_se", "log_odds_lower", "log_odds_upper"),
}


def line_up(cohorts: Cohorts, terms: list[SharedTerm]) -> pd.DataFrame:
    """A row for each feature, term and cohort that has both.

    `assumed_se` is the cohort's doubt about the total load, and the two `own_se` are the standard errors without it.
    """
    frames = [
        _turned(cohorts.results[name], own, factor).assign(term=term.record["name"], cohort=name)
        for term in terms
        for name in cohorts.results
        for own, factor in ([term.sources[name]] if name in term.sources else [])
    ]
    return pd.concat(frames, ignore_index=True).sort_values("feature_id", kind="stable", ignore_index=True)


def _turned(result: Coefficients, term: Term, factor: float) -> pd.DataFrame:
    given = result.table[result.table["term"] == term["name"]]
    rows = given.reindex(columns=["feature_id", *COHORT_FIGURES]).assign(rank=given.get("rank", ""))
    if not result.run["offers"]["odds_ratios"]:
        rows["p_presence"] = np.nan
    for estimate, (se, lower, upper) in INTERVALS.items():
        rows[[estimate, lower, upper]] = (
            factor * rows[[estimate, lower, upper] if factor > 0 else [estimate, upper, lower]].to_numpy()
        )
        rows[se] *= abs(factor)
    most = 2 ** (len(term["parts"]) - 1)
    rows["presence_change"] = (rows["presence_change"] * factor).clip(-most, most)
    if factor < 0:
        rows["direction"] = rows["direction"].replace({"up": "down", "down": "up"})
        rows["note"] = rows["note"].where(rows["direction"] != "mixed", "Abundance and presence point opposite ways.")
    assumed = abs(factor) * _assumed_se(result.run, term)
    least_odds = factor**2 * _least_odds_variance(rows["n_present"], term, result.run)
    return rows.assign(
        assumed_se=assumed,
        lfc_own_se=_own_se(rows["se"], assumed, _typical_lfc_variance(rows, assumed)),
        log_odds_own_se=_own_se(rows["log_odds_se"], assumed, least_odds),
    )


def _assumed_se(run: Run, term: Term) -> float:
    """The part of the anchor's error that comes from `load_fold_range`, and not from this cohort's data.

    Whatever makes that belief wrong in one cohort of a disease makes it wrong in the next.
    """
    if run["model"]["anchor"] != "load_fold_range":
        return 0.0
    whole = figures_of(term, run)["load_lfc_se"] or 0.0
    # That holds the scatter of these samples' totals too, which can be taken out where the range applies as it stands.
    baselines = {column["name"]: column["baseline"] for column in run["model"]["columns"]}
    as_it_stands = all(part["baseline"] == baselines[part["column"]] for part in term["parts"]) and unit(term) == 1
    stated = np.ptp(np.log(settings_of(run).load_fold_range)) / (2 * special.ndtri(0.975))
    return min(stated, whole) if as_it_stands else whole


def _own_se(se: pd.Series, assumed: float, least_variance: pd.Series) -> pd.Series:
    """What is left of each standard error without `assumed`, but no less than `least_variance` allows.

    A rare feature's estimate, and most features' log odds, follow the anchor only in part, by a factor that results do
    not record. To take all of `assumed` from them would leave no error of their own, and any two cohorts would differ.
    """
    return np.fmin(se, np.sqrt(np.maximum(se**2 - assumed**2, least_variance)))


def _typical_lfc_variance(rows: pd.DataFrame, assumed: float) -> pd.Series:
    """The median feature's own variance, were it present in as many samples as each of these."""
    per_sample = ((rows["se"] ** 2 - assumed**2) * rows["n_present"])[rows["se"] > assumed]
    return per_sample.median() / rows["n_present"] if len(per_sample) else rows["se"] ** 2


def _least_odds_variance(n_present: pd.Series, term: Term, run: Run) -> pd.Series:
    """(1 / present + 1 / absent) / var(x), the variance of a logistic slope, with the levels' var(x) at its largest."""
    levels = prod((len(part["levels"]) - 1) / 2 for part in term["parts"] if part["levels"])
    deviation = levels * (spread(term, run) or 1) / unit(term)
    return (1 / (n_present + 1) + 1 / (len(run["samples"]["ids"]) - n_present + 1)) / deviation**2
