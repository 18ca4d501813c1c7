"""Adjust, one at a time, for the unnamed columns that go with both a tested term and the findings."""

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

MOST_COLUMNS = 5  # that are adjusted for; with two fits for each, a run makes at most 13 refits
FEATURES_P = 0.2  # a column that goes with none of the findings cannot explain any
BOTH_P = 1e-4  # the product of that p value and the terms': without it, one run in five refits for 100 idle columns


def adjust_for_columns(trial: Trial, tied: list[Tie | Grouping]) -> ColumnsTried:
    """The record's lists of columns: `inseparable` from a term, `nested` in one, `adjusted` for, and `untried`."""
    design, inseparable, nested, candidates = trial.study.design, [], [], []
    n_units = len(design.subjects or design.matrix)
    for each in tied:
        tie = each.tie if isinstance(each, Grouping) else each
        if not is_inseparable(tie, design):
            candidates.append(tie)
        elif tie is not each or tie.column.width <= 2 * design.tested.sum():
            inseparable.append(tie.column.name)
        elif 2 * tie.column.width < n_units:  # or it is an id of the subjects, and fixes whatever they differ in
            nested.append(tie.column.name)

    adjusted, untried = [], []
    unadjusted: dict[bytes, Fit | None] = {}
    for place, tie in enumerate(_likeliest_first(trial, candidates)):
        record = _adjust_for(trial, tie, unadjusted) if place < MOST_COLUMNS else None
        if record is None:
            untried.append(tie.column.name)
        else:
            adjusted.append(record)
    return {"inseparable": inseparable, "nested": nested, "adjusted": adjusted, "untried": untried}


def _likeliest_first(trial: Trial, ties: list[Tie]) -> list[Tie]:
    """Those that go with the surest findings, by how much they could take. Second spellings of a column come last."""
    if not ties or not trial.findings.significant.any():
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


def _adjust_for(trial: Trial, tie: Tie, unadjusted: dict[bytes, Fit | None]) -> Adjusted | None:
    """Fit with and without the column, on the samples that have it. `unadjusted` keeps fits for other columns."""
    column, refitter, findings = tie.column, trial.refitter, trial.findings
    after = refitter.fit(refitter.study_with(column, adjust=[*trial.study.settings.adjust, column.name]))
    if after is None:
        return None
    if (samples := column.filled.tobytes()) not in unadjusted:
        unadjusted[samples] = refitter.fit(refitter.study_with(among=column.filled))
    if (before := unadjusted[samples]) is None:
        return None
    applies = findings.significant & tie.tied
    z = np.where(applies, before.z, np.nan)
    kept, explained = share_kept(z, after.z, before.correlation, before.variance / after.variance)
    if not column.filled.all():
        trial.add(Outcome("same_samples", column.name, applies, np.zeros_like(applies), before))
    return {
        "column": column.name,
        "as_labels": column.numbers is not None,
        "n_samples": after.n_samples,
        "n_findings": int((applies & findings.counted).sum()),
        "n_explained": trial.add(Outcome("adjust", column.name, applies, explained, after, kept)),
    }
