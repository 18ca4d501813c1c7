"""A trial whose samples from before treatment have a level of their own in the column of arms, such as `baseline`."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...record import Remark
from ..aligned import Aligned, Column
from ..metadata.column_names import names_an_occasion
from ..metadata.visits import is_start
from ..wording import counted, quoted


def check_arms(study: Aligned, pairs: Iterable[tuple[str, str]]) -> list[Remark]:
    """Of the first of these pairs of columns that are such arms and their visits."""
    columns = {column.name: column for column in study.columns}
    for arm, visit in ((columns[a], columns[b]) for pair in pairs for a, b in (pair, pair[::-1])):
        for code, level in enumerate(arm.levels):
            if _are_before_treatment(early := _alone_at_visits(arm.values == code, visit), arm, visit, study):
                visits = np.unique(visit.values[early])
                later = [arm.levels[int(each)] for each in np.unique(arm.values[~early])]
                message = (
                    f"Where {visit.name!r} is {quoted(map(visit.label, visits))}, all {counted(early.sum(), 'sample')} "
                    f"have {level!r} in {arm.name!r}, so the arms ({quoted(later)}) have no start of their own. In the "
                    f"metadata, give each of those samples the {arm.name!r} that its subject later got. "
                    "Merging them all into one arm would give false findings."
                )
                return [Remark(message, "baseline_as_arm", columns=[arm.name])]
    return []


def _alone_at_visits(level: np.ndarray, visit: Column) -> np.ndarray:
    """Samples, bool: those of the visits at which all have the `level`. Numbered visits must come before the rest."""
    if visit.levels:
        return ~np.isin(visit.values, visit.values[~level])
    return visit.values < visit.values[~level].min()


def _are_before_treatment(early: np.ndarray, arm: Column, visit: Column, study: Aligned) -> bool:
    """Whether subjects go on from these samples to one arm each. Without `subject`, only names can suggest it."""
    if not early.any() or len(np.unique(arm.values[~early])) < 2:
        return False
    code = int(arm.values[early][0])
    if study.subjects is None:
        return is_start(arm.levels[code]) and not names_an_occasion(arm.name)
    later = pd.Series(arm.values[~early]).groupby(study.subjects[~early]).agg(["min", "max"])
    moved = later.index[later["min"] != code].isin(study.subjects[early])
    return bool((later["min"] == later["max"]).all() and moved.mean() > 0.5)
