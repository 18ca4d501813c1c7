"""Adjust for the unnamed columns that go with both a tested term and the findings, and for those the user asks."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..record import Adjusted, ColumnsTried
from .columns import Unnamed
from .explained import share_kept
from .features import PANEL, profiles
from .findings import Outcome
from .groups import Grouping
from .refits import Fit
from .ties import Tie, is_inseparable, tie_to_features
from .trial import Trial

MOST_COLUMNS = 5  # that are adjusted for unasked, with up to two fits for each
FEATURES_P = 0.2  # a column that goes with none of the findings cannot explain any
BOTH_P = 1e-4  # the product of that p value and the terms': without it, one run in five refits for 100 idle columns


def adjust_for_columns(trial: Trial, tied: list[Tie | Grouping], usable: list[Unnamed]) -> ColumnsTried:
    """The record's lists of columns. Those of `usable` that `try_adjusting` names need pass no screen."""
    design, candidates = trial.study.design, []
    tried = ColumnsTried(inseparable=[], nested=[], subject_ids=[], adjusted=[], untried=[])
    n_units = len(design.subjects or design.matrix)
    for each in tied:
        tie = each.tie if isinstance(each, Grouping) else each
        if not is_inseparable(tie, design):
            candidates.append(tie)
        elif tie is not each or tie.column.width <= 2 * design.tested.sum():
            tried["inseparable"].append(tie.column.name)
        else:  # an id of the subjects fixes whatever they differ in
            tried["nested" if 2 * tie.column.width < n_units else "subject_ids"].append(tie.column.name)
    if not trial.findings.significant.any():
        return tried

    named, hopeless = (
        trial.study.settings.try_adjusting,
        {*tried["inseparable"], *tried["nested"], *tried["subject_ids"]},
    )
    asked = [column for column in usable if column.name in named and column.name not in hopeless]
    screened = _likeliest_first(trial, [tie for tie in candidates if tie.column.name not in named])
    every_term = np.ones(len(design.terms), dtype=bool)
    unadjusted: dict[bytes, Fit | None] = {}
    for columns, terms in [
        *(([column], every_term) for column in asked),
        *[(asked, every_term)] * (len(asked) > 1),
        *(([tie.column], tie.tied) for tie in screened[:MOST_COLUMNS]),
    ]:
        if record := _adjust_for(trial, columns, terms, unadjusted):
            tried["adjusted"].append(record)
        else:
            tried["untried"].append(_name(columns))
    tried["untried"] += [tie.column.name for tie in screened[MOST_COLUMNS:]]
    return tried


def _name(columns: list[Unnamed]) -> str:
    return " + ".join(column.name for column in columns)


def _likeliest_first(trial: Trial, ties: list[Tie]) -> list[Tie]:
    """Those that go with the surest findings, by how much they could take. Second spellings of a column come last."""
    if not ties:
        return []
    p = np.where(trial.findings.significant, trial.findings.p, 1).min(axis=1)
    surest = profiles(trial.cells(p <= np.sort(p)[:PANEL][-1]))
    ranked, seen = [], set()
    for tie in ties:
        chance, share = tie_to_features(tie.column, trial.study.design.matrix, surest)
        if chance < FEATURES_P and chance * tie.p.min() < BOTH_P:
            ranked.append((_pattern(tie.column) in seen, -round(share * (1 - tie.left.min()), 9), tie))
            seen.add(_pattern(tie.column))
    return [tie for *_, tie in sorted(ranked, key=lambda entry: entry[:2])]


def _pattern(column: Unnamed) -> bytes:
    """The same for columns that differ only in their labels or units."""
    return pd.factorize(column.values, sort=not column.is_labels)[0].tobytes()


def _adjust_for(
    trial: Trial, columns: list[Unnamed], terms: np.ndarray, unadjusted: dict[bytes, Fit | None]
) -> Adjusted | None:
    """Fit with and without the columns, on the samples that have them. `unadjusted` keeps fits for other columns."""
    refitter, findings, name = trial.refitter, trial.findings, _name(columns)
    names, filled = [column.name for column in columns], np.all([column.filled for column in columns], axis=0)
    after = refitter.fit(refitter.study_with(*columns, adjust=[*trial.study.settings.adjust, *names]))
    if after is None:
        return None
    if (samples := filled.tobytes()) not in unadjusted:
        unadjusted[samples] = refitter.fit(refitter.study_with(among=filled))
    if (before := unadjusted[samples]) is None:
        return None
    applies = findings.significant & terms
    z = np.where(applies, before.z, np.nan)
    kept, explained = share_kept(z, after.z, before.correlation, before.variance / after.variance)
    if not filled.all():
        trial.add(Outcome("same_samples", name, applies, np.zeros_like(applies), before))
    return {
        "column": name,
        "together": names if names[1:] else [],
        "as_labels": any(column.numbers is not None for column in columns),
        "n_samples": after.n_samples,
        "n_findings": int((applies & findings.counted).sum()),
        "n_explained": trial.add(Outcome("adjust", name, applies, explained, after, kept)),
    }
