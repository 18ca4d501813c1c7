"""The report: the answer in words, the findings, all features, the checks and the methods, on one page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.datatypes import Coefficients, Selection, Table
from ..core.study import check_origin
from . import alternatives, courses, download, findings, firm, methods, non_microbes, prose, samples, terms
from .basis import basis, by_mode, majority_weights
from .comparisons import comparison, pooled
from .labels import Labels, label_features
from .render import render
from .workbook import write_workbook


def write_report(
    output_dir: str | Path,
    selection: Selection | None,
    coefficients: Coefficients,
    table: Table | None = None,
    taxonomy: pd.Series | None = None,
    metadata: pd.DataFrame | None = None,
    level_delimiter: str = ";",
) -> None:
    """Write the report of one run into `output_dir`. A run of `ratios` has no selection."""
    run = coefficients.run
    if selection is not None:
        _check_same_run(selection.run, run)
    ids = coefficients.table["feature_id"].unique()
    if table is not None:
        table = check_origin(table, run, ids)
    labels = label_features(ids, taxonomy, level_delimiter)
    columns, notes = samples.sample_columns(run, metadata)
    features = _features(labels, selection, run)
    short_ids = dict(zip(labels.ids, labels.short_ids, strict=True))
    references = [short_ids[feature] for feature in run["model"]["references"]]
    rows = findings.worded(coefficients, references)
    by_term = {name: part.set_index("feature_id").reindex(labels.ids) for name, part in rows.groupby("term")}
    largest_p = rows.loc[rows["significant"], "p"].max()
    described = [comparison(term, by_term[term["name"]], largest_p, run) for term in terms.in_order(run)]
    tested = features.index.isin(rows.loc[rows["q"].notna(), "feature_id"])
    untested = rows[rows["feature_id"].isin(features.index[~tested])].drop_duplicates("feature_id")
    global_tests = coefficients.global_tests.dropna(subset=["q"])
    paragraph, against = methods.paragraph(run), basis(run)

    render(
        output_dir,
        "report.html",
        run=run,
        references=references,
        notes=[*alternatives.other_notes(run), *labels.notes, *notes],
        rate=methods.error_rate(run["settings"]),
        paragraph=paragraph,
        citations=methods.citations(paragraph),
        basis=against,
        firm=firm.summary(rows, run),
        alternatives=alternatives.summary(rows, run),
        leans=any(weight < 1 for weight in majority_weights(run)),
        from_set_b=run["model"]["anchor"] == "majority" and not by_mode(run),
        orders=terms.orders(run),
        warnings=[*non_microbes.warnings(coefficients, table, taxonomy, level_delimiter), *terms.warnings(run)],
        topic=terms.topic([term for term in described if term["nFindings"]] or described),
        n_tested=int(tested.sum()),
        n_changed=rows.loc[rows["significant"], "feature_id"].nunique(),
        n_associated=int(features["associated"].sum()) if selection else None,
        strongest=_strongest(rows, labels, run),
        global_counts=global_tests.groupby("column")["significant"].sum().to_dict(),
        n_global=global_tests.loc[global_tests["significant"], "feature_id"].nunique(),
        samples_left_out=_by_reason((sample["id"], sample["reason"]) for sample in run["samples"]["left_out"]),
        features_left_out=_by_reason(zip(untested["feature_id"], prose.merged(untested["note"]), strict=True)),
        data={
            "terms": described,
            "columns": columns,
            "courses": courses.for_page(run, table, metadata, {i: labels.ids[i] for i in np.flatnonzero(tested)}),
            "samples": {key: run["samples"][key] for key in ("ids", "reads", "kept")},
            "checked": alternatives.record(run) is not None,
            "findsSetA": run["action"] == "published",
            "fdr": run["settings"]["fdr"],
            "qName": "p" if run["settings"]["p_adjust_method"] == "none" else "q",
            "matched": run["settings"]["match_depth"],
            "testedPresence": run["settings"]["test_presence"],
            "hasOdds": "log_odds_ratio" in coefficients.table and run["settings"]["test_presence"],
            "byMode": by_mode(run),
            "basis": against.caption,
            "profile": run.get("profile", False),  # version 1 read no table as one
            "selection": run["diagnostics"]["selection"] if selection else None,
            "features": {
                "id": labels.ids,
                "shortId": ["" if short == feature else short for feature, short in short_ids.items()],
                "name": labels.names,
                "tag": labels.tags,
                "lineage": pooled(labels.lineages),
                "reference": features["reference"].astype(int).tolist(),
                "associated": features["associated"].astype(int).tolist() if selection else None,
                "count": samples.nullable(features["count"]) if selection else None,
            },
            "globalTests": {
                "feature": features.index.get_indexer(global_tests["feature_id"]).tolist(),
                **{name: global_tests[name].tolist() for name in ("column", "q", "significant")},
            },
        },
        cells=None if table is None else _cells(table, labels.ids, tested, run),
    )
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), download.sheets(features, coefficients))


def _check_same_run(selected: dict[str, Any], estimated: dict[str, Any]) -> None:
    if selected == estimated:
        return
    settings = [name for name, value in selected["settings"].items() if estimated["settings"].get(name) != value]
    cause = f"their settings differ in {prose.listed(settings)}" if settings else "their data or releases differ"
    if estimated["action"] == "ratios":
        raise ValueError("These coefficients come from `ratios`, which makes no selection. Leave the selection out.")
    raise ValueError(
        f"The selection and the coefficients come from different runs: {cause}. Give both outputs of one run of "
        "`estimate`."
    )


def _features(labels: Labels, selection: Selection | None, run: dict[str, Any]) -> pd.DataFrame:
    features = pd.DataFrame({"lineage": labels.lineages, "label": labels.full_names()}, index=labels.ids)
    features["reference"] = features.index.isin(run["model"]["references"])
    if selection is not None:
        features = features.join(selection.table[["associated", "count", "p_fwer"]])
    return features


def _strongest(rows: pd.DataFrame, labels: Labels, run: dict[str, Any]) -> list[dict[str, Any]]:
    """The three features with the surest findings."""
    names = [term["name"] for term in terms.in_order(run)]
    top = findings.surest_first(rows[rows["significant"]]).drop_duplicates("feature_id").head(3)
    return [
        {"feature": labels.ids.index(row.feature_id), "term": names.index(row.term), "row": row}
        for row in top.itertuples()
    ]


def _by_reason(pairs: Iterable[tuple[str, str]]) -> list[tuple[str, list[str]]]:
    """Ids by reason, the commonest reason first."""
    groups = defaultdict(list)
    for name, reason in pairs:
        groups[reason].append(name)
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def _cells(table: Table, ids: list[str], tested: np.ndarray, run: dict[str, Any]) -> dict[str, tuple[str, str]]:
    """The samples' data of each tested feature, by its position."""
    positions = np.flatnonzero(tested)
    chosen = [ids[position] for position in positions]
    cells = zip(samples.presence(table, chosen, run), samples.log_ratios(table, chosen, run), strict=True)
    return dict(zip(map(str, positions), cells, strict=True))
