"""What a table without groups shows of its habitat: each feature's reads, and how alike repeated samples are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..anchor import commonest
from ..datatypes import Table
from ..numerics import correlations, shrink_correlations, typical_correlations
from ..plans import Layout
from ..reads import Observed, expect, observe
from ..settings import Settings
from ..study import as_metadata, as_table, check_study, listed
from .requests import check_layout, check_pilot

DEALT = "(dealt into two groups)"  # the name of the one column that `settings.test` must hold
FEWEST_REPEATED = 5  # subjects
MOST_ALIKE = 0.95  # at 1, a paired study of any size would be certain
# A run's own warning would speak of the two groups.
NOT_MICROBES = "Some rows are not known microbes, such as organelles or the host. They count as features here."


@dataclass(frozen=True)
class Habitat:
    """Arrays run over the features that a run would analyse."""

    observed: Observed
    layout: Layout
    abundance_likeness: np.ndarray  # the correlation of two samples of one subject
    presence_likeness: np.ndarray

    @property
    def prevalence(self) -> np.ndarray:
        return self.observed.n_present[self.observed.analysed] / len(self.observed.library)

    @property
    def remarks(self) -> list[str]:
        """What was done to the table, or is amiss with it."""
        study = self.observed.study
        said = [NOT_MICROBES if remark.code == "not_microbes" else remark.message for remark in study.remarks]
        if left_out := study.samples_left_out:
            said.append(f"Left out of the pilot: {listed(f'{name!r} ({why})' for name, why in left_out.items())}.")
        return said


def read_habitat(
    table: pd.DataFrame | Table, metadata: pd.DataFrame | None, settings: Settings, layout: Layout
) -> Habitat:
    """Check and read the table as a run would. That takes groups, so samples are dealt into two by their totals."""
    check_layout(layout, settings.subject)
    for name in ("subject", "depth"):
        if metadata is None and getattr(settings, name) is not None:
            raise ValueError(f"`{name}` names a column of the pilot's metadata. Give the metadata too.")
    table = as_table(table)
    check_pilot(len(table.sample_ids), "sample")
    totals = np.bincount(table.values.indices, table.values.data, len(table.sample_ids)).astype(np.float32)
    place = np.argsort(np.lexsort((table.values.getnnz(axis=0), totals)))
    dealt = pd.Series(np.where(place % 2, "b", "a"), table.sample_ids, name=DEALT)
    columns = dealt.to_frame() if metadata is None else as_metadata(metadata).assign(**{DEALT: dealt})
    study = check_study(table, columns, settings)
    check_pilot(len(study.table.sample_ids), "usable sample")
    if study.subjects is not None:
        check_pilot(len(set(study.subjects)), "subject")
    observed = observe(study, settings.prevalence_cutoff)
    if layout.samples_each > 1 and layout.correlation is None:
        return Habitat(observed, layout, *_likeness(observed))
    return Habitat(observed, layout, *np.full((2, len(observed.analysed)), layout.correlation or 0.0))


def _likeness(observed: Observed) -> list[np.ndarray]:
    """Of abundance and of presence: each feature's own correlation, drawn towards that of the commonest features."""
    reads, subjects = observed.reads, observed.study.design.subjects
    if subjects is None or (subjects.sizes > 1).sum() < FEWEST_REPEATED:
        raise ValueError(
            f"Under {FEWEST_REPEATED} subjects of `subject` column {observed.study.settings.subject!r} have more than "
            "one sample, too few to tell how alike a subject's samples are. Give a `correlation`, such as 0.5."
        )
    rows = np.arange(len(observed.analysed))
    cells, panel = expect(reads, rows, np.zeros(len(observed.library))), commonest(reads, rows)
    logs, found = cells.log - np.log(observed.library), []
    for values, weights, telling in ((logs, cells.seen, 1), (cells.seen, 1 + 0 * logs, 4 * cells.seen.var(axis=1))):
        residuals = values - np.average(values, axis=1, weights=weights + 1e-12)[:, None]
        own, counts = correlations(residuals, weights, subjects)
        typical = typical_correlations(own[:, panel], (counts * telling)[:, panel])
        found.append(shrink_correlations(own, counts * telling, typical)[0].clip(0, MOST_ALIKE))
    return found
