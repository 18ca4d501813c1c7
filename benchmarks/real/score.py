"""How a tool's findings fare on shuffles, in the other half, in other cohorts, and against load and biology."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .runs import Runs

CLEAR = 0.05  # the p value at which a check confirms or reverses a finding
CHECKS = ("half", "cohort", "load")


def by_study(runs: Sequence[Runs], tool: str) -> pd.DataFrame:
    rows = {run.study.name: _score(run, runs, tool) for run in runs if run.found[tool]}
    return pd.DataFrame(rows, dtype=float).T


def summary(scores: pd.DataFrame) -> pd.Series:
    total = scores.sum()
    figures = {"studies": len(scores), **total.filter(["shuffles", "splits", "cohort_pairs", "right", "wrong"])}
    if total.get("shuffles"):
        figures["false_runs"] = total["false_runs"] / total["shuffles"]
    for check in CHECKS:
        if f"{check}_found" in scores:
            # The square root keeps one study with hundreds of findings from deciding the total.
            figures[f"{check}_yield"] = np.sqrt(scores[f"{check}_confirmed"]).sum()
            figures[f"{check}_reversed"] = total[f"{check}_reversed"] / max(total[f"{check}_found"], 1)
    if "load_error" in scores:
        figures.update(load_studies=scores["load_found"].count(), load_error=scores["load_error"].mean())
    return pd.Series(figures, dtype=float)


def confirm(first: pd.DataFrame, second: pd.DataFrame) -> dict[str, int]:
    """How the `first` result's findings fare in the `second`."""
    found = first[first["called"] & first.index.isin(second.index)]
    again = second.loc[found.index]
    agree = (found["sign"] * again["sign"])[again["p"] <= CLEAR]
    return {"found": len(found), "confirmed": (agree > 0).sum(), "reversed": (agree < 0).sum()}


def _score(run: Runs, runs: Sequence[Runs], tool: str) -> dict[str, float]:
    found = run.found[tool]
    nulls = [rows["called"].any() for task, rows in found.items() if task.startswith("shuffled")]
    names = ((f"half{i}a", f"half{i}b") for i in range(len(run.study.splits)))
    splits = [(found[a], found[b]) for a, b in names if a in found and b in found]
    row: dict[str, float] = {"shuffles": len(nulls), "false_runs": sum(nulls), "splits": len(splits)}
    checks = [confirm(first, second) for a, b in splits for first, second in ((a, b), (b, a))]
    row.update(pd.DataFrame(checks).mean().add_prefix("half_"))
    if (whole := found.get("whole")) is None:
        return row

    disease = run.study.about.get("cohort_of")
    cohorts = [
        other.found[tool] for other in runs if other is not run and other.study.about.get("cohort_of") == disease
    ]
    checks = [confirm(whole, other["whole"]) for other in cohorts if disease and "whole" in other]
    row.update(pd.DataFrame(checks).sum().add_prefix("cohort_"), cohort_pairs=len(checks))
    row["findings"] = whole["called"].sum()
    if run.measured is not None:
        row.update(pd.Series(confirm(whole, run.measured)).add_prefix("load_"))
        shifts = (whole["lfc"] - run.measured["lfc"]).dropna()  # not every tool gives fold changes
        row["load_error"] = abs(shifts.median()) if len(shifts) else np.nan
    if (expected := run.study.expected) is not None:
        known = whole[whole["called"] & whole.index.isin(expected.index)]
        right = (known["sign"] == expected[known.index]).sum()
        row.update(right=right, wrong=len(known) - right)
    return row
