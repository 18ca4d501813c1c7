"""The report of `ranks`: a tree coloured by change, each taxon's samples, and the methods."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.datatypes import FEATURE_RANK, Coefficients, Table
from ..core.study import check_origin
from .data import community, download, page, samples
from .data.encoding import pooled
from .data.rows import worded
from .render import render
from .words.ids import short_id
from .words.labels import label_features
from .workbook import write_workbook


def write_tree_report(
    output_dir: str | Path, coefficients: Coefficients, table: Table | None = None, metadata: pd.DataFrame | None = None
) -> None:
    run = coefficients.run
    nodes = coefficients.table.drop_duplicates("feature_id").set_index("feature_id")
    features = nodes.index[nodes["rank"] == FEATURE_RANK]
    if table is not None:
        table = check_origin(table, run, features)
    rows = worded(coefficients, [short_id(feature) for feature in run["model"]["references"]])
    is_tested = nodes.index.isin(rows.loc[rows["q"].notna(), "feature_id"]) & (nodes["same_as"] == "")
    tested = {position: nodes.index[position] for position in np.flatnonzero(is_tested).tolist()}
    changed = rows[rows["significant"] & (rows["same_as"] == "")].drop_duplicates("feature_id")
    names, ranks = nodes["name"].copy(), [rank["name"] for rank in run["ranks"]]
    names[features] = label_features(features, None, run["settings"]["level_delimiter"]).full_names()
    shown = {
        "id": nodes.index.tolist(),
        "name": pooled(names),
        "rank": nodes["rank"].map(ranks.index).tolist(),
        "size": nodes["n_features"].tolist(),
        **{key: nodes.index.get_indexer(nodes[key]).tolist() for key in ("parent", "same_as")},
    }
    render(
        output_dir,
        "tree.html",
        **page.of_study(rows, nodes.index, run, metadata, [], ranks=ranks, nodes=shown),
        community=community.for_page(coefficients),
        n_changed=len(changed),
        n_changed_features=int((changed["rank"] == FEATURE_RANK).sum()),
        has_global_tests=len(coefficients.global_tests) > 0,
        cells=None if table is None else samples.cells(_sums(table, nodes, tested), tested, run),
    )
    labels = pd.DataFrame(
        {"lineage": nodes["parent"].where(nodes["rank"] == FEATURE_RANK, nodes.index), "label": names}
    )
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), download.of_study(labels, coefficients))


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
