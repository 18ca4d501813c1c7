"""The comparisons as the pages' scripts take them: their words, their diagnostics and their rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...core.record import Run, Term, columns_of, figures_of
from ...core.verdicts import VERDICTS
from ..words import comparisons, prose, terms
from ..words.basis import basis
from ..words.load import TotalLoad
from .encoding import rounded
from .rows import for_page

_STOPS = (1.1, 1.2, 1.3, 1.5, 1.7, 2, 2.5, 3, 4, 5, 7, 10, 15, 20, 30)  # folds that the control offers, either way
_IN_DOUBT = 0.5  # of the majority's weight: under this the run warns


def described(term: Term) -> dict[str, Any]:
    """What every page knows of a term."""
    words = terms.describe(term)
    return {
        **words,
        **words["ways"],
        "mixed": "mixed",
        "title": term["title"],
        "group": _group(term),
        "columns": columns_of(term),
        "baselines": [part["baseline"] for part in term["parts"]],
        "levels": [[] if part["kind"] == "curve" else part["levels"] for part in term["parts"]],
        "heldAt": [at["column"] for at in sorted(term["at"], key=lambda at: at["column"] != term["by"])],
    }


def rows_of(term: Term, rows: pd.DataFrame, ids: Sequence[str]) -> pd.DataFrame:
    """The term's worded rows, in the order of the page's features."""
    return rows[rows["term"] == term["name"]].set_index("feature_id").reindex(ids)


def with_results(term: Term, rows: pd.DataFrame) -> dict[str, Any]:
    """What every report knows of a term, given `rows_of` it."""
    found = rows[rows["significant"] & (rows.get("same_as", "") == "")]
    return {
        **described(term),
        "nFindings": len(found),
        "tally": _tally(found),
        "verdicts": {each: int((found["verdict"] == each).sum()) for each in VERDICTS},
        "rows": for_page(rows),
    }


def of_study(rows: pd.DataFrame, ids: Sequence[str], run: Run) -> list[dict[str, Any]]:
    """Each of the run's terms, in order."""
    ordered, largest_p = terms.in_page_order(run), rows.loc[rows["significant"], "p"].max()
    return [_comparison(term, rows_of(term, rows, ids), ordered, largest_p, run) for term in ordered]


def _comparison(term: Term, rows: pd.DataFrame, ordered: list[Term], largest_p: float, run: Run) -> dict[str, Any]:
    """`largest_p` is of all the run's findings."""
    figures, load = figures_of(term, run), TotalLoad.of(term, run)
    before, after, blind = figures["depth_gap"], figures["depth_gap_left"], figures["blind_error"]
    return {
        **with_results(term, rows),
        "basis": basis(run, [term]).caption,
        "beside": [place for place, other in enumerate(ordered) if _goes_beside(term, other)],
        "largestP": rounded([rows.loc[rows["significant"], "p"].max()])[0],
        "caution": comparisons.caution(rows, largest_p, run),
        "support": comparisons.support(term, figures),
        "missed": comparisons.missed(term, figures, rows),
        "load": load and _load_control(load),
        "depthBefore": None if before is None else terms.depth_gap(term, before),
        "depthAfter": None if after is None else terms.depth_ratio(term, after),
        "agreement": None if figures["agreement"] is None else prose.percent(figures["agreement"]),
        "blindError": None if blind is None or run["model"]["ratios_to"] is not None else prose.ratio(abs(blind)),
    }


def _group(term: Term) -> str:
    """Its heading in a menu or a list, if it belongs to a trial."""
    if terms.compares_courses(term):
        time, arm = terms.oriented(term)
        return f"Does the change over {time['column']} depend on {arm['column']}?"
    return f"Change within one {term['at'][0]['column']}, drift included" if terms.is_within_arm(term) else ""


def _tally(found: pd.DataFrame) -> dict[str, int]:
    return {way: int((found["way"] == way).sum()) for way in ("up", "down", "mixed")}


def _goes_beside(term: Term, other: Term) -> bool:
    """Beside a term of one level go the same at every level, and their interaction."""
    if term["by"] is None:
        return False
    if other["kind"] == "interaction":
        return term["by"] in columns_of(other) and term["parts"][0] in other["parts"]
    return other["by"] == term["by"] and other["parts"] == term["parts"]


def _load_control(load: TotalLoad) -> dict[str, Any]:
    """The words, and the control's stops, each a change per unit of the term with its text."""
    weight = load.figures["majority_weight"]
    logs = [sign * math.log(fold) / load.units for fold in _STOPS for sign in (-1, 1)]
    stops = sorted([load.own, *(log for log in [0.0, *logs] if load.change(log) != load.change(load.own))])
    return {
        "statement": load.statement(),
        "majority": load.majority(),
        "inDoubt": weight is not None and weight < _IN_DOUBT,
        "stops": stops,
        "changes": [load.change(log) for log in stops],
        "own": stops.index(load.own),
    }
