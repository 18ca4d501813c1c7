"""A study that is fit to be analysed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from ..datatypes import Table
from ..numerics import threads
from ..settings import Settings
from .aligned import Aligned
from .model.design import Design, build_design
from .model.lost_samples import after_losses
from .model.numbered_groups import check_codes
from .model.size import check_size
from .model.testability import check_design
from .preparation import prepare
from .remarks import Remark


@dataclass(frozen=True)
class Study(Aligned):
    """The aligned input, with its settings and its model."""

    settings: Settings
    design: Design

    @property
    def bootstrap(self) -> bool:
        return self.settings.inference == "bootstrap" or (self.settings.inference == "auto" and self.design.wide)


def check_study(table: pd.DataFrame | Table, metadata: pd.DataFrame, settings: Settings) -> Study:
    """Align the input and code its model. Raises ValueError, with the cause and the cure, if either fails."""
    aligned = prepare(table, metadata, settings)
    settings = replace(settings, n_jobs=threads(int(settings.n_jobs)))
    check_size(aligned)
    design = build_design(aligned, settings.standardize, settings.all_pairs)
    try:
        notes = check_design(design, settings.subject, settings.inference)
    except ValueError as error:
        if not aligned.samples_left_out:
            raise
        raise ValueError(f"{error} {after_losses(aligned.samples_left_out)}") from None
    aligned = aligned.remarked([*check_codes(aligned, design), *map(Remark, notes)])
    return Study(**vars(aligned), settings=settings, design=design)
