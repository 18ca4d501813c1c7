"""A result against the truth, and the mean of many against their targets."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..study import Study
from ..tools import Result

TARGETS = Path(__file__).with_name("targets.tsv")
RATES = ("fdr", "global_fdr", "a_fwer")
AT_MOST = (*RATES, "error_mean", "error_median")
SLACK = 2.5  # standard errors


def score(study: Study, result: Result) -> dict[str, float]:
    """A feature that the tool left out counts as not found."""
    truth = study.truth
    if truth.columns.empty:
        truth = pd.DataFrame(0.0, truth.index, result.rows["term"].unique())
    figures = {"seconds": result.seconds, **_effects(truth.stack(), result.rows, study.has_lfc)}
    changed = (truth != 0).any(axis=1)
    if result.set_a is not None and truth.shape[1] >= len(study.model["test"]):  # set A spans all tested columns
        figures |= _set_a(changed, changed.index.isin(result.set_a))
    if result.global_findings is not None and not changed.any():
        figures["global_fdr"] = float(len(result.global_findings) > 0)
    if study.course and changed.any():
        figures |= _course(study, result, changed)
    if result.warned is not None:
        figures["warned"] = float(result.warned)
    return figures


def misses(runs: pd.DataFrame) -> Iterator[tuple[str, str, float, float]]:
    """The scenario, figure, mean and target, where the mean is on the wrong side by more than chance explains."""
    targets = pd.read_csv(TARGETS, sep="\t", index_col=0)
    for name, group in [*runs.groupby("scenario", sort=False), ("all", runs)]:
        for figure, target in targets.loc[name].dropna().items():
            values = group.get(figure, pd.Series(dtype=float)).dropna()
            if name == "all" and values.empty:
                continue
            error = values.sem() if len(values) > 1 else 0.0
            if figure in RATES and len(values):  # a noisy rate earns no more slack than a sound one
                error = min(error, np.sqrt(target * (1 - target) / len(values)))
            if not (values.mean() - target) * (1 if figure in AT_MOST else -1) <= SLACK * error:
                yield name, figure, values.mean(), target


def _effects(truth: pd.Series, rows: pd.DataFrame, has_lfc: bool) -> dict[str, float]:
    found = rows.set_index(["feature_id", "term"]).reindex(truth.index)
    real, called = truth != 0, found["called"].eq(True)
    error = (found["lfc"] - truth).abs()
    figures = {"fdr": (called & ~real).sum() / max(called.sum(), 1)}
    if real.any():
        wrong_way = (found["lfc"].fillna(found["sign"]) * truth < 0) & has_lfc
        figures["power"] = (called & ~wrong_way)[real].mean()
    if real.any() and has_lfc:
        errors = error[real].dropna()
        figures.update(error_mean=errors.mean(), error_median=errors.median(), estimated=len(errors) / real.sum())
    if "ci_lower" in found:
        covered = truth.between(found["ci_lower"], found["ci_upper"])
        figures["null_coverage"] = covered[~real & error.notna()].mean()
        if real.any() and has_lfc:
            figures["coverage"] = covered[real & error.notna()].mean()
    return figures


def _course(study: Study, result: Result, changed: pd.Series) -> dict[str, float]:
    """The share of the changed features that the terms find, and that the one test of the whole course finds."""
    assert result.global_findings is not None
    rows = result.rows[result.rows["called"] & result.rows["term"].isin(study.course)]
    truth = study.truth.stack().reindex(pd.MultiIndex.from_frame(rows[["feature_id", "term"]])).to_numpy()
    whole = changed[result.global_findings.query("column == @study.whole")["feature_id"]]
    return {
        "found": rows["feature_id"][rows["sign"] * truth > 0].nunique() / changed.sum(),
        "global_found": whole.sum() / changed.sum(),
        "global_fdr": (~whole).sum() / max(len(whole), 1),
    }


def _set_a(changed: pd.Series, chosen: np.ndarray) -> dict[str, float]:
    figures = {"a_fwer": float((chosen & ~changed).any())}
    if changed.any():
        figures.update(a_recall=chosen[changed].mean(), a_precision=changed[chosen].mean())
    return figures
