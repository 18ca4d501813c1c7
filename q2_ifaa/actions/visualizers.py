"""The actions that make pages."""

from typing import Any

import biom
import qiime2
from q2_types.feature_data import TSVTaxonomyFormat

from q2_ifaa.actions.views import lineages, sparse_table
from q2_ifaa.core.results import Coefficients, Selection


def heatmap(
    output_dir: str,
    selection: Selection,
    table: biom.Table,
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
    selection: Selection,
    coefficients: Coefficients,
    table: biom.Table = None,
    taxonomy: TSVTaxonomyFormat = None,
    metadata: qiime2.Metadata = None,
    level_delimiter: str = ";",
) -> None:
    from q2_ifaa.pages import write_report

    _check_one_run(selection, coefficients)
    views = _for_pages(table, taxonomy, metadata)
    write_report(output_dir, selection, coefficients, **views, level_delimiter=level_delimiter)


def _for_pages(table: biom.Table, taxonomy: TSVTaxonomyFormat, metadata: qiime2.Metadata) -> dict[str, Any]:
    return {
        "table": None if table is None else sparse_table(table),
        "taxonomy": None if taxonomy is None else lineages(taxonomy),
        "metadata": None if metadata is None else metadata.to_dataframe(),
    }


def _check_one_run(selection: Selection, coefficients: Coefficients) -> None:
    if coefficients.run["action"] == "ratios":
        raise ValueError(
            "These coefficients come from `ratios`, which makes no selection. The report takes the two outputs of one "
            "run of `estimate`; read the result of `ratios` with `qiime metadata tabulate`."
        )
    if selection.run != coefficients.run:
        ours, theirs = selection.run["settings"], coefficients.run["settings"]
        differing = ", ".join(name for name in ours if ours[name] != theirs.get(name)) or "their data"
        raise ValueError(
            f"The selection and the coefficients come from different runs, which differ in {differing}. "
            "Give the two outputs of one run of `estimate`."
        )
