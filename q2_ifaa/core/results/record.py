"""The record of a run that both artifacts carry; docs/formats.md describes its keys."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ... import __version__
from ..anchor import Anchor
from ..datatypes import FORMAT_VERSION
from ..effects import Effects
from ..numerics import MINOR_SHARE
from ..reads import Observed
from ..selection import Sets
from ..study import Column, Term, held_at, partners, within_shares
from .diagnostics import diagnose


def record_run(action: str, anchor: Anchor, effects: Effects, sets: Sets | None) -> dict[str, Any]:
    observed = anchor.observed
    study, design, reads = observed.study, observed.study.design, observed.reads
    table = study.table.values
    totals = np.bincount(table.indices, table.data, table.shape[1])
    depth = totals if reads.kind == "counts" else observed.library
    kept = np.exp(anchor.main_depths.log_keep)
    offsets = np.where(anchor.coverage > 0, anchor.depths.offset + np.log(reads.unit), np.nan)
    if study.load is not None:  # into its unit, which a load for every sample has given them already
        offsets += np.nanmean(np.log(observed.library * reads.unit / study.load) - offsets)
    settings = {name: value for name, value in vars(study.settings).items() if name != "n_jobs"}
    within = within_shares(design, design.contrasts)

    def ids(rows: np.ndarray) -> list[str]:
        return [study.table.feature_ids[row] for row in observed.analysed[rows].tolist()]

    selection = None
    if sets is not None:
        selection = {
            "n_references": max(len(sets.references), 1),
            "references": ids(sets.references),
            "permutation_maxima": sets.maxima,
            "threshold": sets.threshold,
            "penalty_rule": "ebic" if sets.stacked else "fixed",
        }
    run = {
        "format_version": FORMAT_VERSION,
        "software_version": __version__,
        "action": action,
        "settings": settings,
        "model": {
            "columns": [_column(column) for column in study.columns],
            "terms": [_term(observed, term, share) for term, share in zip(design.terms, within, strict=True)],
            "global_tests": list(design.comparisons),
            "anchor": observed.anchor_kind,
            "references": ids(anchor.references),
            "inference": study.inference,
            "curves": [name for name, curves in (("depth", anchor.curves), ("adjust", anchor.bends)) if curves.size],
            "n_subjects": None if design.subjects is None else len(design.subjects),
            "n_clusters": None if study.clusters is None else len(set(study.clusters)),
        },
        "samples": {
            "ids": study.table.sample_ids,
            "totals": totals,
            "reads": depth,
            "kept": kept,
            "offsets": offsets,
            "subjects": study.subjects,
            "clusters": study.clusters,
            "left_out": [{"id": name, "reason": reason} for name, reason in study.samples_left_out.items()],
        },
        "features": {"n_input": table.shape[0], "n_analysed": len(effects.lfc)},
        "table_kind": reads.kind,
        "profile": reads.sure_from > 0,
        "diagnostics": {
            **diagnose(anchor, effects.split(len(design.terms))[0]),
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
        "values": [column.levels[code] for code in column.values.tolist()] if column.levels else column.values,
        "order": [column.levels[level] for level in column.order],
        "knots": column.knots,
    }


def _part(column: Column, start: float, end: float) -> dict[str, Any]:
    if not column.points:
        return {"column": column.name, "level": None, "baseline": None, "unit": end}
    part = {"column": column.name, "level": column.label(end), "baseline": column.label(start), "unit": None}
    return {**part, "between": [start, end]} if column.knots else part


def _term(observed: Observed, term: Term, within: float) -> dict[str, Any]:
    parts, by = list(map(_part, term.columns, term.start, term.end)), term.at[0] if term.at else None
    others = partners(observed.study, term.columns[0]) if len(parts) == 1 else []
    at = [{"column": c.name, "value": _value(c, held_at(term, c)[0])} for c in others if c is by or not c.divides]
    order = [term.columns[0].levels[level] for level in term.columns[0].order] if term.trend else []
    if term.trend:
        parts[0].update(level=None, baseline=None, unit=1)
    stratum = "within" if within > 1 - MINOR_SHARE else "between" if within < MINOR_SHARE else "both"
    stratum = "independent" if observed.study.design.subjects is None else stratum
    return {"name": term.name, "parts": parts, "at": at, "stratum": stratum, "order": order, "by": by and by.name}


def _plain(value: Any) -> Any:
    """As JSON holds it, so that a record reads back equal."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [item if type(item) is str else _plain(item) for item in value]  # most are ids and labels
