"""A study that is fit to be analysed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from ..datatypes import Table
from ..numerics import threads
from ..record import Refusal, Remark
from ..settings import Settings
from .aligned import Aligned
from .model.arms import check_arms
from .model.design import Design, build_design
from .model.lost_samples import after_losses
from .model.size import check_size
from .model.small_levels import without_small_levels
from .model.straight_lines import check_lines
from .model.testability import check_design
from .preparation import prepare
from .table.non_microbes import find_non_microbes, lineages_by_id, non_microbes_warning


@dataclass(frozen=True)
class Study(Aligned):
    """The aligned input, with its settings and its model."""

    settings: Settings
    design: Design

    @property
    def inference(self) -> str:
        """analytic, partial_ridge, or bootstrap, which resamples the partial ridge."""
        if self.settings.inference != "auto":
            return self.settings.inference
        return "partial_ridge" if self.design.wide else "analytic"


def check_study(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    settings: Settings,
    taxonomy: pd.Series | None = None,
    delimiter: str = ";",
) -> Study:
    """Align the input and code its model. Raises ValueError, with the cause and the cure, if either fails.

    The `taxonomy` serves only to warn of rows that are not microbes.
    """
    aligned = prepare(table, metadata, settings)
    on_rows = check_microbes(aligned, taxonomy if isinstance(taxonomy, pd.Series) else None, delimiter)
    return with_model(replace(aligned, remarks=(*aligned.remarks, *on_rows)), settings)


def with_model(aligned: Aligned, settings: Settings, advise: bool = True) -> Study:
    """Trying curves in place of its slopes takes time and refuses nothing, so it is done only to `advise`."""
    settings = replace(settings, n_jobs=threads(int(settings.n_jobs)))
    check_size(aligned)
    design = build_design(aligned, settings.standardize, settings.all_pairs)
    try:
        design, on_design = without_small_levels(design)
        on_design += map(Remark, check_design(design, settings.subject, settings.inference))
    except ValueError as error:
        if on_arms := check_arms(aligned, combinations([column.name for column in aligned.columns], 2)):
            raise Refusal(on_arms[0].message) from None
        if not aligned.samples_left_out:
            raise
        raise Refusal(f"{error} {after_losses(aligned.samples_left_out)}", getattr(error, "cure", None)) from None
    if on_arms := check_arms(aligned, aligned.interactions):  # another baseline would only hide the fault
        on_design = [*on_arms, *(replace(remark, code=None, cure=None) for remark in on_design)]
    remarks = (*aligned.remarks, *(check_lines(aligned, design) if advise else ()), *on_design)
    return Study(**vars(replace(aligned, remarks=remarks)), settings=settings, design=design)


def check_microbes(study: Aligned, taxonomy: pd.Series | None, delimiter: str) -> list[Remark]:
    """A reference may be the host's own reads, and is then no stray."""
    used = np.diff(study.table.values.indptr) > 0
    used[study.known_references] = False
    lineages = lineages_by_id((study.table.feature_ids[row] for row in np.flatnonzero(used)), taxonomy)
    found = find_non_microbes(lineages, delimiter)
    tested = [
        (c.name, (np.array(c.levels)[c.values] if c.levels else c.values).tolist()) for c in study.columns if c.tested
    ]
    message = non_microbes_warning(found, study.table, tested, all(lineages[name] != name for name in found))
    return [] if message is None else [Remark(message, "not_microbes")]
