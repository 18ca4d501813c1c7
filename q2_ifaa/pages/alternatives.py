"""What else could explain the findings, in words: for each finding, and for the top of a page."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..core.datatypes import REFIT_FIGURES
from ..core.study import counted
from . import firm
from .prose import capital, listed
from .terms import Run

SURVIVES, OVERTURNED = "survives_checks", "overturned_by"  # of the worded rows and the download
_LEADING_SHIFTS = 2  # of many comparisons, the other shifts go with the checks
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


def record(run: Run) -> dict[str, Any] | None:
    """None where nothing was checked: by choice, in an older format, or in a result of `ratios` or `combine`."""
    return run["diagnostics"].get("alternatives")


def worded(rows: pd.DataFrame, refits: pd.DataFrame | None, run: Run) -> pd.DataFrame:
    """For each of the rows: whether it survives every check, what overturns it in brief and in full, and its refits."""
    words = pd.DataFrame({SURVIVES: False, "doubts": "", OVERTURNED: "", "refits": None}, rows.index)
    if record(run) is None:
        return words
    found = rows[rows["significant"]]
    doubts = [list(_doubts(row, run)) for row in found.itertuples()]
    words.loc[found.index, SURVIVES] = np.array([not each for each in doubts], dtype=bool)
    words.loc[found.index, "doubts"] = ["; ".join(brief for brief, _ in each) for each in doubts]
    words.loc[found.index, OVERTURNED] = [" ".join(whole for _, whole in each) for each in doubts]
    if refits is not None:
        models: dict[tuple[str, str], list[Any]] = {}
        for model in refits.itertuples():
            models.setdefault((model.feature_id, model.term), []).append(model)
        plots = {row.Index: _plot(row, models.get((row.feature_id, row.term), [])) for row in found.itertuples()}
        words["refits"] = [plots.get(index) for index in rows.index]
    return words.astype({SURVIVES: bool})


def _doubts(row: Any, run: Run) -> Iterator[tuple[str, str]]:
    if names := row.lost_by_grouping:
        yield f"lost when grouped by {names}", f"It is no finding once the samples are grouped by {names}."
    if names := row.explained_by:
        yield f"explained by {names}", f"Adjusting for {names.replace('; ', ' or ')} takes away much of its effect."
    if row.community_shift == "within":
        yield "may be the community's shift", "It is no finding among samples of equal richness."
    if name := row.rests_on:
        yield f"rests on one {_unit(run)}", f"Without {_unit(run)} {name}, under half of its effect is left."
    if firm.applies(run) and not getattr(row, firm.COLUMN):
        yield "depends on total load", "A change in total load of under threefold would undo it."


def _unit(run: Run) -> str:
    return "subject" if run["model"]["n_subjects"] else "sample"


def _plot(row: Any, models: list[Any]) -> dict[str, Any] | None:
    """The finding's surer part under each model: a label, the estimate and its interval, and whether it falls."""
    if not models:
        return None
    on_odds = bool(np.isnan(row.ci_lower) or row.p_presence < np.fmin(row.p_abundance, 1))
    names = REFIT_FIGURES[3:] if on_odds else REFIT_FIGURES[:3]

    def figures(model: Any) -> list[float] | None:
        values = [getattr(model, name) for name in names]
        return [float(f"{value:.4g}") for value in values] if np.isfinite(values).all() else None

    others = [[_MODELS[model.check].format(model.column), figures(model), model.overturned] for model in models]
    return {"onOdds": on_odds, "models": [["As reported", figures(row), False], *others]} if figures(row) else None


def other_notes(run: Run) -> list[str]:
    """The run's notes, less those that `summary` shows."""
    shown = (record(run) or {}).get("notes", ())
    return [note for note in run["diagnostics"]["notes"] if note not in shown]


def summary(rows: pd.DataFrame, run: Run) -> dict[str, Any] | None:
    """The `count` of findings that survive, the `rest` on it, the `shifts`, and paragraphs on the `checks`."""
    if (checked := record(run)) is None:
        return None
    n, n_left = int(rows["significant"].sum()), int(rows[SURVIVES].sum())
    on_shifts, on_columns = checked["notes"][: len(checked["shifts"])], checked["notes"][len(checked["shifts"]) :]
    if not n:
        return {"count": "", "checks": [("Other columns", on_columns)] if on_columns else []}
    if n_left:
        count = f"{n_left:,} of {counted(n, 'finding')} {'survives' if n_left == 1 else 'survive'} every check."
    else:
        count = f"{'No finding survives' if n > 1 else 'The finding does not survive'} every check."
    rest = ["One of the checks is a threefold change in total load."] * firm.applies(run)
    if n_left < n:
        first = "Survivors are listed first. " * bool(n_left)
        rest.append(f"{first}A finding that fails a check may still be real, and each says what would overturn it.")
    if names := checked["inseparable"]:
        rest.append(f"No check can tell what was tested from {listed(names, 4, 'or')}.")
    unit, n_resting = _unit(run), checked["n_resting_on_one"]
    checks = [
        ("Groups of samples", list(_on_groups(checked))),
        ("Other columns", [*filter(None, [" ".join(_on_columns(checked, run))]), *on_columns]),
        ("Whole community", [*on_shifts[_LEADING_SHIFTS:], *_on_community(checked, run)]),
        (f"One {unit}", [f"{capital(_findings(n_resting))} {'rest' if n_resting > 1 else 'rests'} on one {unit}."]),
    ]
    return {
        "count": count,
        "rest": " ".join(rest),
        "shifts": [*on_shifts[:_LEADING_SHIFTS], *[_WITHIN_A_SHIFT] * any(rows["community_shift"] == "within")],
        "checks": [(title, said) for title, said in checks if said],
    }


def _on_community(checked: dict[str, Any], run: Run) -> Iterator[str]:
    if checked["shifts"]:
        n = sum(shift["n_findings"] - shift["n_beyond"] for shift in checked["shifts"])
        yield f"Comparing samples of equal richness overturns {_findings(n)}."
    elif run["model"]["anchor"] != "majority":
        yield "Richness was not checked, since it follows the change in total load that you gave."
    elif run["settings"]["test_presence"]:
        yield "Richness, the number of features seen, did not clearly shift."


def _findings(n: int) -> str:
    return counted(n, "finding") if n else "no finding"


def _on_groups(checked: dict[str, Any]) -> Iterator[str]:
    for each in checked["groupings"]:
        lost = "" if each["n_lost"] is None else f" As `{each['option']}`, it overturns {_findings(each['n_lost'])}."
        yield f"Samples with the same {each['column']!r} are alike.{lost}"
    if checked["n_columns"] and not checked["groupings"]:
        yield "No other column was found to group samples in a way that misleads."


def _on_columns(checked: dict[str, Any], run: Run) -> Iterator[str]:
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
    named = any(checked[key] for key in ("adjusted", "inseparable", "nested", "untried", "groupings"))
    if not named:
        n = checked["n_columns"]
        yield f"No other column goes with both what was tested and the findings ({n:,} checked)."
