"""A cure is offered only once the checks of the input have accepted it."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..datatypes import Table
from ..record import Cure, Refusal, as_settings
from ..settings import Settings, taken_by
from .apart import check_apart
from .checked import check_study

MOST_CURES = 4  # in a row: two refusals whose cures undo each other would never end


def whole_cure(
    cure: Cure | None, action: str, table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings
) -> Cure | None:
    """The cure, with those of any refusals that it leads to. None if the action would still not accept it."""
    changes: Cure = {}
    for _ in range(MOST_CURES):
        if not cure or not cure.keys() <= set(taken_by(action)):
            break
        changes |= as_settings(cure, vars(settings) | changes)
        try:
            if (cured := replace(settings, **changes)).one_at_a_time:
                check_apart(table, metadata, cured, advise=False)
            else:
                check_study(table, metadata, cured)
            return changes
        except ValueError as error:
            cure = error.cure if isinstance(error, Refusal) else None
    return None
