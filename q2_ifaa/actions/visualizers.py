"""The actions that make pages."""

from typing import Any, cast

import qiime2
from q2_types.feature_data import TSVTaxonomyFormat
from q2_types.feature_table import BIOMV210Format

from q2_ifaa import core
from q2_ifaa.actions.views import lineages, sparse_table
from q2_ifaa.core.datatypes import Coefficients, Selection
from q2_ifaa.core.plans import PROBABLY, Layout
from q2_ifaa.core.record import AnyRun, PooledRun
from q2_ifaa.core.settings import Settings


def heatmap(
    output_dir: str,
    selection: Selection,
    table: BIOMV210Format,
    taxonomy: TSVTaxonomyFormat = None,
    metadata: qiime2.Metadata = None,
    min_count: int = None,
    sort_by: str = None,
    level_delimiter: str = ";",
) -> None:
    from q2_ifaa.pages import write_heatmap

    views = _for_pages(table, taxonomy, metadata)
    write_heatmap(output_dir, selection, **views, min_count=min_count, sort_by=sort_by, level_delimiter=level_delimiter)


def report(
    output_dir: str,
    coefficients: Coefficients,
    selection: Selection = None,
    table: BIOMV210Format = None,
    taxonomy: TSVTaxonomyFormat = None,
    metadata: qiime2.Metadata = None,
    level_delimiter: str = ";",
) -> None:
    from q2_ifaa.pages import write_cohort_report, write_report, write_set_report, write_tree_report

    run, views = cast(AnyRun, coefficients.run), _for_pages(table, taxonomy, metadata)
    if run["action"] == "combine":
        _refuse_unused(run, selection=selection, table=table, metadata=metadata)
        write_cohort_report(output_dir, cast(Coefficients[PooledRun], coefficients), views["taxonomy"], level_delimiter)
    elif "sets" in run:  # the result holds its members' lineages
        _refuse_unused(run, selection=selection, table=table, taxonomy=taxonomy, metadata=metadata)
        write_set_report(output_dir, coefficients)
    elif "ranks" in run:  # the result holds its taxonomy
        _refuse_unused(run, selection=selection)
        write_tree_report(output_dir, coefficients, views["table"], views["metadata"])
    else:
        write_report(output_dir, selection, coefficients, **views, level_delimiter=level_delimiter)


def plan(
    output_dir: str,
    table: BIOMV210Format = None,
    coefficients: Coefficients = None,
    taxonomy: TSVTaxonomyFormat = None,
    sizes: list = None,
    fold_changes: list = None,
    target_power: float = PROBABLY,
    paired: bool = Layout.paired,
    cluster_size: int = Layout.cluster_size,
    correlation: float = None,
    group_share: float = Layout.group_share,
    changed_share: float = Layout.changed_share,
    metadata: qiime2.Metadata = None,
    subject: str = None,
    prevalence_cutoff: float = Settings.prevalence_cutoff,
    fdr: float = Settings.fdr,
    depth: str = None,
    table_kind: str = Settings.table_kind,
    level_delimiter: str = ";",
) -> None:
    asked = locals() | _for_pages(table, taxonomy, metadata)
    from q2_ifaa.pages import write_plan

    for_page = {name: asked.pop(name) for name in ("output_dir", "taxonomy", "level_delimiter")}
    write_plan(plan=core.plan(**asked), **for_page)


def _refuse_unused(run: AnyRun, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            action = run["action"]
            raise ValueError(f"These coefficients come from `{action}`, whose report takes no {name}. Leave it out.")


def _for_pages(table: BIOMV210Format, taxonomy: TSVTaxonomyFormat, metadata: qiime2.Metadata) -> dict[str, Any]:
    return {
        "table": None if table is None else sparse_table(table),
        "taxonomy": None if taxonomy is None else lineages(taxonomy),
        "metadata": None if metadata is None else metadata.to_dataframe(),
    }
