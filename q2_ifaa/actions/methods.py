"""The actions that make artifacts."""

from pathlib import Path
from typing import Any

import biom
import pandas as pd
import qiime2
from q2_types.feature_data import TSVTaxonomyFormat
from q2_types.feature_table import BIOMV210Format

from q2_ifaa import core
from q2_ifaa.actions.fold_changes import by_term, complete_rows
from q2_ifaa.actions.framework import warn
from q2_ifaa.actions.views import artifact_uuid, lineages, sparse_table
from q2_ifaa.core.datatypes import Coefficients, Selection
from q2_ifaa.core.settings import Settings
from q2_ifaa.types.formats import IFAACoefficientsDirectoryFormat
from q2_ifaa.types.metadata import as_metadata
from q2_ifaa.types.transformers import load_coefficients


def estimate(
    table: BIOMV210Format,
    metadata: qiime2.Metadata,
    test: list[str],
    adjust: list[str] = None,
    reference_levels: list[str] = None,
    interactions: list[str] = None,
    subject: str = None,
    load: str = None,
    reference_features: list[str] = None,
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
    categorical: list[str] = None,
    depth: str = None,
    cluster: str = None,
    ordered_levels: list[str] = None,
    all_pairs: bool = Settings.all_pairs,
    load_fold_range: list[float] = None,
    trust_majority: bool = Settings.trust_majority,
    table_kind: str = Settings.table_kind,
    check_alternatives: bool = Settings.check_alternatives,
    by: list[str] = None,
    smooth: list[str] = None,
) -> (Selection, Coefficients):  # type: ignore[syntax]
    selection, coefficients = core.estimate(**for_core(**locals()))
    repeat_warnings(coefficients)
    return selection, coefficients


def ratios(
    table: BIOMV210Format,
    metadata: qiime2.Metadata,
    test: list[str],
    reference_feature: str,
    features: list[str] = None,
    adjust: list[str] = None,
    reference_levels: list[str] = None,
    interactions: list[str] = None,
    subject: str = None,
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
    categorical: list[str] = None,
    depth: str = None,
    cluster: str = None,
    ordered_levels: list[str] = None,
    all_pairs: bool = Settings.all_pairs,
    table_kind: str = Settings.table_kind,
    by: list[str] = None,
    smooth: list[str] = None,
) -> Coefficients:
    coefficients = core.ratios(**for_core(**locals()))
    repeat_warnings(coefficients)
    return coefficients


def ranks(
    table: BIOMV210Format,
    taxonomy: TSVTaxonomyFormat = None,
    metadata: qiime2.Metadata = None,  # this and `test` are made required when the action is registered
    test: list[str] = None,
    adjust: list[str] = None,
    reference_levels: list[str] = None,
    interactions: list[str] = None,
    subject: str = None,
    load: str = None,
    reference_features: list[str] = None,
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
    categorical: list[str] = None,
    depth: str = None,
    cluster: str = None,
    ordered_levels: list[str] = None,
    all_pairs: bool = Settings.all_pairs,
    load_fold_range: list[float] = None,
    trust_majority: bool = Settings.trust_majority,
    level_delimiter: str = ";",
    table_kind: str = Settings.table_kind,
    check_alternatives: bool = Settings.check_alternatives,
    by: list[str] = None,
    smooth: list[str] = None,
) -> Coefficients:
    coefficients = core.ranks(**for_core(**{**locals(), "taxonomy": None if taxonomy is None else lineages(taxonomy)}))
    repeat_warnings(coefficients)
    return coefficients


def combine(
    coefficients: IFAACoefficientsDirectoryFormat,  # a list of them: QIIME 2 annotates the view of one
    names: list[str] = None,
    term_map: list[str] = None,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
) -> Coefficients:
    pooled = core.combine(**{**locals(), "coefficients": list(map(load_coefficients, coefficients))})
    # Names are given by position, so the user needs something by which to check them.
    for cohort, folder in zip(pooled.run["cohorts"], coefficients, strict=True):
        cohort["uuid"] = artifact_uuid(Path(str(folder)))
    repeat_warnings(pooled)
    return pooled


def differentials(coefficients: Coefficients, drop_missing: bool = True, terms: list[str] = None) -> pd.DataFrame:
    lfc = by_term(coefficients, "lfc", terms)
    if drop_missing:
        lfc = complete_rows(lfc, by_term(coefficients, "significant", terms))
    return as_metadata(lfc).to_dataframe()


def abundances(table: BIOMV210Format, coefficients: Coefficients) -> biom.Table:
    from q2_ifaa.core.scaled import on_run_scale

    scaled, messages = on_run_scale(sparse_table(table), coefficients)
    for message in messages:
        warn(message)
    return biom.Table(scaled.values, scaled.feature_ids, scaled.sample_ids)


def for_core(table: BIOMV210Format, metadata: qiime2.Metadata, **parameters: Any) -> dict[str, Any]:
    """QIIME 2 has no empty list: None stands for the core's default."""
    given = {name: value for name, value in parameters.items() if value is not None}
    if given["n_jobs"] == "auto":  # QIIME 2's other spelling of 0
        given["n_jobs"] = 0
    return {"table": sparse_table(table), "metadata": metadata.to_dataframe(), **given}


def repeat_warnings(coefficients: Coefficients) -> None:
    """For users who may never open the report."""
    for warning in coefficients.run["diagnostics"]["warnings"]:
        warn(warning["message"])
