"""The public functions. Tests hold their signatures to `settings.py`, and docs/formats.md describes their results."""

from __future__ import annotations

import inspect
import textwrap
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from . import pipeline, planning
from .datatypes import Coefficients, Selection, Table
from .numerics import single_threaded
from .plans import PROBABLY, Layout, Plan
from .record import AnyRun, PooledRun
from .scaled import on_run_scale
from .settings import PARAMETERS, PUBLISHED, Settings, taken_by
from .study import as_table

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _with_settings(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Add the help of an action's settings to its docstring, and refuse those of other actions by name."""
    action = function.__name__
    own = taken_by(action)

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if others := [name for name in kwargs if name in PARAMETERS and name not in own]:
            raise TypeError(f"`{action}` takes no {others[0]!r}. Use `estimate`, which does.")
        return function(*args, **kwargs)

    entries = (f"{name}\n{textwrap.indent(textwrap.fill(PARAMETERS[name].help, 100), '    ')}\n" for name in own)
    before, heading, after = (inspect.getdoc(function) or "").partition("\nReturns\n")
    checked.__doc__ = "".join([before, *entries, heading, after])
    return checked


def _settings(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name in PARAMETERS}


@_with_settings
def estimate(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    *,
    test: Sequence[str],
    adjust: Sequence[str] | None = None,
    reference_levels: Sequence[str] | None = None,
    interactions: Sequence[str] | None = None,
    subject: str | None = None,
    load: str | None = None,
    reference_features: Sequence[str] | None = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    standardize: bool = Settings.standardize,
    fwer: float = Settings.fwer,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
    n_references: int = Settings.n_references,
    n_permutations: int = Settings.n_permutations,
    penalty: str = Settings.penalty,
    reference_rounds: int = Settings.reference_rounds,
    final_references: int = Settings.final_references,
    inference: str = Settings.inference,
    n_bootstraps: int = Settings.n_bootstraps,
    match_depth: bool = Settings.match_depth,
    test_presence: bool = Settings.test_presence,
    random_state: int = Settings.random_state,
    n_jobs: int = Settings.n_jobs,
    categorical: Sequence[str] | None = None,
    depth: str | None = None,
    cluster: str | None = None,
    ordered_levels: Sequence[str] | None = None,
    all_pairs: bool = Settings.all_pairs,
    load_fold_range: Sequence[float] | None = None,
    trust_majority: bool = Settings.trust_majority,
    table_kind: str = Settings.table_kind,
    check_alternatives: bool = Settings.check_alternatives,
    by: Sequence[str] | None = None,
    smooth: Sequence[str] | None = None,
    blanks: Sequence[str] | None = None,
    try_adjusting: Sequence[str] | None = None,
    denominator: str | None = None,
    one_at_a_time: bool = Settings.one_at_a_time,
) -> tuple[Selection, Coefficients]:
    """Estimate changes in abundance by IFAA.

    Where feature k is present, ``log(abundance) = b0_k + X b_k + W g_k + sample effect + noise``. The unknown
    sampling fraction cancels in a log-ratio, so against references that do not change the slope on X is b_k.

    Parameters
    ----------
    table
        Samples by features: counts or relative frequencies.
    metadata
        Samples by columns, indexed by sample id. It may hold more samples than the table.

    Returns
    -------
    Selection
        Phase 1. Its `table` is indexed by feature id, with each feature's selection `count` and whether it is
        `associated`, that is, in set A.
    Coefficients
        Phase 2, the results to report. Its `table` has a row for each `feature_id` and `term`, with the natural-log
        fold change `lfc`, its 95% interval from `ci_lower` to `ci_upper`, `p` and `q`. A finding is `significant`, and
        has a `direction` and a `verdict`. Its `run["diagnostics"]["warnings"]` are reasons to doubt the result.

    Raises
    ------
    ValueError
        If the input cannot be analysed, with the cause and the cure. A `Refusal` may hold that `cure` as settings.

    Examples
    --------
    >>> from q2_ifaa.simulate import simulate
    >>> study = simulate(seed=1)
    >>> selection, coefficients = estimate(study.table, study.metadata, test=["group"])
    >>> coefficients.table["term"].unique().tolist()
    ['group::treated']
    """
    return pipeline.estimate(table, metadata, Settings(**_settings(locals())))


@_with_settings
def published(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    *,
    test: Sequence[str],
    adjust: Sequence[str] | None = None,
    reference_levels: Sequence[str] | None = None,
    fwer: float = Settings.fwer,
    n_references: int = Settings.n_references,
    n_permutations: int = PUBLISHED["n_permutations"],
    penalty: str = Settings.penalty,
    n_bootstraps: int = Settings.n_bootstraps,
    random_state: int = Settings.random_state,
    n_jobs: int = Settings.n_jobs,
) -> tuple[Selection, Coefficients]:
    """Run Algorithm 1 of Li et al. (2021): the published settings, the paper's own Phase 1, and set A as the findings.

    Parameters
    ----------
    table, metadata
        As for `estimate`.

    Returns
    -------
    Selection
        As from `estimate`.
    Coefficients
        With the columns of `estimate`. The `significant` rows are those of set A, and `q` is the family-wise p value of
        the selection count. There are no margins, verdicts or global tests.
    """
    return pipeline.published(table, metadata, Settings(**PUBLISHED | _settings(locals()), check_alternatives=False))


@_with_settings
def ratios(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    reference_feature: str,
    features: Sequence[str] | None = None,
    *,
    test: Sequence[str],
    adjust: Sequence[str] | None = None,
    reference_levels: Sequence[str] | None = None,
    interactions: Sequence[str] | None = None,
    subject: str | None = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    standardize: bool = Settings.standardize,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
    inference: str = Settings.inference,
    n_bootstraps: int = Settings.n_bootstraps,
    match_depth: bool = Settings.match_depth,
    test_presence: bool = Settings.test_presence,
    random_state: int = Settings.random_state,
    n_jobs: int = Settings.n_jobs,
    categorical: Sequence[str] | None = None,
    depth: str | None = None,
    cluster: str | None = None,
    ordered_levels: Sequence[str] | None = None,
    all_pairs: bool = Settings.all_pairs,
    table_kind: str = Settings.table_kind,
    by: Sequence[str] | None = None,
    smooth: Sequence[str] | None = None,
) -> Coefficients:
    """Regress log-ratios to one known reference on the model: Phase 2 alone.

    Parameters
    ----------
    table, metadata
        As for `estimate`.
    reference_feature
        The id of the feature that the others are divided by.
    features
        The ids to test, however rare. By default, all that pass `prevalence_cutoff`.

    Returns
    -------
    Coefficients
        As from `estimate`, where `lfc` is the change in each feature's ratio to the reference. Nothing else that could
        explain a finding is checked, so there are no verdicts.
    """
    settings = Settings(**_settings(locals()), reference_features=[reference_feature])
    return pipeline.ratios(table, metadata, settings, features)


@_with_settings
def ranks(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    taxonomy: pd.Series | None = None,
    level_delimiter: str = ";",
    *,
    test: Sequence[str],
    adjust: Sequence[str] | None = None,
    reference_levels: Sequence[str] | None = None,
    interactions: Sequence[str] | None = None,
    subject: str | None = None,
    load: str | None = None,
    reference_features: Sequence[str] | None = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    standardize: bool = Settings.standardize,
    fwer: float = Settings.fwer,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
    n_references: int = Settings.n_references,
    n_permutations: int = Settings.n_permutations,
    penalty: str = Settings.penalty,
    reference_rounds: int = Settings.reference_rounds,
    final_references: int = Settings.final_references,
    inference: str = Settings.inference,
    n_bootstraps: int = Settings.n_bootstraps,
    match_depth: bool = Settings.match_depth,
    test_presence: bool = Settings.test_presence,
    random_state: int = Settings.random_state,
    n_jobs: int = Settings.n_jobs,
    categorical: Sequence[str] | None = None,
    depth: str | None = None,
    cluster: str | None = None,
    ordered_levels: Sequence[str] | None = None,
    all_pairs: bool = Settings.all_pairs,
    load_fold_range: Sequence[float] | None = None,
    trust_majority: bool = Settings.trust_majority,
    table_kind: str = Settings.table_kind,
    check_alternatives: bool = Settings.check_alternatives,
    by: Sequence[str] | None = None,
    smooth: Sequence[str] | None = None,
    blanks: Sequence[str] | None = None,
    try_adjusting: Sequence[str] | None = None,
    denominator: str | None = None,
) -> Coefficients:
    """Estimate changes in every feature and in every named taxon above it, all against the features' anchor.

    Phase 1 runs only where the anchor needs it, which is with `final_references`.

    Parameters
    ----------
    table, metadata
        As for `estimate`.
    taxonomy
        Lineages by feature id. It is not needed if the ids are lineages.
    level_delimiter
        The character between the ranks of a lineage.

    Returns
    -------
    Coefficients
        As from `estimate`, with rows for the taxa too, and each row's `rank`, `name` and `parent`. `q` is adjusted
        within each rank. A row whose `same_as` is not empty repeats a finer row's test.
    """
    return pipeline.ranks(table, metadata, Settings(**_settings(locals())), taxonomy, level_delimiter)


@_with_settings
def sets(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    sets: Mapping[str, Collection[str]],
    taxonomy: pd.Series | None = None,
    level_delimiter: str = ";",
    *,
    test: Sequence[str],
    adjust: Sequence[str] | None = None,
    reference_levels: Sequence[str] | None = None,
    interactions: Sequence[str] | None = None,
    subject: str | None = None,
    load: str | None = None,
    reference_features: Sequence[str] | None = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    standardize: bool = Settings.standardize,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
    inference: str = Settings.inference,
    n_bootstraps: int = Settings.n_bootstraps,
    match_depth: bool = Settings.match_depth,
    test_presence: bool = Settings.test_presence,
    random_state: int = Settings.random_state,
    n_jobs: int = Settings.n_jobs,
    categorical: Sequence[str] | None = None,
    depth: str | None = None,
    cluster: str | None = None,
    ordered_levels: Sequence[str] | None = None,
    all_pairs: bool = Settings.all_pairs,
    load_fold_range: Sequence[float] | None = None,
    trust_majority: bool = Settings.trust_majority,
    table_kind: str = Settings.table_kind,
    check_alternatives: bool = Settings.check_alternatives,
    by: Sequence[str] | None = None,
    smooth: Sequence[str] | None = None,
    blanks: Sequence[str] | None = None,
    try_adjusting: Sequence[str] | None = None,
    denominator: str | None = None,
) -> Coefficients:
    """Test whether the members of each named set of features move together. Every member counts equally.

    Parameters
    ----------
    table, metadata
        As for `estimate`.
    sets
        By the name of each set, its members: feature ids, or taxa such as `Veillonella`. Sets may overlap.
    taxonomy
        Lineages by feature id. It is needed only to name taxa, and not if the ids are lineages.
    level_delimiter
        The character between the ranks of a lineage.

    Returns
    -------
    Coefficients
        As from `estimate`, where `feature_id` names a set and the sizes are those of its typical member. Its `members`
        has each member's own result, and its `run["sets"]` lists the members and the names that matched nothing.
    """
    return pipeline.sets(table, metadata, Settings(**_settings(locals())), sets, taxonomy, level_delimiter)


@_with_settings
def combine(
    coefficients: Sequence[Coefficients],
    names: Sequence[str] | None = None,
    term_map: Sequence[str] | None = None,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
) -> Coefficients[PooledRun]:
    """Pool the results of independent cohorts by random effects; docs/ranks-and-cohorts.md has the method.

    Parameters
    ----------
    coefficients
        One result for each of two or more cohorts.
    names
        A name for each cohort. By default they are numbered.
    term_map
        Each entry, `TERM=TERM` or `COHORT:TERM=TERM`, says that two terms are the same comparison. `=-` says that one
        is the other turned round.

    Returns
    -------
    Coefficients
        Its `table` has the pooled figures in the columns of `estimate`, with `n_cohorts`, how much the cohorts differ,
        and whether a finding `survives` leaving any one out. Its `cohorts` has each cohort's own figures.
    """
    return pipeline.combine(coefficients, names, term_map, fdr, p_adjust_method)


def abundances(table: pd.DataFrame | Table, coefficients: Coefficients[AnyRun]) -> pd.DataFrame | Table:
    """Divide each sample of a table by the sampling fraction that a run found.

    Parameters
    ----------
    table
        The table that was analysed.
    coefficients
        What `estimate`, `published`, `ratios` or `ranks` made of it.

    Returns
    -------
    DataFrame or Table
        In the form in which `table` was given. With a `load` the values are absolute amounts, in its unit. Otherwise
        they are relative to whatever the run measured its changes against. Zeros stay zeros. Samples that the run did
        not use, and rows that are totals of others, are left out with a warning.
    """
    scaled, messages = on_run_scale(as_table(table), coefficients)
    for message in messages:
        warnings.warn(message, stacklevel=2)
    if isinstance(table, Table):
        return scaled
    return pd.DataFrame(scaled.values.T.toarray(), scaled.sample_ids, scaled.feature_ids)


def forecast(coefficients: Coefficients, sizes: Sequence[int]) -> pd.DataFrame:
    """Forecast the number of findings in a new study of the same population, model and shares of groups.

    Parameters
    ----------
    coefficients
        What `estimate`, `ratios` or `ranks` made of a pilot, which need not have any finding.
    sizes
        Of the whole new study: its subjects, or its samples if the pilot had no `subject`.

    Returns
    -------
    DataFrame
        For each `term` and size `n`, the median number of `findings`, an 80% range from `findings_low` to
        `findings_high`, and the `chance_of_none`. Taxa above the features are not counted.
    """
    with single_threaded():
        return planning.forecast(coefficients, sizes)


def confirmation_sizes(coefficients: Coefficients) -> pd.DataFrame:
    """Find the size of a new study of the same population that would probably confirm each finding and lead.

    Parameters
    ----------
    coefficients
        What `estimate`, `published`, `ratios` or `ranks` made of a study.

    Returns
    -------
    DataFrame
        A row for each `feature_id` and `term` that is `significant` or has a `p` of at most 0.05, with its `sign` and
        `replication_chance`. At `n` subjects, or samples, the chance of such a p with that sign is 80%. It is NaN if a
        hundred times the present size would not do, mostly because the change may not be real. `n_if_real` supposes
        that it is.
    """
    with single_threaded():
        return planning.confirmation_sizes(coefficients)


@_with_settings
def power(
    table: pd.DataFrame | Table,
    sizes: Sequence[int],
    fold_changes: Sequence[float],
    *,
    paired: bool = Layout.paired,
    cluster_size: int = Layout.cluster_size,
    correlation: float | None = None,
    group_share: float = Layout.group_share,
    changed_share: float = Layout.changed_share,
    metadata: pd.DataFrame | None = None,
    subject: str | None = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    fdr: float = Settings.fdr,
    depth: str | None = None,
    table_kind: str = Settings.table_kind,
) -> pd.DataFrame:
    """Compute the chance that a study of two groups finds a given change in each feature, after correction.

    Parameters
    ----------
    table
        Samples by features, from the same habitat and method as the study. It needs no groups.
    sizes
        Of the whole study: its samples, or its subjects if it is paired or clustered.
    fold_changes
        Above 1. One group has the table's abundance, and the other this many times less.
    paired
        Whether each subject is sampled once in each group.
    cluster_size
        The samples from each subject, or cage, if all of those are in one group.
    correlation
        Of two samples of one subject. Without it, it is measured for each feature by `subject`.
    group_share
        The share of the study in one of its two groups.
    changed_share
        The share of features that change so. The more there are, the less the correction costs.
    metadata
        Of the table's samples. Only `subject` and `depth` need it.

    Returns
    -------
    DataFrame
        For each `feature_id`, size `n` and `fold_change`, the `power`, what it would be with twice the samples
        (`power_twice_samples`) or twice the reads in each (`power_twice_depth`), and the feature's `prevalence` in the
        table. A feature under `prevalence_cutoff` would not be tested, and its powers are NaN.
    """
    settings = Settings([planning.DEALT], **_settings(locals()))
    with single_threaded():
        layout = Layout(paired, cluster_size, correlation, group_share, changed_share)
        habitat = planning.read_habitat(table, metadata, settings, layout)
        for message in habitat.remarks:
            warnings.warn(message, stacklevel=3)
        return planning.power_table(habitat, sizes, fold_changes)


@_with_settings
def plan(
    table: pd.DataFrame | Table | None = None,
    coefficients: Coefficients | None = None,
    sizes: Sequence[int] | None = None,
    fold_changes: Sequence[float] | None = None,
    *,
    target_power: float = PROBABLY,
    paired: bool = Layout.paired,
    cluster_size: int = Layout.cluster_size,
    correlation: float | None = None,
    group_share: float = Layout.group_share,
    changed_share: float = Layout.changed_share,
    metadata: pd.DataFrame | None = None,
    subject: str | None = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    fdr: float = Settings.fdr,
    depth: str | None = None,
    table_kind: str = Settings.table_kind,
) -> Plan:
    """Work out the size that each fold change needs, from a table, and the findings to expect, from a pilot's result.

    Parameters
    ----------
    table, coefficients
        As for `power` and `forecast`. Give either or both.
    sizes, fold_changes
        Likewise. By default the sizes run from 20 to 500, or to five times the pilot's, and the folds are 2, 4 and 8.
    target_power
        The power that is wanted.
    paired, cluster_size, correlation, group_share, changed_share, metadata
        As for `power`. They describe the study that `table` is for: a forecast keeps its pilot's design and settings.

    Returns
    -------
    Plan
        Its `sizing.needed` has the size for each fold change, in common and in rare features. Its `outlook` has the
        results of `forecast` and `confirmation_sizes`. Either is None without its input.
    """
    settings = Settings([planning.DEALT], **_settings(locals()))
    with single_threaded():
        layout = Layout(paired, cluster_size, correlation, group_share, changed_share)
        return planning.make_plan(table, coefficients, metadata, settings, layout, sizes, fold_changes, target_power)
