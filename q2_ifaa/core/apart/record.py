"""One record for the models of all columns."""

from __future__ import annotations

import pandas as pd

from ..record import Column, Run, Samples, plain, with_remarks
from .remarks import joined_remarks


def joined_record(runs: list[Run], rows: pd.DataFrame) -> Run:
    """Its samples are those that any model used. Their offsets and kept shares are the means over those models."""
    samples = _samples([run["samples"] for run in runs])
    whole = next((run for run in runs if run["samples"]["ids"] == samples["ids"]), None)
    models, first = [run["model"] for run in runs], runs[0]
    references = pd.Series([name for model in models for name in model["references"]], dtype=object).value_counts()
    joined: Run = {
        **first,
        "model": {
            **models[0],
            "columns": _columns(runs, samples["ids"]),
            "terms": [term for model in models for term in model["terms"]],
            "global_tests": [name for model in models for name in model["global_tests"]],
            "references": sorted(references.index[2 * references > len(runs)]),
            "curves": sorted({name for model in models for name in model["curves"]}),
            "n_subjects": len(set(samples["subjects"])) if samples["subjects"] else None,
            "n_clusters": len(set(samples["clusters"])) if samples["clusters"] else None,
        },
        "samples": samples,
        "features": {**first["features"], "n_analysed": rows.dropna(subset=["p"])["feature_id"].nunique()},
        "offers": {**first["offers"], "rate_per_column": False},
        "ordination": whole and whole["ordination"],
        "diagnostics": {
            **first["diagnostics"],
            "terms": [figures for run in runs for figures in run["diagnostics"]["terms"]],
            "reads_kept": sum(run["diagnostics"]["reads_kept"] for run in runs) / len(runs),
            "warnings": [],
            "notes": [],
            "remarks": [],
        },
    }
    return plain(with_remarks(joined, joined_remarks(runs)))


def _samples(parts: list[Samples]) -> Samples:
    own = ("totals", "subjects", "clusters")
    means = ("reads", "kept", "offsets")
    keys = [key for key in (*own, *means) if parts[0][key] is not None]  # type: ignore[literal-required]
    every = pd.concat(pd.DataFrame({key: part[key] for key in keys}, part["ids"]) for part in parts)  # type: ignore[literal-required]
    by_id = (
        every.astype(dict.fromkeys(means, float))
        .groupby(level=0)
        .agg({k: "mean" if k in means else "first" for k in keys})
    )
    left_out = [each for each in parts[0]["left_out"] if each["id"] not in by_id.index]
    return {**parts[0], **by_id.to_dict("list"), "ids": by_id.index.tolist(), "left_out": left_out}


def _columns(runs: list[Run], ids: list[str]) -> list[Column]:
    """With None for a sample that lacks a tested column."""
    columns: dict[str, Column] = {}
    values: dict[str, dict[str, object]] = {}
    for run in runs:
        for column in run["model"]["columns"]:
            known = columns.setdefault(column["name"], column)
            columns[column["name"]] = {**known, "levels": sorted({*known["levels"], *column["levels"]})}
            values.setdefault(column["name"], {}).update(zip(run["samples"]["ids"], column["values"], strict=True))
    return [{**columns[name], "values": [*map(values[name].get, ids)]} for name in sorted(columns)]
