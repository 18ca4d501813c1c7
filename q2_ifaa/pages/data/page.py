"""What the reports' templates and scripts all take."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...core.record import AnyRun, Run, checks_load, settings_of, terms_in_order
from ...core.verdicts import VERDICTS, has_verdicts
from ..words import checks, methods, terms, verdicts
from ..words.basis import basis
from . import comparisons, samples

Context = dict[str, Any]


def of_any(found: pd.DataFrame, run: AnyRun, notes: Sequence[str], paragraph: str, **data: Any) -> Context:
    """`found` are the worded findings, each once. `notes` follow the run's own, and `data` goes to the scripts."""
    names, summary = set(found["term"]), verdicts.summary(found, run)
    ordered = terms_in_order(run)
    return {
        "run": run,
        "topic": terms.topic([term for term in ordered if term["name"] in names] or ordered),
        "rate": methods.error_rate(run),
        "verdicts": summary,
        "verdict_filters": [(verdict, f"{verdict.capitalize()} findings") for verdict in VERDICTS if summary],
        "warnings": run["diagnostics"]["warnings"],
        "notes": [*checks.other_notes(run), *notes],
        "paragraph": paragraph,
        "citations": methods.citations(paragraph),
        "data": {
            "judged": has_verdicts(run),
            "fdr": run["error_rate"]["level"],
            "qName": "p" if run["error_rate"]["method"] == "none" else "q",
            **data,
        },
    }


def of_study(
    rows: pd.DataFrame, ids: Sequence[str], run: Run, metadata: pd.DataFrame | None, notes: Sequence[str], **data: Any
) -> Context:
    """`rows` are worded, and `ids` are the page's features."""
    found = rows[rows["significant"] & (rows["same_as"] == "" if "ranks" in run else True)]
    columns, on_columns = samples.sample_columns(run, metadata)
    settings, against = settings_of(run), basis(run)
    shared = of_any(
        found,
        run,
        [*notes, *on_columns],
        methods.paragraph(run),
        terms=comparisons.of_study(rows, ids, run),
        basis=against.caption,
        columns=columns,
        samples={"ids": run["samples"]["ids"], "reads": run["samples"]["reads"], "kept": run["samples"]["kept"]},
        hasPresence=settings.test_presence,
        hasOdds=settings.test_presence and run["offers"]["odds_ratios"],
        **data,
    )
    return {
        **shared,
        "basis": against,
        "load_assumed": checks_load(run),
        "on_load": verdicts.on_load(found, run),
        "alternatives": checks.summary(found, run),
    }
