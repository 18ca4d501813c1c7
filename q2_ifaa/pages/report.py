"""The report: the answer in words, the findings, all features, the checks and the methods, on one page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..core.datatypes import Coefficients, Selection, Table
from ..core.record import Run, finds_set_a, settings_of, with_remarks
from ..core.study import check_origin
from ..core.visits import with_visits_in_order
from .data import column_map, courses, download, page, samples
from .data.encoding import nullable, pooled
from .data.rows import worded
from .render import render
from .words import non_microbes, prose
from .words.labels import Labels, label_features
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
        selection = selection if run["diagnostics"]["selection"] else None  # `one_at_a_time` has no Phase 1
    ids = coefficients.table["feature_id"].unique()
    if table is not None:
        table = check_origin(table, run, ids)
    labels = label_features(ids, taxonomy, level_delimiter)
    run = with_remarks(run, non_microbes.warnings(coefficients, table, taxonomy, level_delimiter), leading=True)
    run = with_visits_in_order(run, metadata)
    features, model = _features(labels, selection, run), run["model"]
    short_ids = dict(zip(labels.ids, labels.short_ids, strict=True))
    references = [short_ids[feature] for feature in model["references"]]
    rows = worded(coefficients, references)
    is_tested = features.index.isin(rows.loc[rows["q"].notna(), "feature_id"])
    tested = {position: labels.ids[position] for position in np.flatnonzero(is_tested).tolist()}
    untested = rows[rows["feature_id"].isin(features.index[~is_tested])].drop_duplicates("feature_id")
    global_tests = coefficients.global_tests.dropna(subset=["q"])
    shared = page.of_study(
        rows,
        labels.ids,
        replace(coefficients, run=run),
        metadata,
        labels.notes,
        courses=courses.for_page(run, table, metadata, tested),
        findsSetA=finds_set_a(run),
        matched=settings_of(run).match_depth,
        byMode=model["common_references"],
        profile=run["profile"],
        selection=run["diagnostics"]["selection"] if selection else None,
        features={
            "id": labels.ids,
            "shortId": ["" if short == feature else short for feature, short in short_ids.items()],
            "name": labels.names,
            "tag": labels.tags,
            "lineage": pooled(labels.lineages),
            "reference": features["reference"].astype(int).tolist(),
            "associated": features["associated"].astype(int).tolist() if selection else None,
            "count": nullable(features["count"]) if selection else None,
        },
        globalTests={
            "feature": features.index.get_indexer(global_tests["feature_id"]).tolist(),
            **{name: global_tests[name].tolist() for name in ("column", "q", "significant")},
        },
    )
    render(
        output_dir,
        "report.html",
        **shared | {"references": references},
        column_map=column_map.for_page(coefficients, labels.ids),
        n_associated=int(features["associated"].sum()) if selection else None,
        samples_left_out=_by_reason((sample["id"], sample["reason"]) for sample in run["samples"]["left_out"]),
        features_left_out=_by_reason(zip(untested["feature_id"], _why_untested(untested, run), strict=True)),
        cells=None if table is None else samples.cells(table, tested, run),
    )
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), download.of_study(features, coefficients))


def _check_same_run(selected: Run, estimated: Run) -> None:
    if selected == estimated:
        return
    settings = [name for name, value in selected["settings"].items() if estimated["settings"].get(name) != value]
    cause = f"their settings differ in {prose.listed(settings)}" if settings else "their data or releases differ"
    if estimated["model"]["ratios_to"] is not None:
        raise ValueError("These coefficients come from `ratios`, which makes no selection. Leave the selection out.")
    raise ValueError(
        f"The selection and the coefficients come from different runs: {cause}. Give both outputs of one run of "
        "`estimate`."
    )


def _features(labels: Labels, selection: Selection | None, run: Run) -> pd.DataFrame:
    features = pd.DataFrame({"lineage": labels.lineages, "label": labels.full_names()}, index=labels.ids)
    features["reference"] = features.index.isin(run["model"]["references"])
    if selection is not None:
        features = features.join(selection.table[["associated", "count", "p_fwer"]])
    return features


def _by_reason(pairs: Iterable[tuple[str, str]]) -> list[tuple[str, list[str]]]:
    """Ids by reason, the commonest reason first."""
    groups = defaultdict(list)
    for name, reason in pairs:
        groups[reason].append(name)
    return sorted(groups.items(), key=lambda group: -len(group[1]))


def _why_untested(rows: pd.DataFrame, run: Run) -> pd.Series:
    """Each one's note; but those that are too rare share one reason."""
    n, cutoff = len(run["samples"]["ids"]), settings_of(run).prevalence_cutoff
    rare = (rows["n_present"] > 0) & (rows["n_present"] < cutoff * n - 1e-9) & (run["settings"].get("features") is None)
    counts = " to ".join(map(str, dict.fromkeys(rows.loc[rare, "n_present"].agg(["min", "max"]))))
    reason = f"seen in {counts} of {n} samples, under the prevalence cutoff of {100 * cutoff:g}%."
    return rows["note"].mask(rare, reason)
