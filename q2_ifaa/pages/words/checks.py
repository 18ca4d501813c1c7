"""The checks for other explanations, in words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...core.record import Alternatives, AnyRun, Run, settings_of, unit_of
from ...core.study import counted
from .prose import capital

_LEADING_SHIFTS = 2  # of many comparisons, the other shifts go with the checks
_ON_COLUMNS = ["inseparable", "nested", "untried"]  # the topics of notes
_WITHIN_A_SHIFT = (
    "The findings that do not stand out need not be false, but are parts of that one shift. A drug that wipes out many "
    "features gives such a shift, and so does a difference in how the samples were handled."
)
_MODELS = {
    "subject": "With {} as subject",
    "cluster": "With {} as cluster",
    "same_samples": "On the samples that have {}",
    "adjust": "Adjusted for {}",
    "richness": "At equal richness",
}


def model_name(check: str, column: str) -> str:
    """Of a row of the refits."""
    return _MODELS[check].format(column)


def other_notes(run: AnyRun) -> list[str]:
    """The run's notes, less those that `summary` shows."""
    shown = ["richness", *_ON_COLUMNS]
    return [note["message"] for note in run["diagnostics"]["remarks"] if note["topic"] not in shown]


def summary(found: pd.DataFrame, run: Run) -> dict[str, Any] | None:
    """Sentences on the `shifts` and paragraphs on the `checks`, of these findings; None if nothing was checked."""
    if (checked := run["diagnostics"]["alternatives"]) is None:
        return None
    on_shifts, on_columns = (
        [note["message"] for note in run["diagnostics"]["remarks"] if note["topic"] in topics]
        for topics in (["richness"], _ON_COLUMNS)
    )
    if found.empty:
        return {"shifts": [], "checks": [("Other columns", on_columns)] if on_columns else []}
    unit, n_resting = unit_of(run), checked["n_resting_on_one"]
    checks = [
        ("Groups of samples", list(_on_groups(checked))),
        ("Other columns", [*filter(None, [" ".join(_on_columns(checked, run))]), *on_columns]),
        ("Richness", [*on_shifts[_LEADING_SHIFTS:], *_on_richness(checked, run)]),
        (f"One {unit}", [f"{capital(_findings(n_resting))} {'rest' if n_resting > 1 else 'rests'} on one {unit}."]),
    ]
    return {
        "shifts": [*on_shifts[:_LEADING_SHIFTS], *[_WITHIN_A_SHIFT] * any(found["community_shift"] == "within")],
        "checks": [(title, said) for title, said in checks if said],
    }


def _on_richness(checked: Alternatives, run: Run) -> Iterator[str]:
    if checked["shifts"]:
        n = sum(shift["n_findings"] - shift["n_beyond"] for shift in checked["shifts"])
        yield f"Comparing samples of equal richness overturns {_findings(n)}."
    elif run["model"]["anchor"] != "majority":
        yield "Richness was not checked, since it follows the change in total load that you gave."
    elif settings_of(run).test_presence:
        yield "Richness, the number of features seen, did not clearly shift."


def _findings(n: int) -> str:
    return counted(n, "finding") if n else "no finding"


def _on_groups(checked: Alternatives) -> Iterator[str]:
    for each in checked["groupings"]:
        lost = "" if each["n_lost"] is None else f" As `{each['option']}`, it overturns {_findings(each['n_lost'])}."
        yield f"Samples with the same {each['column']!r} are alike.{lost}"
    if checked["n_columns"] and not checked["groupings"]:
        yield "No other column was found to group samples in a way that misleads."


def _on_columns(checked: Alternatives, run: Run) -> Iterator[str]:
    if not checked["n_columns"]:
        yield "The metadata has no other column to check. Give all that you have: cages, batches, drugs and so on."
        return
    for each in checked["adjusted"]:
        fewer = each["n_samples"] < len(run["samples"]["ids"])
        among = f", in the {each['n_samples']:,} samples that have it," if fewer else ""
        yield f"Adjusting for {each['column']!r}{among} explains {_findings(each['n_explained'])}."
    warned = any(warning["code"] == "explained" for warning in run["diagnostics"]["warnings"])
    if not warned and any(each["n_explained"] for each in checked["adjusted"]):
        yield "Such a column may be a confounder, a consequence or a proxy; the data cannot say which."
    if not any(
        [checked["adjusted"], checked["inseparable"], checked["nested"], checked["untried"], checked["groupings"]]
    ):
        n = checked["n_columns"]
        yield f"No other column goes with both what was tested and the findings ({n:,} checked)."
