"""Firm findings: those that hold even if a total load that was not measured changed threefold, either way."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..core.study import counted
from .basis import basis
from .load import THREEFOLD, TotalLoad
from .terms import Run

COLUMN = "holds_threefold"  # of the worded rows and the download


def applies(run: Run) -> bool:
    """A measured total needs no such check, and version 1 holds no margins."""
    return basis(run).assumed and run["format_version"] > 1


def holds(found: pd.DataFrame, load: TotalLoad) -> pd.Series:
    """Whether the margin of each of one term's findings spans a threefold fall and a threefold rise."""
    reach = THREEFOLD / load.units
    return (found["load_lfc_min"] <= -reach) & (found["load_lfc_max"] >= reach)


def of_term(rows: pd.DataFrame, load: TotalLoad | None) -> dict[str, Any] | None:
    """One comparison's firm findings, for the page."""
    if load is None or not applies(load.run):
        return None
    return {"even": load.threefold, "tally": tally(rows.loc[rows[COLUMN], "way"])}


def tally(ways: pd.Series) -> dict[str, int]:
    return {way: int((ways == way).sum()) for way in ("up", "down", "mixed")}


def summary(rows: pd.DataFrame, run: Run) -> dict[str, str] | None:
    """What the top of a page says of them: the `count`, the `rest`, and the title of the table's `filter`."""
    if not basis(run).assumed:
        return None
    if not applies(run):
        rest = "Results of this older format hold no margins. Run the analysis again to see what depends on total load."
        return {"count": "", "rest": rest, "filter": ""}
    found = rows[rows["significant"]]
    if found.empty:
        return None
    loads = (TotalLoad.of(term, run) for term in run["model"]["terms"] if (found["term"] == term["name"]).any())
    even, *others = {load.threefold for load in loads if load}
    if others:
        even = "total load changed threefold either way in a comparison"
    n, n_firm = len(found), int(found[COLUMN].sum())
    if n_firm:
        count = f"{n_firm:,} of {counted(n, 'finding')} {'holds' if n_firm == 1 else 'hold'} even if {even}."
    else:
        count = f"{'No' if n > 1 else 'The'} finding {'is' if n > 1 else 'is not'} sure to hold if {even}."
    rest = ""
    if n_firm < n:
        rest = (
            f"Real totals often change that much. Before you report {'any other' if n_firm else 'one'}, read its "
            "margin: the change in total load that would undo it."
        )
    return {"count": count, "rest": rest, "filter": "Findings that hold if total load changed threefold"}
