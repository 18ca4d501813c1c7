"""Each action as the method's steps, in order. `api.py` says what they take and give."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .alternatives import check_alternatives
from .anchor import find_anchor
from .apart import fit_apart, on_joint_model
from .blanks import set_aside, with_blanks
from .cohorts import check_cohorts, line_up, match_terms, pooled_coefficients
from .community import with_community
from .datatypes import Coefficients, Selection, Table
from .effects import estimate_effects
from .named_sets import find_members, set_coefficients
from .numerics import single_threaded
from .planning import with_expectations
from .reads import observe
from .record import PooledRun, Refusal, with_cures, with_remarks
from .results import coefficient_tables, mean_shares, record_run, selection_table, with_set_a_as_findings, with_shares
from .selection import final_anchor, select
from .settings import Settings, taken_by
from .study import as_table, check_apart, check_settings, check_study, feature_rows, whole_cure, with_taxonomy
from .taxa import build_tree, ranked_coefficients, sum_features, with_members
from .verdicts import with_verdicts


def estimate(table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings) -> tuple[Selection, Coefficients]:
    table, metadata, blanks = set_aside(table, metadata, settings)
    with _running("estimate", table, metadata, settings) as finish:
        if settings.one_at_a_time:
            selection, coefficients = fit_apart(table, metadata, check_apart(table, metadata, settings))
        else:
            selection, coefficients = _both_phases(table, metadata, settings, stacked=False)
            coefficients = replace(coefficients, run=with_remarks(coefficients.run, on_joint_model(settings)))
        coefficients = finish(with_blanks(coefficients, blanks, metadata))
    return replace(selection, run=coefficients.run), coefficients


def published(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings
) -> tuple[Selection, Coefficients]:
    with _running("published", table, metadata, settings) as finish:
        selection, coefficients = with_set_a_as_findings(*_both_phases(table, metadata, settings, stacked=True))
        coefficients = finish(coefficients)
    return replace(selection, run=coefficients.run), coefficients


def _both_phases(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings, stacked: bool
) -> tuple[Selection, Coefficients]:
    study = check_study(table, metadata, settings)
    permuting, resampling = map(np.random.default_rng, np.random.SeedSequence(study.settings.random_state).spawn(2))
    observed = observe(study, study.settings.prevalence_cutoff)
    anchor = find_anchor(observed)
    sets = select(anchor, permuting, stacked)  # Phase 1
    anchor = final_anchor(anchor, sets)
    rows = np.arange(len(observed.analysed))
    effects = estimate_effects(anchor, rows, resampling)  # Phase 2
    run = record_run("estimate", anchor, effects, sets)
    found = Coefficients(*coefficient_tables(anchor, rows, effects), run)
    if not stacked:
        found = with_community(found, anchor)
    checked = check_alternatives(table, metadata, anchor, found)
    return Selection(selection_table(anchor, sets), run), with_shares(checked, mean_shares(observed))


def ratios(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings, features: Sequence[str] | None
) -> Coefficients:
    """To the one feature in `settings.reference_features`."""
    table, (reference,) = as_table(table), settings.reference_features
    feature_rows(table, [reference], "reference_feature")
    with _running("ratios", table, metadata, settings) as finish:
        study = check_study(table, metadata, settings)
        observed = observe(study, settings.prevalence_cutoff if features is None else 0)
        rows = observed.rows_of(features)
        anchor = find_anchor(observed)
        effects = estimate_effects(anchor, rows, np.random.default_rng(settings.random_state))
        run = record_run("ratios", anchor, effects, None)
        run["settings"] = {name: value for name, value in run["settings"].items() if name in taken_by("ratios")}
        run["settings"].update(reference_feature=reference, features=None if features is None else list(features))
        run["model"]["ratios_to"], run["offers"]["margins"] = reference, False  # a ratio claims nothing of the total
        found = Coefficients(*coefficient_tables(anchor, rows, effects), run)
        return finish(with_shares(found, mean_shares(observed)))


def ranks(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings, taxonomy: pd.Series | None, delimiter: str
) -> Coefficients:
    table = with_taxonomy(table, taxonomy, delimiter)
    table, metadata, blanks = set_aside(table, metadata, settings)
    with _running("ranks", table, metadata, settings) as finish:
        study = check_study(table, metadata, settings, taxonomy, delimiter)
        tree = build_tree(study, taxonomy, delimiter)
        permuting, resampling = map(np.random.default_rng, np.random.SeedSequence(study.settings.random_state).spawn(2))
        anchor = find_anchor(observe(study, study.settings.prevalence_cutoff))
        sets = select(anchor, permuting) if study.settings.final_references else None
        if sets is not None:
            anchor = final_anchor(anchor, sets)
        effects = estimate_effects(anchor, np.arange(len(anchor.observed.analysed)), resampling)
        run = record_run("ranks", anchor, effects, sets)
        run["settings"]["level_delimiter"] = delimiter
        found = ranked_coefficients(anchor, effects, sum_features(anchor, tree, resampling), tree, run)
        checked = check_alternatives(table, metadata, anchor, with_community(found, anchor), tree)
        return finish(with_blanks(with_members(checked, anchor, tree, resampling), blanks, metadata, tree))


def sets(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    settings: Settings,
    named: Mapping[str, Collection[str]],
    taxonomy: pd.Series | None,
    delimiter: str,
) -> Coefficients:
    table = with_taxonomy(table, taxonomy, delimiter)
    table, metadata, blanks = set_aside(table, metadata, settings)
    with _running("sets", table, metadata, settings) as finish:
        study = check_study(table, metadata, settings, taxonomy, delimiter)
        membership = find_members(study, named, taxonomy, delimiter)
        anchor = find_anchor(observe(study, study.settings.prevalence_cutoff))
        rows = np.arange(len(anchor.observed.analysed))
        effects = estimate_effects(anchor, rows, np.random.default_rng(settings.random_state))
        run = record_run("sets", anchor, effects, None)
        run["settings"]["level_delimiter"] = delimiter
        features = Coefficients(*coefficient_tables(anchor, rows, effects), run)
        checked = with_verdicts(with_blanks(check_alternatives(table, metadata, anchor, features), blanks, metadata))
        return finish(set_coefficients(anchor, effects, membership, checked, run))


def combine(
    coefficients: Sequence[Coefficients],
    names: Sequence[str] | None,
    term_map: Sequence[str] | None,
    fdr: float,
    p_adjust_method: str,
) -> Coefficients[PooledRun]:
    check_settings(Settings(test=["pooled"], fdr=fdr, p_adjust_method=p_adjust_method))
    for name, value in (("names", names), ("term_map", term_map)):
        if isinstance(value, str):
            raise ValueError(f"`{name}` must be a list. Write [{value!r}].")
    cohorts = check_cohorts(coefficients, names)
    terms = match_terms(cohorts, term_map or ())
    given = {
        "names": list(cohorts.results),
        "term_map": list(term_map or ()),
        "fdr": fdr,
        "p_adjust_method": p_adjust_method,
    }
    with single_threaded():
        return with_verdicts(pooled_coefficients(cohorts, terms, line_up(cohorts, terms), given))


@contextmanager
def _running(
    action: str, table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings
) -> Iterator[Callable[[Coefficients], Coefficients]]:
    """Gives a run's last step, which adds verdicts and expectations. Its cures, or its refusal's, are made whole."""
    whole = partial(whole_cure, action=action, table=table, metadata=metadata, settings=settings)
    with single_threaded():
        try:
            yield lambda result: with_expectations(with_verdicts(replace(result, run=with_cures(result.run, whole))))
        except Refusal as refusal:
            refusal.cure = whole(refusal.cure)
            raise
