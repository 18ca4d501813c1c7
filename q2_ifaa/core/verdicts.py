"""Step 8. A finished result in; the same result out, with each finding's verdict and the reasons for it.

It reads only what an artifact holds, so that a result of an earlier release can be judged as it is opened.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .datatypes import Coefficients
from .record import ASSUMED, AnyRun, PooledRun, Run, checks_load, figures_of, unit_of, units_compared

VERDICTS = ("firm", "relative", "doubtful")  # a finding gets the last that any of its reasons gives
# No code is part of another, so that users can search `verdict_reasons` for one. docs/formats.md lists them.
REASONS = {
    "in_blanks": "doubtful",
    "lost_by_grouping": "doubtful",
    "explained_by_column": "doubtful",
    "rests_on_sample": "doubtful",
    "rests_on_subject": "doubtful",
    "rests_on_cohort": "doubtful",
    "doubtful_in_cohorts": "doubtful",
    "rests_on_member": "doubtful",
    "doubtful_in_members": "doubtful",
    "shift_in_members": "relative",
    "richness_shift": "relative",
    "load_threefold": "relative",
    "load_at_majority": "relative",
    "load_not_measured": "relative",
}
THREEFOLD = math.log(3)  # a little over the typical change in real studies that measured their totals
_OF_REFITS = {"subject": "lost_by_grouping", "cluster": "lost_by_grouping", "adjust": "explained_by_column"}

Reason = tuple[str, str, str, str]  # the feature, the term, the code, and the column, sample or cohort at fault
Judged = TypeVar("Judged", bound=AnyRun)


def has_verdicts(run: AnyRun) -> bool:
    """Whether any check was made. A finding that was put to none is not called firm."""
    if run["action"] == "combine" or "sets" in run:
        return True
    return run["offers"]["checks"] or checks_load(run) or bool(run["samples"]["blanks"])


def with_verdicts(result: Coefficients[Judged]) -> Coefficients[Judged]:
    """With the columns `verdict` and `verdict_reasons`, and the table of `reasons`."""
    run: AnyRun = result.run
    table = result.table
    verdicts, codes = np.full((2, len(table)), "", dtype=object)
    if not has_verdicts(run):
        return replace(result, table=table.assign(verdict=verdicts, verdict_reasons=codes), reasons=None)
    rows = np.flatnonzero(table["significant"])
    found = list(table.iloc[rows].itertuples())
    if run["action"] == "combine":
        reasons = list(_of_pooling(found, result.cohorts, run))
    else:
        reasons = [*_of_checks(found, result.refits, run), *_of_load(found, run), *_of_sets(found, result.members, run)]
        reasons += [(row.feature_id, row.term, "in_blanks", "") for row in found if getattr(row, "in_blanks", False)]

    row_of = {(each.feature_id, each.term): row for each, row in zip(found, rows.tolist(), strict=True)}
    reasons.sort(key=lambda reason: (row_of[reason[:2]], list(REASONS).index(reason[2])))
    by_row: dict[int, dict[str, str]] = {row: {} for row in row_of.values()}
    for feature, term, code, _ in reasons:
        by_row[row_of[feature, term]][code] = REASONS[code]
    for row, given in by_row.items():
        verdicts[row], codes[row] = max(given.values(), key=VERDICTS.index, default="firm"), "; ".join(given)
    return replace(
        result,
        table=table.assign(verdict=verdicts, verdict_reasons=codes),
        reasons=pd.DataFrame(reasons, columns=["feature_id", "term", "reason", "name"], dtype=object),
    )


def _of_checks(found: list[Any], refits: pd.DataFrame | None, run: Run) -> Iterator[Reason]:
    if not run["offers"]["checks"]:
        return
    for refit in () if refits is None else refits.itertuples():
        if refit.overturned and refit.check in _OF_REFITS:
            yield refit.feature_id, refit.term, _OF_REFITS[refit.check], refit.column
    for row in found:
        if row.rests_on:
            yield row.feature_id, row.term, f"rests_on_{unit_of(run)}", row.rests_on
        if row.community_shift == "within":
            yield row.feature_id, row.term, "richness_shift", ""


def _of_load(found: list[Any], run: Run) -> Iterator[Reason]:
    """The changes in total load that lie outside a finding's margin: threefold either way, and the majority's own."""
    if not checks_load(run):
        return
    terms = run["model"]["terms"]
    reach = {term["name"]: THREEFOLD / units_compared(term) for term in terms}
    majority = {term["name"]: figures_of(term, run)["majority_lfc"] for term in terms}
    for row in found:
        if not row.load_lfc_min <= -reach[row.term] < reach[row.term] <= row.load_lfc_max:
            yield row.feature_id, row.term, "load_threefold", ""
        if majority[row.term] is not None and not row.load_lfc_min <= majority[row.term] <= row.load_lfc_max:
            yield row.feature_id, row.term, "load_at_majority", ""


def _of_sets(found: list[Any], members: pd.DataFrame | None, run: Run) -> Iterator[Reason]:
    """A set has the faults of most of its members that are findings in its direction."""
    if members is None:
        return
    held, findings = {each["name"]: each["members"] for each in run["sets"]}, members[members["significant"]]
    for row in found:
        own = findings[findings["member"].isin(held[row.feature_id]) & (findings["term"] == row.term)]
        own = own[own["direction"] == row.direction]
        if row.rests_on:
            yield row.feature_id, row.term, "rests_on_member", row.rests_on
        if 2 * own["verdict_reasons"].str.contains("in_blanks|lost_by_grouping|explained_by_column").sum() > len(own):
            yield row.feature_id, row.term, "doubtful_in_members", ""
        if 2 * own["verdict_reasons"].str.contains("richness_shift").sum() > len(own):
            yield row.feature_id, row.term, "shift_in_members", ""


def _of_pooling(found: list[Any], parts: pd.DataFrame, run: PooledRun) -> Iterator[Reason]:
    """A pooled finding has no margin, so it is at best relative if a cohort that tested it assumed its load."""
    assumed = {cohort["name"] for cohort in run["cohorts"] if cohort["anchor"] in ASSUMED}
    tested: dict[tuple[str, str], list[Any]] = {}
    for part in parts[parts["feature_id"].isin([row.feature_id for row in found]) & parts["p"].notna()].itertuples():
        tested.setdefault((part.feature_id, part.term), []).append(part)
    for row in found:
        own = tested.get((row.feature_id, row.term), [])
        finding = [part for part in own if part.significant]
        # Of two cohorts, neither can be left out.
        needed = [part.cohort for part in own if row.n_cohorts > 2 and not part.finding_without]
        at_fault = {
            "rests_on_cohort": dict.fromkeys(filter(None, [row.only_in, *needed])),
            "doubtful_in_cohorts": [p.cohort for p in finding if all(each.verdict == "doubtful" for each in finding)],
            "load_not_measured": [part.cohort for part in own if part.cohort in assumed],
        }
        yield from ((row.feature_id, row.term, code, name) for code, names in at_fault.items() for name in names)
