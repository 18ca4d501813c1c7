"""The report of `combine`: the pooled findings, a forest plot across cohorts for each feature, and the methods."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.datatypes import FEATURE_RANK, Coefficients
from ..core.taxa import AS_TOTAL
from . import methods, prose, terms
from .cohort_basis import against, pooled_basis
from .ids import with_short_sequences
from .labels import label_features, with_taxa
from .methods import pooling
from .render import render
from .samples import nullable
from .terms import Run
from .workbook import write_workbook

_INTERVALS = {
    "fold": ["lfc", "ci_lower", "ci_upper"],
    "odds": ["log_odds_ratio", "log_odds_lower", "log_odds_upper"],
}
_RATIOS = ["fold_change", "fold_lower", "fold_upper", "odds_ratio", "odds_lower", "odds_upper"]


def write_cohort_report(
    output_dir: str | Path, coefficients: Coefficients, taxonomy: pd.Series | None = None, level_delimiter: str = ";"
) -> None:
    run, rows, parts = coefficients.run, coefficients.table, coefficients.cohorts
    assert parts is not None
    rows, parts = (_without_total_intervals(table, rows) for table in (rows, parts))
    is_taxon = ~rows["rank"].isin(["", FEATURE_RANK])
    features, taxa = (rows.loc[which, "feature_id"].unique().tolist() for which in (~is_taxon, is_taxon))
    labels = with_taxa(label_features(features, taxonomy, level_delimiter), taxa)
    described = [_term(term, rows, parts, pd.Index(labels.ids), run) for term in terms.in_order(run)]
    found, paragraph = rows[rows["significant"]], pooling.paragraph(run, rows, parts)
    basis = pooled_basis(run)
    render(
        output_dir,
        "cohorts.html",
        run=run,
        notes=[*run["diagnostics"]["notes"], *labels.notes],
        warnings=terms.warnings(run),
        rate=methods.error_rate(run["settings"]),
        paragraph=paragraph,
        citations=pooling.citations(paragraph),
        topic=terms.topic([term for term in described if term["nFindings"]] or described),
        n_changed=found["feature_id"].nunique(),
        ranked=pooling.ranked(run),
        n_findings=len(found),
        n_surviving=int(found["survives"].sum()),
        own_findings=parts.groupby("cohort")["significant"].sum().to_dict(),
        basis=basis.statement,
        against=against,
        data={
            "terms": described,
            "cohorts": [cohort["name"] for cohort in run["cohorts"]],
            "basis": basis.caption,
            "qName": "p" if run["settings"]["p_adjust_method"] == "none" else "q",
            "features": {"id": labels.ids, "name": labels.names, "tag": labels.tags, "lineage": labels.lineages},
        },
    )
    lineages = dict(zip(labels.ids, labels.lineages, strict=True))
    sheets = {"Pooled": rows.sort_values("p", kind="stable").assign(measured_against=basis.caption), "By cohort": parts}
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), {name: _sheet(s, lineages) for name, s in sheets.items()})


def _without_total_intervals(table: pd.DataFrame, pooled: pd.DataFrame) -> pd.DataFrame:
    """A taxon that holds nearly all reads stands for an unmeasured total, whose error no interval here allows for."""
    noted = pooled["feature_id"][pooled["note"].str.contains(AS_TOTAL, regex=False)]
    total = table["feature_id"].isin(noted)
    return table.assign(**{name: table[name].mask(total) for name in ("se", "ci_lower", "ci_upper")})


def _term(term: dict[str, Any], rows: pd.DataFrame, parts: pd.DataFrame, ids: pd.Index, run: Run) -> dict[str, Any]:
    """Its words, and a row for each feature that any cohort tested, with each cohort's part in it."""
    rows, parts = (table[table["term"] == term["name"]] for table in (rows, parts))
    shown = rows[rows["n_cohorts"] > 0].sort_values("p", kind="stable")
    parts = parts[parts["feature_id"].isin(shown["feature_id"])]
    names = [cohort["name"] for cohort in run["cohorts"]]
    by_feature: dict[str, list[Any]] = {feature: [None] * len(names) for feature in shown["feature_id"]}
    own = _records(parts, ["q", "direction", "note", "p_without", "q_without", "finding_without"])
    for feature, cohort, record in zip(parts["feature_id"], parts["cohort"], own, strict=True):
        by_feature[feature][names.index(cohort)] = record
    columns = [
        "q",
        "direction",
        "evidence",
        "note",
        "rank",
        "n_cohorts",
        "survives",
        "only_in",
        "lfc_i2",
        "log_odds_i2",
    ]
    return {
        **terms.describe(term),
        "nFindings": int(rows["significant"].sum()),
        "nUntested": len(rows) - len(shown),
        "rows": [
            {**record, "feature": int(ids.get_loc(feature)), "cohorts": by_feature[feature]}
            for feature, record in zip(shown["feature_id"], _records(shown, columns), strict=True)
        ],
    }


def _records(rows: pd.DataFrame, columns: list[str]) -> list[dict[str, Any]]:
    """These columns, and each interval as its logs and as the ratios that are printed."""
    values = {
        name: nullable([float(f"{x:.4g}") for x in rows[name]]) if rows[name].dtype == float else rows[name].tolist()
        for name in columns
    }
    values["note"] = [with_short_sequences(note) for note in rows["note"]]
    for key, names in _INTERVALS.items():
        values[key] = [
            {"logs": [float(f"{x:.4g}") for x in logs], "texts": prose.folds(*logs)}
            if np.isfinite(logs).all()
            else None
            for logs in rows[names].to_numpy(dtype=float).tolist()
        ]
    return [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]


def _sheet(rows: pd.DataFrame, lineages: dict[str, str]) -> pd.DataFrame:
    with np.errstate(over="ignore"):
        ratios = np.exp(rows[[*_INTERVALS["fold"], *_INTERVALS["odds"]]]).set_axis(_RATIOS, axis=1)
    rows = rows.join(ratios).assign(taxonomy=rows["feature_id"].map(lineages))
    first = [name for name in ("feature_id", "taxonomy", "term", "cohort", "significant", *_RATIOS) if name in rows]
    return rows[list(dict.fromkeys([*first, *rows.columns]))]
