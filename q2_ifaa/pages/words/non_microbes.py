"""The warning on rows that only the taxonomy shows not to be microbes. The run has warned of those that ids show."""

from __future__ import annotations

import pandas as pd

from ...core.datatypes import Coefficients, Table
from ...core.record import Remark
from ...core.study import find_non_microbes, lineages_by_id, non_microbes_warning


def warnings(
    coefficients: Coefficients, table: Table | None, taxonomy: pd.Series | None, delimiter: str
) -> list[Remark]:
    """`table` is as the run read it. Without it, such rows are told of only if they are findings."""
    run, rows = coefficients.run, coefficients.table
    references = run["model"]["references"] if run["model"]["anchor"] == "reference_features" else ()
    ids = rows.loc[(rows["n_present"] > 0) & ~rows["feature_id"].isin(references), "feature_id"].unique()
    lineages = lineages_by_id(ids, taxonomy)
    found = find_non_microbes(lineages, delimiter)
    if found.keys() <= find_non_microbes(lineages_by_id(ids, None), delimiter).keys():
        return []
    if table is not None:
        used = pd.Index(table.sample_ids).get_indexer(run["samples"]["ids"])
        table = Table(table.values[:, used], table.feature_ids, run["samples"]["ids"], table.relative)
    tested = [(column["name"], column["values"]) for column in run["model"]["columns"] if column["tested"]]
    findings = rows.loc[rows["significant"], "feature_id"].unique().tolist()
    message = non_microbes_warning(found, table, tested, all(lineages[name] != name for name in found), findings)
    return [] if message is None else [Remark(message, "not_microbes")]
