"""The report of `combine`: the pooled findings, a forest plot across cohorts for each feature, and the methods."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd

from ..core.datatypes import FEATURE_RANK, Coefficients
from ..core.record import PooledRun, Term
from .data import comparisons, download, page
from .data.encoding import nullable, rounded
from .data.rows import FOLD, ODDS, ratio_texts, without_intervals_of_totals, worded
from .render import render
from .words.cohort_basis import against, pooled_basis
from .words.ids import with_short_sequences
from .words.labels import label_features, with_taxa
from .words.methods import pooling
from .words.terms import in_page_order
from .workbook import write_workbook


def write_cohort_report(
    output_dir: str | Path,
    coefficients: Coefficients[PooledRun],
    taxonomy: pd.Series | None = None,
    level_delimiter: str = ";",
) -> None:
    run, rows = coefficients.run, worded(coefficients, [])
    parts = without_intervals_of_totals(coefficients.cohorts, run)
    is_taxon = ~rows["rank"].isin(["", FEATURE_RANK])
    features, taxa = (rows.loc[which, "feature_id"].unique().tolist() for which in (~is_taxon, is_taxon))
    labels = with_taxa(label_features(features, taxonomy, level_delimiter), taxa)
    found, basis, names = rows[rows["significant"]], pooled_basis(run), [cohort["name"] for cohort in run["cohorts"]]
    shared = page.of_any(
        found,
        coefficients,
        page.TAXA if pooling.ranked(run) else page.FEATURES,
        labels.notes,
        pooling.paragraph(run, rows, parts),
        terms=[
            {**_term(term, comparisons.rows_of(term, rows, labels.ids), parts, names), "basis": basis.caption}
            for term in in_page_order(run)
        ],
        hasPresence=False,  # only its odds are pooled
        hasOdds=bool(rows["log_odds_ratio"].notna().any()),
        cohorts=names,
        features={"id": labels.ids, "name": labels.names, "tag": labels.tags, "lineage": labels.lineages},
    )
    render(
        output_dir,
        "cohorts.html",
        **shared,
        ranked=pooling.ranked(run),
        n_surviving=int(found["survives"].sum()),
        own_findings=parts.groupby("cohort")["significant"].sum().to_dict(),
        basis=basis,
        against=against,
    )
    lineages = dict(zip(labels.ids, labels.lineages, strict=True))
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), download.of_pooling(lineages, coefficients))


def _term(term: Term, rows: pd.DataFrame, parts: pd.DataFrame, names: list[str]) -> dict[str, Any]:
    """With a forest plot's worth of figures for each feature that any cohort tested."""
    shown = rows[rows["n_cohorts"] > 0]
    parts = parts[(parts["term"] == term["name"]) & parts["feature_id"].isin(shown.index)]
    by_feature: dict[str, list[Any]] = {feature: [None] * len(names) for feature in shown.index}
    own = _lines(parts, ["q", "p_without", "q_without", "finding_without"])
    for feature, cohort, line in zip(parts["feature_id"], parts["cohort"], own, strict=True):
        by_feature[feature][names.index(cohort)] = line
    pooled = _lines(shown, ["rank", "n_cohorts", "survives", "only_in", "lfc_i2", "log_odds_i2"])
    return {
        **comparisons.with_results(term, rows),
        "nUntested": len(rows) - len(shown),
        "forests": [
            {**line, "position": int(rows.index.get_loc(feature)), "cohorts": by_feature[feature]}
            for feature, line in zip(shown.index, pooled, strict=True)
        ],
    }


def _lines(rows: pd.DataFrame, columns: list[str]) -> list[dict[str, Any]]:
    """Of a forest plot: these columns, and each interval as its logs and as the ratios that are printed."""
    values: dict[str, list[Any]]
    values = {name: nullable(rows[name]) if rows[name].dtype == float else rows[name].tolist() for name in columns}
    values["direction"], values["note"] = rows["direction"].tolist(), list(map(with_short_sequences, rows["note"]))
    for key, names in (("fold", FOLD), ("odds", ODDS)):
        both = zip(rows[names].to_numpy(dtype=float).tolist(), ratio_texts(rows[names]), strict=True)
        values[key] = [texts and {"logs": rounded(logs), "texts": texts} for logs, texts in both]
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]
