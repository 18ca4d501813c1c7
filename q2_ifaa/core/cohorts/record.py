"""The record of a pooled result; docs/formats.md describes its keys."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from ..datatypes import FORMAT_VERSION
from ..study import counted, quoted
from .checks import Cohorts
from .terms import SharedTerm


def record_pooling(
    cohorts: Cohorts, terms: list[SharedTerm], table: pd.DataFrame, given: dict[str, Any]
) -> dict[str, Any]:
    """With the keys of any run's record, and nothing about single samples."""
    warnings = list(cohorts.warnings)
    resting = table[table["significant"] & (table["only_in"] != "")]
    if len(resting):
        message = (
            "Some pooled findings rest on one cohort, and the others do not bear them out: "
            f"{quoted(resting['feature_id'].unique())}. Do not report them as replicated."
        )
        warnings.append({"code": "rests_on_one_cohort", "message": message})
    lone = table[table["only_in"] != ""]
    fates = np.where(lone["n_cohorts"] > 1, "the other cohorts do not bear out", "no other cohort tested")
    tally = Counter(zip(lone["only_in"], fates.tolist(), strict=True))
    notes = [f"{name!r} has {counted(n, 'finding')} that {fate}." for (name, fate), n in sorted(tally.items())]
    return {
        "format_version": FORMAT_VERSION,
        "software_version": __version__,
        "action": "combine",
        "settings": given,
        "model": {
            "columns": [],
            "terms": [term.record for term in terms],
            "anchor": "cohorts",
            "references": [],
            "inference": "analytic",
            "n_subjects": None,
            "n_clusters": None,
        },
        "samples": {key: [] for key in ("ids", "totals", "reads", "kept", "offsets", "left_out")},
        "features": {
            "n_input": table["feature_id"].nunique(),
            "n_analysed": table.dropna(subset=["p"])["feature_id"].nunique(),
        },
        "table_kind": "none",
        "profile": False,
        "cohorts": [_cohort(name, result.run, terms) for name, result in cohorts.results.items()],
        "diagnostics": {
            "terms": [{"term": term.record["name"]} for term in terms],
            "reads_kept": 1.0,
            "selection": None,
            "warnings": warnings,
            "notes": [*cohorts.notes, *notes],
        },
    }


def _cohort(name: str, run: dict[str, Any], terms: list[SharedTerm]) -> dict[str, Any]:
    return {
        "name": name,
        **{key: run[key] for key in ("format_version", "software_version", "action", "settings")},
        "anchor": run["model"]["anchor"],
        "n_samples": len(run["samples"]["ids"]),
        "n_analysed": run["features"]["n_analysed"],
        "terms": [
            {"term": term.record["name"], "own": term.sources[name][0]["name"], "factor": term.sources[name][1]}
            for term in terms
            if name in term.sources
        ],
    }
