"""The record of a run that both artifacts carry; docs/formats.md describes its keys."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from .. import __version__
from .analysis import Analysis, Matching
from .design import Term, at_baseline
from .diagnostics import diagnose
from .effects import Effects
from .references import Anchor
from .results import FORMAT_VERSION
from .selection import Counts
from .study import Column
from .testability import within_subjects


def record_run(
    action: str, analysis: Analysis, matching: Matching, anchor: Anchor, effects: Effects, counts: Counts | None
) -> dict[str, Any]:
    study, design, reads = analysis.study, analysis.design, analysis.reads
    table = study.table.values
    totals = np.bincount(table.indices, table.data, table.shape[1])
    depth = totals if reads.kind == "counts" else analysis.library
    kept = np.exp(anchor.depths.log_keep)
    offsets = np.where(anchor.coverage > 0, anchor.depths.offset + np.log(reads.unit), np.nan)
    settings = {name: value for name, value in asdict(analysis.settings).items() if name != "n_jobs"}
    within = within_subjects(design, design.contrasts)

    def ids(rows: np.ndarray) -> list[str]:
        return [study.table.feature_ids[row] for row in analysis.analysed[rows]]

    selection = None
    if counts is not None:
        selection = {
            "n_references": max(len(counts.references), 1),
            "references": ids(counts.references),
            "permutation_maxima": counts.maxima,
            "threshold": counts.threshold,
        }
    run = {
        "format_version": FORMAT_VERSION,
        "software_version": __version__,
        "action": action,
        "settings": settings,
        "model": {
            "columns": [_column(column) for column in study.columns],
            "terms": [_term(analysis, term, flag) for term, flag in zip(design.terms, within, strict=True)],
            "anchor": "majority" if analysis.known is None else "reference_features" if study.load is None else "load",
            "references": ids(anchor.rows),
            "inference": "bootstrap" if analysis.bootstrap else "analytic",
            "n_subjects": None if design.subjects is None else len(design.subjects),
        },
        "samples": {
            "ids": study.table.sample_ids,
            "totals": totals,
            "reads": depth,
            "kept": kept,
            "offsets": offsets,
            "left_out": [{"id": name, "reason": reason} for name, reason in study.samples_left_out.items()],
        },
        "features": {"n_input": table.shape[0], "n_analysed": len(effects.lfc)},
        "table_kind": reads.kind,
        "diagnostics": {
            **diagnose(analysis, matching, anchor, effects.split(len(design.terms))[0]),
            "reads_kept": depth @ kept / depth.sum(),
            "selection": selection,
        },
    }
    return _plain(run)


def _value(column: Column, value: float) -> str | float:
    return column.levels[int(value)] if column.levels else value


def _column(column: Column) -> dict[str, Any]:
    return {
        "name": column.name,
        "tested": column.tested,
        "levels": column.levels,
        "baseline": column.levels[column.baseline] if column.levels else None,
        "values": [column.levels[int(value)] for value in column.values] if column.levels else column.values,
    }


def _term(analysis: Analysis, term: Term, within: bool) -> dict[str, Any]:
    parts = [
        {
            "column": column.name,
            "level": _value(column, end) if column.levels else None,
            "baseline": _value(column, start) if column.levels else None,
            "unit": None if column.levels else end,
        }
        for column, start, end in zip(term.columns, term.start, term.end, strict=True)
    ]
    pairs = analysis.study.interactions if len(parts) == 1 else ()
    partners = {name for pair in pairs if parts[0]["column"] in pair for name in pair} - {parts[0]["column"]}
    at = [
        {"column": c.name, "value": _value(c, at_baseline(c)[0])} for c in analysis.study.columns if c.name in partners
    ]
    stratum = "independent" if analysis.design.subjects is None else "within" if within else "between"
    return {"name": term.name, "parts": parts, "at": at, "stratum": stratum}


def _plain(value: Any) -> Any:
    """As JSON holds it, so that a record reads back equal."""
    if isinstance(value, np.ndarray) and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value]
