"""Fit each column's model, and call findings over all of them at once."""

from __future__ import annotations

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..alternatives import check_alternatives
from ..anchor import Anchor, find_anchor
from ..community import with_community
from ..datatypes import SIGNED_COUNT, Coefficients, Selection, Table
from ..effects import Effects, adjust_by_column, estimate_effects, find
from ..numerics import spread
from ..reads import observe
from ..record import Remark, with_remarks
from ..results import list_features, mean_shares, record_run, tabulate, with_shares
from ..settings import Settings
from ..study import Study, only_testing
from .record import joined_record

NO_PHASE_1 = "Phase 1 is not run with `one_at_a_time`."
ON_GROUPS = ("not_independent", "unpaired", "few_groups")  # warnings that hold whichever column is tested


@dataclass(frozen=True)
class _Model:
    anchor: Anchor
    effects: Effects
    result: Coefficients  # with its record and its community, but no rows yet


def fit_apart(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, studies: list[Study]
) -> tuple[Selection, Coefficients]:
    """No finding depends on Phase 1, whose few permutations could not bear so many columns, so it is left out."""
    settings = studies[0].settings
    models = spread(_fit, studies, settings.n_jobs, "Columns")
    results = _with_findings(models, settings)
    rows, tests = (
        pd.concat([getattr(result, name) for result in results]).sort_values(
            "feature_id", kind="stable", ignore_index=True
        )
        for name in ("table", "global_tests")
    )
    tests["q"] = adjust_by_column(tests["p"].to_numpy()[:, None], (), settings.p_adjust_method).ravel()
    tests["significant"] = tests["q"] <= settings.fdr
    rows[["explained_by", "lost_by_grouping", "rests_on", "community_shift"]] = ""
    run = joined_record([result.run for result in results], rows)
    if settings.check_alternatives:
        model, result = max(zip(models, results, strict=True), key=lambda pair: pair[1].table["significant"].sum())
        run = with_remarks(run, _on_groups(table, metadata, model.anchor, result), leading=True)
    community = pd.concat([result.community for result in results], ignore_index=True)

    ids = pd.Index(studies[0].table.feature_ids, name="feature_id", dtype=object)
    screen = {"count": np.nan, "p_fwer": np.nan, "associated": False, "reference": ids.isin(run["model"]["references"])}
    screen |= {SIGNED_COUNT + term["name"]: np.nan for term in run["model"]["terms"]}
    selection = Selection(pd.DataFrame({**screen, "note": NO_PHASE_1}, ids), run)
    fullest = max((model.anchor.observed for model in models), key=lambda observed: len(observed.library))
    return selection, with_shares(Coefficients(rows, tests, run, community=community), mean_shares(fullest))


def _fit(study: Study) -> _Model:
    study = replace(study, settings=replace(study.settings, n_jobs=1))  # the threads share out the columns
    anchor = find_anchor(observe(study, study.settings.prevalence_cutoff))
    rng = np.random.default_rng(study.settings.random_state)
    effects = estimate_effects(anchor, np.arange(len(anchor.observed.analysed)), rng)
    empty = Coefficients(pd.DataFrame(), pd.DataFrame(), record_run("estimate", anchor, effects, None))
    return _Model(anchor, effects, with_community(empty, anchor))


def _with_findings(models: list[_Model], settings: Settings) -> list[Coefficients]:
    """Each model's rows, with q values that are adjusted over every feature and term of all."""
    listings = [list_features(model.anchor, np.arange(len(model.effects.lfc))) for model in models]
    terms = [model.anchor.observed.study.design.terms for model in models]
    ends = np.cumsum([0, *map(len, terms)])
    places = [np.s_[listing.tested, ends[i] : ends[i + 1]] for i, listing in enumerate(listings)]
    every = {field.name: np.full((len(listings[0].ids), ends[-1]), np.nan) for field in fields(Effects)}
    for model, listing, own, place in zip(models, listings, terms, places, strict=True):
        for name, values in vars(model.effects.split(len(own))[0]).items():
            every[name][place] = np.where(listing.only_reference[:, None], np.nan, values)
    found = find(Effects(**every), terms[0][:1] * int(ends[-1]), settings)  # as if all were of one column
    tables = (
        tabulate(listing, model.effects, model.anchor, _part(found, place))
        for model, listing, place in zip(models, listings, places, strict=True)
    )
    return [
        replace(model.result, table=rows, global_tests=tests)
        for model, (rows, tests) in zip(models, tables, strict=True)
    ]


def _part(whole: Any, place: Any) -> Any:
    """Of each array, however deep in dataclasses it lies."""
    if not is_dataclass(whole):
        return whole[place]
    return type(whole)(**{field.name: _part(getattr(whole, field.name), place) for field in fields(whole)})  # type: ignore[misc]


def _on_groups(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, anchor: Anchor, result: Coefficients
) -> list[Remark]:
    """Samples that belong together would make false findings for every column, so one column's model is checked."""
    study = anchor.observed.study
    (name,) = (column.name for column in study.columns if column.tested)
    others = set(study.settings.test) - {name}
    alone = replace(study, settings=only_testing([name], study.settings))
    checked = check_alternatives(
        table,
        metadata[[column for column in metadata if str(column) not in others]],
        replace(anchor, observed=replace(anchor.observed, study=alone)),
        result,
    )
    return [
        Remark(f"In the model of {name!r}: {each['message']}", each["code"], each["cure"], each["columns"])
        for each in checked.run["diagnostics"]["warnings"]
        if each["code"] in ON_GROUPS
    ]
