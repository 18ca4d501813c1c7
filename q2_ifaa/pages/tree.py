"""The report of `ranks`: a tree coloured by change, each taxon's samples, and the methods."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.datatypes import FEATURE_RANK, Coefficients, Table
from ..core.record import Run
from ..core.study import check_origin
from ..core.visits import with_visits_in_order
from .data import download, page, samples
from .data.encoding import pooled
from .data.rows import worded
from .render import render
from .words.findings import AS_TOTAL
from .words.ids import short_id
from .words.labels import label_features
from .workbook import write_workbook


def write_tree_report(
    output_dir: str | Path, coefficients: Coefficients, table: Table | None = None, metadata: pd.DataFrame | None = None
) -> None:
    run = with_visits_in_order(coefficients.run, metadata)
    nodes = coefficients.table.drop_duplicates("feature_id").set_index("feature_id")
    features = nodes.index[nodes["rank"] == FEATURE_RANK]
    if table is not None:
        table = check_origin(table, run, features)
    rows = _without_totals(worded(coefficients, [short_id(feature) for feature in run["model"]["references"]]), run)
    is_tested = nodes.index.isin(rows.loc[rows["q"].notna(), "feature_id"]) & (nodes["same_as"] == "")
    tested = {position: nodes.index[position] for position in np.flatnonzero(is_tested).tolist()}
    names, ranks = nodes["name"].copy(), [rank["name"] for rank in run["ranks"]]
    names[features] = label_features(features, None, run["settings"]["level_delimiter"]).full_names()
    shown = {
        "id": nodes.index.tolist(),
        "name": pooled(names),
        "rank": nodes["rank"].map(ranks.index).tolist(),
        "size": nodes["n_features"].tolist(),
        **{key: nodes.index.get_indexer(nodes[key]).tolist() for key in ("parent", "same_as", "largest_member")},
        "isTotal": nodes.index.isin(run["diagnostics"]["taxa_as_total"]).tolist(),
    }
    render(
        output_dir,
        "tree.html",
        **page.of_study(rows, nodes.index, replace(coefficients, run=run), metadata, [], ranks=ranks, nodes=shown),
        cells=None if table is None else samples.cells(_sums(table, nodes, tested), tested, run),
    )
    labels = pd.DataFrame(
        {"lineage": nodes["parent"].where(nodes["rank"] == FEATURE_RANK, nodes.index), "label": names}
    )
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), download.of_study(labels, coefficients))


def _without_totals(rows: pd.DataFrame, run: Run) -> pd.DataFrame:
    """A taxon that holds nearly all reads only restates the assumed load, so the page shows it as no finding."""
    total = rows["feature_id"].isin(run["diagnostics"]["taxa_as_total"])
    rows.loc[total, ["way", "verdict", "finding", "margin", "margin_brief", "doubts", "overturned_by"]] = ""
    rows.loc[total, ["significant", "result", "note"]] = False, "restates the assumed load", AS_TOTAL
    return rows


def _sums(table: Table, nodes: pd.DataFrame, chosen: dict[int, str]) -> Table:
    """The sums of the features of some nodes, whose ids are given by their positions."""
    parents, n = nodes.index.get_indexer(nodes["parent"]), len(nodes)
    children = np.flatnonzero(parents >= 0)
    upwards = sparse.csr_matrix((np.ones(len(children)), (parents[children], children)), shape=(n, n))
    own = nodes.index.get_indexer(table.feature_ids)
    members = level = sparse.csr_matrix((np.ones(len(own)), (own, np.arange(len(own)))), shape=(n, len(own)))
    while (level := upwards @ level).nnz:
        members = members + level
    return Table(members[list(chosen)] @ table.values, list(chosen.values()), table.sample_ids)
