"""Give a record of any format version the keys of today's. No value that it was saved with changes."""

from __future__ import annotations

from typing import Any, cast

from ..settings import PARAMETERS, taken_by
from .schema import AnyRun, Part, TermFigures
from .terms import along_curve, difference, make_term, slope, trend

FORMAT_VERSION = 4
METHOD_EDITION = 3  # of the statistics, for the methods paragraph: raised by a release that changes them

Saved = dict[str, Any]


def upgraded(saved: Saved) -> AnyRun:
    """Changes `saved` in place. Raises KeyError if that lacks what its version always had.

    Every step only fills gaps, and runs whatever the version: a version gained keys within its time, and a record that
    was upgraded may have been saved again.
    """
    version, settings, model, said = saved["format_version"], saved["settings"], saved["model"], saved["diagnostics"]
    _fill(saved, method_edition={1: 1, 2: 2, 3: 2}.get(version, METHOD_EDITION))
    _fill(saved, error_rate={"method": settings["p_adjust_method"], "level": settings["fdr"]})
    columns = {column["name"]: column for column in model.get("columns", ())}
    for term in model["terms"]:
        _upgrade_term(term, columns)
    if saved["action"] == "combine":
        _upgrade_pooled(saved)
    else:
        _upgrade_study(saved)
    for warning in said["warnings"]:
        _fill(warning, terms=[], columns=[], cure=None)
    _fill(said, remarks=_remarks(said), taxa_as_total=[])
    return cast(AnyRun, saved)


def _fill(entry: Saved, **values: Any) -> None:
    entry.update({key: value for key, value in values.items() if key not in entry})


def _upgrade_settings(run: Saved) -> None:
    """A setting that did not exist has its default, which is what runs did without it. But nothing was checked."""
    for name in taken_by(run["action"]):
        default = False if name == "check_alternatives" else PARAMETERS[name].default
        if name != "n_jobs":
            run["settings"].setdefault(name, list(default) if isinstance(default, tuple) else default)


def _upgrade_term(term: Saved, columns: dict[str, Saved]) -> None:
    def described(part: Saved) -> Part:
        name = part["column"]
        if term.get("order"):
            return trend(name, term["order"])
        if part["level"] is None:
            return slope(name, part["unit"], [v for v in columns[name]["values"] if v is not None] if columns else None)
        if "between" in part:
            return along_curve(name, part["baseline"], part["level"], part["between"])
        return difference(name, part["baseline"], part["level"])

    for part in term["parts"]:
        _fill(part, **described(part))
    _fill(term, **make_term(term["name"], term["parts"], term["at"], term.get("by"), term["stratum"]))


def _upgrade_study(run: Saved) -> None:
    version, model, said, settings = run["format_version"], run["model"], run["diagnostics"], run["settings"]
    _upgrade_settings(run)
    orders = {term["parts"][0]["column"]: term["order"] for term in model["terms"] if term["order"]}
    for column in model["columns"]:
        _fill(column, order=list(orders.get(column["name"], ())), knots=[])
    by_majority = model["anchor"] == "majority" and version > 1 and not settings["final_references"]
    _fill(
        model,
        global_tests=[column["name"] for column in model["columns"] if column["tested"] and len(column["levels"]) > 2],
        common_references=by_majority or model["anchor"] in ("partial_load", "load_fold_range"),
        ratios_to=settings.get("reference_feature"),
        curves=[],
        n_clusters=None,
    )
    _fill(run["samples"], subjects=None, clusters=None, blanks=[])
    for figures in said["terms"]:
        _fill(figures, **dict.fromkeys(TermFigures.__annotations__))
    if said["selection"] is not None:
        _fill(said["selection"], penalty_rule="fixed")
    _fill(said, alternatives=None, taxa_thinned_at_random=False)
    for grouping in said["alternatives"]["groupings"] if said["alternatives"] else ():
        _fill(grouping, n_findings=None)
    if said["alternatives"] is not None:
        _fill(said["alternatives"], columns=[], subject_ids=[])
        for adjusted in said["alternatives"]["adjusted"]:
            _fill(adjusted, together=[])
    offers = {
        "margins": version > 1 and run["action"] not in ("ratios", "published"),
        "checks": said["alternatives"] is not None,
        **dict.fromkeys(["odds_ratios", "observed_ratios", "rate_per_column"], version > 1),
        "load_unit": model["anchor"] == "load" or (model["anchor"] == "partial_load" and version > 2),
    }
    _fill(run, profile=False, ordination=None, offers=offers)


def _upgrade_pooled(run: Saved) -> None:
    for cohort in run["cohorts"]:
        _upgrade_settings(cohort)
        _fill(cohort, uuid=None, ratios_to=cohort["settings"].get("reference_feature"))
    offers = dict.fromkeys(["margins", "checks", "observed_ratios", "load_unit"], False)
    _fill(run, offers={**offers, "odds_ratios": True, "rate_per_column": True})


def _remarks(said: Saved) -> list[Saved]:
    """The checks for other explanations kept their notes in a fixed order."""
    checked = said.get("alternatives") or {}
    topics = ["richness"] * len(checked.get("shifts", ()))
    topics += [topic for topic in ("inseparable", "nested", "untried") if checked.get(topic)]
    topic_of = dict(zip(checked.get("notes", ()), topics, strict=False))
    return [
        {"topic": topic_of.get(note), "message": note, "terms": [], "columns": [], "cure": None}
        for note in said["notes"]
    ]
