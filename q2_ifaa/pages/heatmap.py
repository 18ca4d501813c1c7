"""The paper's heatmap of Phase 1: features by samples, coloured by signed selection count."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ..core.datatypes import SIGNED_COUNT, Selection, Table
from ..core.record import finds_set_a
from ..core.study import check_origin, nearest
from ..core.visits import with_visits_in_order
from .data import comparisons, samples
from .render import render
from .words.answer import answer, faulty_model
from .words.basis import screen_basis
from .words.labels import label_features
from .words.terms import in_page_order

_ROWS = 40  # about as many as the default minimum count lets through


def write_heatmap(
    output_dir: str | Path,
    selection: Selection,
    table: Table,
    taxonomy: pd.Series | None = None,
    metadata: pd.DataFrame | None = None,
    min_count: int | None = None,
    sort_by: str | None = None,
    level_delimiter: str = ";",
) -> None:
    """Write the heatmap of the features selected at least `min_count` times into `output_dir`."""
    run, screen = with_visits_in_order(selection.run, metadata), selection.run["diagnostics"]["selection"]
    if screen is None:
        render(output_dir, "no-heatmap.html", run=run, data={})
        return
    table = check_origin(table, run, selection.table.index)
    labels = label_features(selection.table.index, taxonomy, level_delimiter)
    columns, notes = samples.sample_columns(run, metadata)
    order = None if sort_by is None else _position(sort_by, [column["name"] for column in columns], metadata)

    features = selection.table.assign(label=labels.names, tag=labels.tags, lineage=labels.lineages)
    features = features[features["count"].notna()].sort_values(["count", "p_fwer"], ascending=[False, True])
    minimum = _default_minimum(features) if min_count is None else min_count
    shown = features[features["count"] >= minimum]
    terms, in_set_a = in_page_order(run), selection.carrying_terms().mul(selection.table["associated"], axis=0)
    described = [
        {
            **comparisons.described(term),
            "signed": shown[SIGNED_COUNT + term["name"]].fillna(0).astype(int).tolist(),
            "inSetA": in_set_a.loc[shown.index, term["name"]].tolist(),
        }
        for term in terms
    ]
    said = answer(_as_findings(selection, in_set_a), run, {})
    render(
        output_dir,
        "heatmap.html",
        run=run,
        basis=screen_basis(run),
        warnings=run["diagnostics"]["warnings"],
        answer=said,
        faulty=faulty_model(run),
        notes=labels.notes + notes,
        finds_set_a=finds_set_a(run),
        chosen_minimum=min_count is None,
        highest=int(features["count"].max()) if len(features) else 0,
        n_associated=int(features["associated"].sum()),
        data={
            "terms": described,
            "lead": terms.index(said.lead),
            "basis": screen_basis(run).caption,
            "columns": columns,
            "sortBy": order,
            "samples": {"ids": run["samples"]["ids"]},
            "minimum": minimum,
            "references": screen["n_references"],
            "features": {
                "id": shown.index.tolist(),
                "name": shown["label"].tolist(),
                "tag": shown["tag"].tolist(),
                "lineage": shown["lineage"].tolist(),
                "count": shown["count"].astype(int).tolist(),
                "associated": shown["associated"].tolist(),
                "presence": samples.presence(table, shown.index.tolist(), run),
            },
        },
    )


def _as_findings(selection: Selection, in_set_a: pd.DataFrame) -> pd.DataFrame:
    rows, columns = np.nonzero(in_set_a.to_numpy())
    signed = selection.table[SIGNED_COUNT + in_set_a.columns].to_numpy()[rows, columns]
    ways = np.where(signed > 0, "up", "down")
    return pd.DataFrame({"feature_id": in_set_a.index[rows], "term": in_set_a.columns[columns], "way": ways})


def _default_minimum(features: pd.DataFrame) -> int:
    """Low enough for all of set A and, where set A is small, for its runners-up. `features` is sorted by count."""
    counts = features["count"]
    cut = counts.iloc[_ROWS] + 1 if len(counts) > _ROWS else 1
    return int(min([cut, *counts.iloc[:1], *counts[features["associated"]].clip(lower=1)]))


def _position(name: str, names: list[str], metadata: pd.DataFrame | None) -> int:
    if name in names:
        return names.index(name)
    if metadata is not None and name in metadata.columns:
        raise ValueError(f"sort_by names the column {name!r}, which is empty for every sample used. Choose another.")
    source = "the model, and no metadata was given" if metadata is None else "the metadata"
    raise ValueError(f"sort_by names {name!r}, which is not a column of {source}. {nearest(name, names)}")
