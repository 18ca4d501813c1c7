"""The report of `ranks`: a tree coloured by change, each taxon's samples, and the methods."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..core.datatypes import FEATURE_RANK, Coefficients, Table
from ..core.study import check_origin
from . import alternatives, download, findings, firm, methods, prose, samples, terms
from .basis import basis
from .comparisons import comparison, pooled
from .ids import short_id
from .labels import label_features
from .render import render
from .terms import Run
from .workbook import write_workbook


def write_tree_report(
    output_dir: str | Path, coefficients: Coefficients, table: Table | None = None, metadata: pd.DataFrame | None = None
) -> None:
    run = coefficients.run
    nodes = coefficients.table.drop_duplicates("feature_id").set_index("feature_id")
    features = nodes.index[nodes["rank"] == FEATURE_RANK]
    if table is not None:
        table = check_origin(table, run, features)
    columns, notes = samples.sample_columns(run, metadata)
    rows = findings.worded(coefficients, [short_id(feature) for feature in run["model"]["references"]])
    by_term = {name: part.set_index("feature_id").reindex(nodes.index) for name, part in rows.groupby("term")}
    largest_p = rows.loc[rows["significant"], "p"].max()
    described = [comparison(term, by_term[term["name"]], largest_p, run) for term in terms.in_order(run)]
    tested = nodes.index.isin(rows.loc[rows["q"].notna(), "feature_id"]) & (nodes["same_as"] == "")
    changed = rows[rows["significant"] & (rows["same_as"] == "")].drop_duplicates("feature_id")
    names, ranks = nodes["name"].copy(), [rank["name"] for rank in run["ranks"]]
    names[features] = label_features(features, None, run["settings"]["level_delimiter"]).full_names()
    paragraph = f"{methods.paragraph(run)} {_paragraph(run)}"

    render(
        output_dir,
        "tree.html",
        run=run,
        notes=[*alternatives.other_notes(run), *notes],
        warnings=terms.warnings(run),
        rate=methods.error_rate(run["settings"]),
        basis=basis(run),
        firm=firm.summary(rows[rows["same_as"] == ""], run),
        alternatives=alternatives.summary(rows[rows["same_as"] == ""], run),
        paragraph=paragraph,
        citations=methods.citations(paragraph),
        topic=terms.topic([term for term in described if term["nFindings"]] or described),
        n_changed=len(changed),
        n_changed_features=int((changed["rank"] == FEATURE_RANK).sum()),
        has_global_tests=len(coefficients.global_tests) > 0,
        data={
            "terms": described,
            "columns": columns,
            "samples": {"ids": run["samples"]["ids"]},
            "basis": basis(run).caption,
            "qName": "p" if run["settings"]["p_adjust_method"] == "none" else "q",
            "rate": methods.error_rate(run["settings"]),
            "checked": alternatives.record(run) is not None,
            "ranks": ranks,
            "nodes": {
                "id": nodes.index.tolist(),
                "name": pooled(names),
                "rank": nodes["rank"].map(ranks.index).tolist(),
                "size": nodes["n_features"].tolist(),
                **{key: nodes.index.get_indexer(nodes[key]).tolist() for key in ("parent", "same_as")},
            },
        },
        cells=None if table is None else _cells(table, nodes, np.flatnonzero(tested), run),
    )
    labels = pd.DataFrame(
        {"lineage": nodes["parent"].where(nodes["rank"] == FEATURE_RANK, nodes.index), "label": names}
    )
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), download.sheets(labels, coefficients))


def _cells(table: Table, nodes: pd.DataFrame, positions: np.ndarray, run: Run) -> dict[str, Any]:
    """The samples' data of the nodes at these positions: the sums of their features."""
    parents, n = nodes.index.get_indexer(nodes["parent"]), len(nodes)
    children = np.flatnonzero(parents >= 0)
    upwards = sparse.csr_matrix((np.ones(len(children)), (parents[children], children)), shape=(n, n))
    own = nodes.index.get_indexer(table.feature_ids)
    members = level = sparse.csr_matrix((np.ones(len(own)), (own, np.arange(len(own)))), shape=(n, len(own)))
    while (level := upwards @ level).nnz:
        members = members + level
    ids = nodes.index[positions].tolist()
    sums = Table(members[positions] @ table.values, ids, table.sample_ids)
    cells = zip(samples.presence(sums, ids, run), samples.log_ratios(sums, ids, run), strict=True)
    return dict(zip(map(str, positions), cells, strict=True))


def _paragraph(run: Run) -> str:
    tested = prose.listed((f"{rank['name']}: {rank['n_tested']:,}" for rank in run["ranks"][:-1]), 20)
    thinned = (
        " Because of the detection limit, features were thinned by one random draw before they were summed."
        if run["diagnostics"]["taxa_thinned_at_random"]
        else ""
    )
    return (
        "The features, including those too rare to test, were also summed into every named taxon, and the sums were "
        f"analysed in the same way, with the features' references and depth matching (taxa tested, by {tested})."
        f"{thinned} Each rank was a separate family of tests. Taxa with the same features were one test, and were "
        "given the largest adjusted p value of their ranks."
    )
