"""Which of the metadata's columns are checked, how their gaps are read, and what became of each."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..record import ColumnFate, ColumnsTried, Fate, GroupingFound
from ..study import Study
from .columns import Unnamed, named_columns, read_column
from .groups import Grouping
from .ties import Terms, Tie, is_inseparable, tie_to_terms

LEAST_FILLED = 1 / 3  # of the samples; an emptier column's values speak of another study than the one that was run
MANY_GAPS = 0.2  # of the samples: fewer are more likely lost values than a word that nobody wrote
FEWEST_EACH_WAY = 3  # samples with a value, and without, for that to be worth comparing


@dataclass(frozen=True)
class Sheet:
    """The columns that the model does not name."""

    usable: list[Unnamed]
    passed_over: dict[str, Fate]


def read_sheet(metadata: pd.DataFrame, study: Study, terms: Terms) -> Sheet:
    """A drug's column is often empty for those who take none, so having a value at all may be what a column says.

    It is read so if its values can explain nothing, or if its gaps go with a tested term and its values do not.
    """
    rows, sheet = metadata.index.get_indexer(study.table.sample_ids), Sheet([], {})
    for name in sorted(set(metadata.columns) - set(named_columns(study))):
        column = read_column(name, metadata[name], rows)
        fault, n_filled = _fault(column), int(column.filled.sum())
        if min(n_filled, len(rows) - n_filled) >= FEWEST_EACH_WAY:
            marks = Unnamed(name, column.filled * 1.0, is_labels=True, gaps_as_none=True)
            many = n_filled <= (1 - MANY_GAPS) * len(rows)
            if fault in ("empty", "constant") or (many and not fault and _tied(marks, terms) > _tied(column, terms)):
                # Measurements that were made in one group alone, such as a tumour's stage, are no rival cause.
                measured = np.ptp(column.values[column.filled]) > 0 and name not in study.settings.try_adjusting
                tie = tie_to_terms(marks, terms, study.design.subjects)
                column, fault = marks, "one_side" if measured and is_inseparable(tie, study.design) else None
        if fault:
            sheet.passed_over[name] = fault
        else:
            sheet.usable.append(column)
    return sheet


def _fault(column: Unnamed) -> Fate | None:
    known = column.values[column.filled]
    if len(known) < LEAST_FILLED * len(column.values):
        return "empty"
    if known.min() == known.max():
        return "constant"
    return "ids" if column.is_labels and not column.repeats else None


def _tied(column: Unnamed, terms: Terms) -> bool:
    return bool(tie_to_terms(column, terms, terms.design.subjects).tied.any())


def list_fates(
    sheet: Sheet,
    study: Study,
    groupings: list[GroupingFound],
    tied: Iterable[Tie | Grouping],
    tried: ColumnsTried,
    has_findings: bool,
) -> list[ColumnFate]:
    """Every column, by name. Each later line overrules the earlier."""
    fates: dict[str, Fate] = dict.fromkeys(named_columns(study), "in_model")
    fates |= sheet.passed_over
    steps: dict[Fate, Iterable[str]] = {
        "unrelated_to_terms": (column.name for column in sheet.usable),
        "unrelated_to_findings" if has_findings else "no_findings": (
            (each.tie if isinstance(each, Grouping) else each).column.name for each in tied
        ),
        "untried": tried["untried"],
        "nested": tried["nested"],
        "subject_ids": tried["subject_ids"],
        "inseparable": tried["inseparable"],
        "adjusted": (each["column"] for each in tried["adjusted"] if not each["together"]),
        "grouping": (each["column"] for each in groupings),
    }
    for fate, names in steps.items():
        fates |= dict.fromkeys(names, fate)
    marks = {column.name for column in sheet.usable if column.gaps_as_none}
    return [ColumnFate(column=name, fate=fate, gaps_as_none=name in marks) for name, fate in sorted(fates.items())]
