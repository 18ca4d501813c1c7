"""Lay out the pooled result: its coefficients, and each cohort's part in them."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from ..datatypes import COHORT_FIGURES, FEATURE_RANK, Coefficients
from ..deviates import signed_deviate
from ..effects import NO_ODDS, against_own_test
from ..numerics import two_sided
from ..record import PooledRun
from ..study import quoted
from ..taxa import AS_TOTAL
from .agreement import on_opposed
from .checks import Cohorts
from .random_effects import Errors, Mean, pool
from .record import record_pooling
from .terms import SharedTerm
from .verdicts import Evidence, judge

DIFFER_P = 0.01  # of Cochran's Q; there are two tests, and many features
SUPPORT_P = 0.05  # the other cohorts bear out one feature that was singled out beforehand, so it needs no correction


def pooled_coefficients(
    cohorts: Cohorts, terms: list[SharedTerm], rows: pd.DataFrame, given: dict[str, Any]
) -> Coefficients[PooledRun]:
    """`rows` are from `line_up`, and `given` holds the parameters of `combine`."""
    ids, names = pd.Index(rows["feature_id"].unique()), pd.Index(list(cohorts.results))
    term_names = pd.Index([term.record["name"] for term in terms])
    where = term_names.get_indexer(rows["term"]), ids.get_indexer(rows["feature_id"]), names.get_indexer(rows["cohort"])

    def grid(column: str) -> np.ndarray:
        values = np.full((len(terms), len(ids), len(names)), np.nan)
        values[where] = rows[column]
        return values

    # In the pooled mean's error, a unit of log abundance is taken to move the log odds by one.
    abundance = Evidence.of(*map(grid, ("lfc", "se", "assumed_se", "lfc_own_se", "p_abundance", "lfc")))
    presence = Evidence.of(
        *map(grid, ("log_odds_ratio", "log_odds_se", "assumed_se", "log_odds_own_se", "p_presence", "presence_change"))
    )
    ranks = rows["rank"].where(rows["rank"] != "").groupby(where[1]).first().fillna("").to_numpy(dtype=object)
    whole, *without = (
        judge(
            abundance, presence, ranks, np.arange(len(names)) != left_out, terms, given["fdr"], given["p_adjust_method"]
        )
        for left_out in range(-1, len(names))
    )
    leaning = np.sign(np.nan_to_num(abundance.z) + np.nan_to_num(presence.z))
    for term, z in zip(term_names, signed_deviate(grid("p"), leaning), strict=True):
        for message in on_opposed(z, names, term):
            cohorts.warn("cohort_opposed", message, term)

    # From here arrays are features x terms x cohorts.
    own = (grid("significant") == 1).swapaxes(0, 1)
    counts = (np.isfinite(abundance.z) | np.isfinite(presence.z)).swapaxes(0, 1)
    p_without, q_without = (np.stack([getattr(v, name) for v in without], axis=-1) for name in ("p", "q"))
    sign_without = np.stack([v.sign for v in without], axis=-1)
    holds = whole.significant[..., None] & (
        ~counts | ((q_without <= given["fdr"]) & (sign_without == whole.sign[..., None]))
    )
    rows = rows.assign(way=rows["direction"].map({"up": 1, "down": -1}))
    way = grid("way").swapaxes(0, 1)
    borne_out = (p_without <= SUPPORT_P) & (sign_without != -way)
    # Two cohorts leave one, which is not pooled: there its own test speaks.
    agrees = ~own & (grid("p").swapaxes(0, 1) <= SUPPORT_P)
    agrees &= leaning.swapaxes(0, 1) != -np.nansum(way, axis=2, keepdims=True)
    borne_out |= np.isnan(p_without) & agrees.any(axis=2, keepdims=True)
    alone = own & (own.sum(axis=2, keepdims=True) == 1) & ~borne_out
    only_in = np.where(alone.any(axis=2), names.to_numpy()[alone.argmax(axis=2)], "")

    lfc, odds = _means(abundance), _means(presence)
    no_odds = against_own_test(odds.estimate, whole.z_presence)
    log_odds = np.where(no_odds, np.nan, odds.estimate)
    columns = {
        "lfc": lfc.estimate,
        "se": lfc.se,
        "ci_lower": lfc.estimate - lfc.half_width,
        "ci_upper": lfc.estimate + lfc.half_width,
        "presence_change": np.nan,
        "p_abundance": two_sided(whole.z_abundance),
        "p_presence": two_sided(whole.z_presence),
        **{name: getattr(whole, name) for name in ("p", "q", "significant", "direction", "evidence")},
        "n_present": np.nansum(grid("n_present"), axis=2).T.astype(np.int64),
        "note": "",
        "lfc_observed": np.nan,
        "log_odds_ratio": log_odds,
        "log_odds_se": odds.se,
        "log_odds_lower": log_odds - odds.half_width,
        "log_odds_upper": log_odds + odds.half_width,
        "load_lfc_min": np.nan,
        "load_lfc_max": np.nan,
        "rank": ranks[:, None],
        "n_cohorts": counts.sum(axis=2),
        "survives": holds.all(axis=2),
        "only_in": only_in,
        **{
            f"{prefix}_{name}": getattr(mean, name)
            for prefix, mean in (("lfc", lfc), ("log_odds", odds))
            for name in ("tau", "i2", "p_heterogeneity")
        },
    }
    columns = {"feature_id": ids.to_numpy()[:, None], "term": term_names.to_numpy(), **columns}
    table = pd.DataFrame({name: np.broadcast_to(values, whole.p.shape).flatten() for name, values in columns.items()})
    needed = (whole.significant[..., None] & ~holds).reshape(len(table), -1)
    opposed = ((way > 0).any(axis=2) & (way < 0).any(axis=2)).ravel()
    checks = (result.run["diagnostics"] for result in cohorts.results.values())
    lineages = {taxon.rstrip(";") for each in checks for taxon in each["taxa_as_total"]}
    totals = {name for name in ids[ranks != FEATURE_RANK] if name.rstrip(";") in lineages}
    table["note"] = [
        _note(row, names[finds], names[needs], split, totals)
        for row, finds, needs, split in zip(
            table.itertuples(), own.reshape(len(table), -1), needed, opposed, strict=True
        )
    ]

    at = where[1], where[0], where[2]
    parts = rows[["feature_id", "term", "cohort", *COHORT_FIGURES]].assign(
        p_without=p_without[at], q_without=q_without[at], finding_without=holds[at]
    )
    no_global_tests = next(iter(cohorts.results.values())).global_tests.iloc[:0]
    return Coefficients(table, no_global_tests, record_pooling(cohorts, terms, table, given, sorted(totals)), parts)


def _means(evidence: Evidence) -> Mean:
    """With arrays of features x terms."""
    means = [pool(y, Errors(*errors)) for y, *errors in zip(evidence.estimate, *evidence.errors, strict=True)]
    return Mean(*(np.column_stack([getattr(mean, field.name) for mean in means]) for field in fields(Mean)))


def _note(row: Any, found_in: pd.Index, needed: pd.Index, opposed: bool, totals: set[str]) -> str:
    """`found_in` are the cohorts in which it is a finding, and `needed` those without which it is no pooled one.

    Those findings may be `opposed`. `totals` are the taxa that stand for a total load that was not measured.
    """
    sentences = []
    if np.isnan(row.p):
        reason = ("no cohort tested it", "only one cohort tested it", "no two cohorts made the same test of it")
        sentences.append(f"Not pooled: {reason[min(row.n_cohorts, 2)]}.")
    elif np.isnan(row.lfc):
        sentences.append("Only presence was pooled: a fold change takes two cohorts that saw it on both sides.")
    if row.only_in:
        others = ": the other cohorts do not bear it out" if row.n_cohorts > 1 else ""
        sentences.append(f"A finding in {row.only_in!r} alone{others}.")
    elif len(found_in) and not row.significant:
        sentences.append(f"A finding in {quoted(found_in)}, but not over all cohorts.")
    if opposed:
        sentences.append("The cohorts' findings point opposite ways.")
    elif len(found_in) and np.fmin(row.lfc_p_heterogeneity, row.log_odds_p_heterogeneity) < DIFFER_P:
        sentences.append("The size of the change differs among the cohorts.")
    if len(needed):
        sentences.append(f"Not a finding without {'any one of ' if len(needed) > 1 else ''}{quoted(needed)}.")
    if np.isnan(row.log_odds_ratio) and not np.isnan(row.p_presence):
        sentences.append(NO_ODDS)
    if row.direction == "mixed":
        sentences.append("Abundance and presence point opposite ways.")
    if row.significant and not (row.ci_lower * row.ci_upper > 0 or row.log_odds_lower * row.log_odds_upper > 0):
        sentences.append("The cohorts are too few, or differ too much, for its interval to exclude no change.")
    if row.feature_id in totals:
        sentences.append(AS_TOTAL)
    return " ".join(sentences)
