"""A whole analysis in one action. QIIME 2 allows a pipeline no annotations."""

from q2_types.feature_data import FeatureData
from q2_types.feature_table import BIOMV210Format

from q2_ifaa import core
from q2_ifaa.actions.methods import for_core, repeat_warnings
from q2_ifaa.core.settings import PUBLISHED, Settings
from q2_ifaa.types import IFAACoefficients, IFAASelection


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
):
    arguments = {name: value for name, value in locals().items() if name not in ("ctx", "taxonomy")}
    selection, coefficients = ctx.get_action("ifaa", "estimate")(**arguments)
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
    sets, effects = core.published(**for_core(table.view(BIOMV210Format), **arguments))
    repeat_warnings(effects)
    selection = ctx.make_artifact(FeatureData[IFAASelection], sets)
    (heatmap,) = ctx.get_action("ifaa", "heatmap")(selection, table, taxonomy=taxonomy, metadata=metadata)
    return selection, ctx.make_artifact(FeatureData[IFAACoefficients], effects), heatmap
