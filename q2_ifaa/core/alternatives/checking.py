"""Try to knock the findings down, one check after another."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..anchor import Anchor
from ..datatypes import Coefficients, Table
from ..record import Alternatives, with_remarks
from ..taxa import Tree
from . import messages
from .average import on_average
from .confounders import adjust_for_columns
from .fates import Sheet, list_fates, read_sheet
from .findings import Findings, marked, refit_table
from .groups import find_groupings, too_few_groups
from .influence import single_units
from .refits import Refitter
from .shift import community_shifts
from .trial import Trial
from .unused_load import offer, unused_load


def check_alternatives(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    anchor: Anchor,
    result: Coefficients,
    tree: Tree | None = None,
) -> Coefficients:
    """The `result` of a run on this `table`, `metadata` and any `tree`, with what else could explain its findings."""
    study, run = anchor.observed.study, result.run
    if not study.settings.check_alternatives or study.design.wide:
        remarks = [messages.TOO_WIDE] if study.settings.check_alternatives else []
        return replace(result, table=marked(result.table, None, []), run=with_remarks(run, remarks))

    metadata = metadata.copy(deep=False)
    metadata.index, metadata.columns = ([*map(str, labels.tolist())] for labels in metadata.axes)
    findings = Findings.of(result.table, study, tree)
    trial = Trial(anchor, findings, Refitter(table, metadata, study, tree, findings.nodes))
    sheet = read_sheet(metadata, study, trial.terms)
    if load := unused_load(sheet.usable, study):
        sheet = Sheet(
            [each for each in sheet.usable if each is not load], {**sheet.passed_over, load.name: "seems_a_load"}
        )
        run = with_remarks(run, [offer(load, study)])
    run = with_remarks(run, on_average(trial))
    groupings, others = find_groupings(trial, sheet.usable)
    few_groups, tried = too_few_groups(trial), adjust_for_columns(trial, others, sheet.usable)
    record: Alternatives = {
        "n_columns": len(sheet.usable),
        "n_findings": int(findings.counted.sum()),
        "groupings": groupings,
        "few_groups": few_groups,
        **tried,
        "columns": list_fates(sheet, study, groupings, others, tried, bool(findings.significant.any())),
        "shifts": community_shifts(trial),
        "n_resting_on_one": single_units(trial),
        "n_refits": trial.refitter.n_fits,
        "notes": [],
    }
    notes = messages.notes(record, run)
    record["notes"] = [note.message for note in notes]
    run = {
        **run,
        "offers": {**run["offers"], "checks": True},
        "diagnostics": {**run["diagnostics"], "alternatives": record},
    }
    return replace(
        result,
        table=marked(result.table, findings, trial.outcomes),
        run=with_remarks(run, [*messages.warnings(record, metadata), *notes], leading=True),
        refits=refit_table(result.table, findings, trial.outcomes),
    )
