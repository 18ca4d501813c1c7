"""The public functions: the method's steps, in order."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .alternatives import check_alternatives
from .anchor import find_anchor
from .cohorts import check_cohorts, line_up, match_terms, pooled_coefficients
from .datatypes import Coefficients, Selection, Table
from .effects import estimate_effects
from .numerics import single_threaded
from .reads import observe
from .results import coefficient_tables, record_run, selection_table, with_set_a_as_findings
from .scaled import on_run_scale
from .selection import final_anchor, select
from .settings import PUBLISHED, Settings
from .study import as_table, check_settings, check_study, feature_rows
from .taxa import build_tree, ranked_coefficients, sum_features

NOT_FOR_RATIOS = (
    "load", "reference_features", "fwer", "n_references", "n_permutations", "penalty", "reference_rounds",
    "final_references", "load_fold_range", "trust_majority", "check_alternatives",
)  # fmt: skip
FOR_PUBLISHED = (
    "test", "adjust", "reference_levels", "fwer", "n_references", "n_permutations", "penalty", "n_bootstraps",
    "random_state", "n_jobs",
)  # fmt: skip


def estimate(table: pd.DataFrame | Table, metadata: pd.DataFrame, **settings: Any) -> tuple[Selection, Coefficients]:
    """Estimate changes in abundance by IFAA.

    Where feature k is present, ``log(abundance) = b0_k + X b_k + W g_k + sample effect + noise``. The unknown
    sampling fraction cancels in a log-ratio, so against references that do not change the slope on X is b_k.

    Parameters
    ----------
    table
        Samples by features: counts or relative frequencies.
    metadata
        Samples by columns.
    **settings
        The fields of `Settings`; `test` is required.

    Returns
    -------
    Selection, Coefficients
        Phase 1's counts and set A, and Phase 2's effects and findings.

    Examples
    --------
    >>> from q2_ifaa.simulate import simulate
    >>> study = simulate(seed=1)
    >>> selection, coefficients = estimate(study.table, study.metadata, test=["group"])
    >>> coefficients.table["term"].unique().tolist()
    ['group::treated']
    """
    return _both_phases(table, metadata, Settings(**settings), stacked=False)


def _both_phases(
    table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings, stacked: bool
) -> tuple[Selection, Coefficients]:
    with single_threaded():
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
        checked = check_alternatives(table, metadata, anchor, found)
        return Selection(selection_table(anchor, sets), checked.run), checked


def published(table: pd.DataFrame | Table, metadata: pd.DataFrame, **settings: Any) -> tuple[Selection, Coefficients]:
    """Algorithm 1 of Li et al. (2021): the published settings, the paper's own Phase 1, and set A as the findings.

    It takes only the settings in `FOR_PUBLISHED`.
    """
    if unused := sorted(settings.keys() - set(FOR_PUBLISHED)):
        raise TypeError(f"`published` takes no {unused[0]!r}, which is not in the paper. Use `estimate`.")
    chosen = Settings(**PUBLISHED | settings, check_alternatives=False)
    return with_set_a_as_findings(*_both_phases(table, metadata, chosen, stacked=True))


def ratios(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    reference_feature: str,
    features: Sequence[str] | None = None,
    **settings: Any,
) -> Coefficients:
    """Regress log-ratios to one known reference on the model: Phase 2 alone.

    `features` limits the tests to those ids, however rare. The other arguments are as for `estimate`, less
    the settings of Phase 1 and of the anchor, and `check_alternatives`.
    """
    unused = sorted(settings.keys() & set(NOT_FOR_RATIOS))
    if unused:
        raise TypeError(f"`ratios` takes no {unused[0]!r}; it is a setting of `estimate`.")
    table = as_table(table)
    feature_rows(table, [reference_feature], "reference_feature")
    chosen = Settings(**settings, reference_features=[reference_feature])
    with single_threaded():
        study = check_study(table, metadata, chosen)
        observed = observe(study, chosen.prevalence_cutoff if features is None else 0)
        rows = observed.rows_of(features)
        anchor = find_anchor(observed)
        effects = estimate_effects(anchor, rows, np.random.default_rng(chosen.random_state))
        run = record_run("ratios", anchor, effects, None)
    run["settings"] = {name: value for name, value in run["settings"].items() if name not in NOT_FOR_RATIOS}
    run["settings"].update(reference_feature=reference_feature, features=None if features is None else list(features))
    return Coefficients(*coefficient_tables(anchor, rows, effects), run)


def ranks(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    taxonomy: pd.Series | None = None,
    level_delimiter: str = ";",
    **settings: Any,
) -> Coefficients:
    """Estimate changes in every feature and in every named taxon above it, all against the features' anchor.

    `taxonomy` holds lineages by feature id, and is not needed if the ids are lineages. The other arguments are as for
    `estimate`. Phase 1 runs only where the anchor needs it, which is with `final_references`.
    """
    with single_threaded():
        study = check_study(table, metadata, Settings(**settings), taxonomy, level_delimiter)
        tree = build_tree(study, taxonomy, level_delimiter)
        permuting, resampling = map(np.random.default_rng, np.random.SeedSequence(study.settings.random_state).spawn(2))
        anchor = find_anchor(observe(study, study.settings.prevalence_cutoff))
        sets = select(anchor, permuting) if study.settings.final_references else None
        if sets is not None:
            anchor = final_anchor(anchor, sets)
        effects = estimate_effects(anchor, np.arange(len(anchor.observed.analysed)), resampling)
        run = record_run("ranks", anchor, effects, sets)
        run["settings"]["level_delimiter"] = level_delimiter
        found = ranked_coefficients(anchor, effects, sum_features(anchor, tree, resampling), tree, run)
        return check_alternatives(table, metadata, anchor, found, tree)


def combine(
    coefficients: Sequence[Coefficients],
    names: Sequence[str] | None = None,
    term_map: Sequence[str] | None = None,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
) -> Coefficients:
    """Pool the results of independent cohorts by random effects; docs/ranks-and-cohorts.md has the method.

    `names` has one name for each cohort. Each entry of `term_map`, `TERM=TERM` or `COHORT:TERM=TERM`, says that two
    terms are the same comparison; `=-` says that one is the other turned round.
    """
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
        return pooled_coefficients(cohorts, terms, line_up(cohorts, terms), given)


def abundances(table: pd.DataFrame | Table, coefficients: Coefficients) -> pd.DataFrame | Table:
    """The analysed `table` with each sample divided by its sampling fraction, in the form in which it was given.

    With a `load` the values are absolute amounts, in its unit. Otherwise they are relative to whatever the run measured
    its changes against. Zeros stay zeros. Samples that the run did not use are left out, with a warning.
    """
    scaled, messages = on_run_scale(as_table(table), coefficients)
    for message in messages:
        warnings.warn(message, stacklevel=2)
    if isinstance(table, Table):
        return scaled
    return pd.DataFrame(scaled.values.T.toarray(), scaled.sample_ids, scaled.feature_ids)
