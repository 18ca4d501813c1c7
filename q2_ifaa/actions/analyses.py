"""The actions that fit a model to a table. Tests hold their signatures to `core/settings.py`.

QIIME 2 allows a pipeline no annotations.
"""

from typing import Any

import qiime2
from q2_types.feature_data import FeatureData, TSVTaxonomyFormat
from q2_types.feature_table import BIOMV210Format

from q2_ifaa import core
from q2_ifaa.actions.methods import repeat_warnings
from q2_ifaa.actions.sets_file import read_sets
from q2_ifaa.actions.views import lineages, sparse_table
from q2_ifaa.core.datatypes import Coefficients, Selection, Table
from q2_ifaa.core.settings import PUBLISHED, Settings
from q2_ifaa.types import IFAACoefficients, IFAASelection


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
    blanks: list[str] = None,
    try_adjusting: list[str] = None,
    denominator: str = None,
    one_at_a_time: bool = Settings.one_at_a_time,
) -> (Selection, Coefficients):  # type: ignore[syntax]
    selection, coefficients = core.estimate(**_for_core(**locals()))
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
    coefficients = core.ratios(**_for_core(**locals()))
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
    blanks: list[str] = None,
    try_adjusting: list[str] = None,
    denominator: str = None,
) -> Coefficients:
    coefficients = core.ranks(**_for_core(**{**locals(), "taxonomy": None if taxonomy is None else lineages(taxonomy)}))
    repeat_warnings(coefficients)
    return coefficients


def sets(
    table: BIOMV210Format,
    taxonomy: TSVTaxonomyFormat = None,
    metadata: qiime2.Metadata = None,  # this, `sets` and `test` are made required when the action is registered
    sets: qiime2.Metadata = None,
    test: list[str] = None,
    adjust: list[str] = None,
    reference_levels: list[str] = None,
    interactions: list[str] = None,
    subject: str = None,
    load: str = None,
    reference_features: list[str] = None,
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
    load_fold_range: list[float] = None,
    trust_majority: bool = Settings.trust_majority,
    level_delimiter: str = ";",
    table_kind: str = Settings.table_kind,
    check_alternatives: bool = Settings.check_alternatives,
    by: list[str] = None,
    smooth: list[str] = None,
    blanks: list[str] = None,
    try_adjusting: list[str] = None,
    denominator: str = None,
) -> Coefficients:
    taxonomy = None if taxonomy is None else lineages(taxonomy)
    coefficients = core.sets(**_for_core(**{**locals(), "sets": read_sets(sets)}))
    repeat_warnings(coefficients)
    return coefficients


def analyze(  # type: ignore[no-untyped-def]
    ctx,
    table,
    metadata,
    test,
    taxonomy=None,
    adjust=None,
    reference_levels=None,
    interactions=None,
    subject=None,
    load=None,
    reference_features=None,
    prevalence_cutoff=Settings.prevalence_cutoff,
    standardize=Settings.standardize,
    fwer=Settings.fwer,
    fdr=Settings.fdr,
    p_adjust_method=Settings.p_adjust_method,
    n_references=Settings.n_references,
    n_permutations=Settings.n_permutations,
    penalty=Settings.penalty,
    reference_rounds=Settings.reference_rounds,
    final_references=Settings.final_references,
    inference=Settings.inference,
    n_bootstraps=Settings.n_bootstraps,
    match_depth=Settings.match_depth,
    test_presence=Settings.test_presence,
    random_state=Settings.random_state,
    n_jobs=Settings.n_jobs,
    categorical=None,
    depth=None,
    cluster=None,
    ordered_levels=None,
    all_pairs=Settings.all_pairs,
    load_fold_range=None,
    trust_majority=Settings.trust_majority,
    table_kind=Settings.table_kind,
    check_alternatives=Settings.check_alternatives,
    by=None,
    smooth=None,
    blanks=None,
    try_adjusting=None,
    denominator=None,
    one_at_a_time=Settings.one_at_a_time,
):
    arguments = {name: value for name, value in locals().items() if name not in ("ctx", "taxonomy")}
    if taxonomy is None or (stacked := _stacked(table.view(BIOMV210Format), taxonomy.view(TSVTaxonomyFormat))) is None:
        selection, coefficients = ctx.get_action("ifaa", "estimate")(**arguments)
    else:  # the `estimate` action takes no taxonomy, and would test the totals too
        sets, effects = core.estimate(**_for_core(**arguments | {"table": stacked}))
        repeat_warnings(effects)
        selection = ctx.make_artifact(FeatureData[IFAASelection], sets)
        coefficients = ctx.make_artifact(FeatureData[IFAACoefficients], effects)
    shown = {"selection": selection, "table": table, "taxonomy": taxonomy, "metadata": metadata}
    (heatmap,) = ctx.get_action("ifaa", "heatmap")(**shown)
    (report,) = ctx.get_action("ifaa", "report")(coefficients=coefficients, **shown)
    return selection, coefficients, heatmap, report


def published(  # type: ignore[no-untyped-def]
    ctx,
    table,
    metadata,
    test,
    taxonomy=None,
    adjust=None,
    reference_levels=None,
    fwer=Settings.fwer,
    n_references=Settings.n_references,
    n_permutations=PUBLISHED["n_permutations"],
    penalty=Settings.penalty,
    n_bootstraps=Settings.n_bootstraps,
    random_state=Settings.random_state,
    n_jobs=Settings.n_jobs,
):
    arguments = {name: value for name, value in locals().items() if name not in ("ctx", "table", "taxonomy")}
    # Not through the `estimate` action, whose findings are always those of Phase 2.
    sets, effects = core.published(**_for_core(table.view(BIOMV210Format), **arguments))
    repeat_warnings(effects)
    selection = ctx.make_artifact(FeatureData[IFAASelection], sets)
    (heatmap,) = ctx.get_action("ifaa", "heatmap")(selection, table, taxonomy=taxonomy, metadata=metadata)
    return selection, ctx.make_artifact(FeatureData[IFAACoefficients], effects), heatmap


def _stacked(table: BIOMV210Format, taxonomy: TSVTaxonomyFormat) -> Table | None:
    """The table with its `parents`, if only the taxonomy shows that it holds several ranks."""
    from q2_ifaa.core.study import with_taxonomy

    read = with_taxonomy(sparse_table(table), lineages(taxonomy), ";")
    return read if read.parents else None


def _for_core(table: BIOMV210Format | Table, metadata: qiime2.Metadata, **parameters: Any) -> dict[str, Any]:
    """QIIME 2 has no empty list: None stands for the core's default."""
    given = {name: value for name, value in parameters.items() if value is not None}
    if given["n_jobs"] == "auto":  # QIIME 2's other spelling of 0
        given["n_jobs"] = 0
    read = table if isinstance(table, Table) else sparse_table(table)
    return {"table": read, "metadata": metadata.to_dataframe(), **given}
