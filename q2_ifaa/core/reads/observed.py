"""The study in reads, without the features that are too rare to analyse."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..record import AnchorKind
from ..study import Study, feature_rows
from .capacity import check_capacity
from .recovery import Reads, as_given, recover_reads


@dataclass(frozen=True)
class Observed:
    study: Study
    reads: Reads  # of the analysed features only; "rows" elsewhere are rows of this
    analysed: np.ndarray  # rows -> rows of `study.table`
    n_present: np.ndarray  # input features
    library: np.ndarray  # samples: all their reads, of rare features too
    known: np.ndarray | None  # rows of the given references; empty with a load for all; else None

    @property
    def anchor_kind(self) -> AnchorKind:
        """What no change is measured against, as run.json names it."""
        if self.study.settings.denominator is not None:
            return "denominator"
        if self.study.load is not None:
            return "partial_load" if self.known is None else "load"
        if len(self.study.settings.load_fold_range):
            return "load_fold_range"
        return "majority" if self.known is None else "reference_features"

    def rows_of(self, features: Sequence[str] | None) -> np.ndarray:
        """The rows of these ids, or all rows."""
        asked = self.analysed if features is None else feature_rows(self.study.table, features, "features")
        rows = np.flatnonzero(np.isin(self.analysed, asked))
        if not len(rows):
            raise ValueError("None of `features` is present in any of the samples used. Name features that are.")
        return rows


def observe(study: Study, prevalence_cutoff: float) -> Observed:
    """Recover the reads and drop rare features. Refuses, before any heavy work, what would not fit the machine."""
    settings, design = study.settings, study.design
    if settings.match_depth or settings.test_presence:
        fewest = settings.prevalence_cutoff * len(design.matrix) - 1e-9  # the same whichever features are asked for
        reads = recover_reads(
            study.table.values, design.matrix, study.depth, settings.table_kind, study.table.relative, fewest
        )
    else:
        reads = as_given(study.table.values)
    n_present, n = np.diff(reads.values.indptr), reads.values.shape[1]
    common = n_present >= max(prevalence_cutoff * n - 1e-9, 1)
    common[study.known_references] = True
    analysed = np.flatnonzero(common)
    measured = study.load is not None and bool(np.isfinite(study.load).all())
    anchored = measured or len(study.known_references) > 0
    if len(analysed) < (1 if measured else 2 if anchored else 3):
        raise ValueError(
            f"Only {len(analysed)} of the {len(common)} features are seen in at least {prevalence_cutoff:.0%} "
            f"of the {n} samples, too few to compare with each other. Lower `prevalence_cutoff`, or collapse the "
            "table to a higher rank."
        )
    library = np.bincount(reads.values.indices, reads.values.data, n)
    if reads.kind == "continuous":  # there each feature has a unit of its own
        library = np.bincount(study.table.values.indices, study.table.values.data, n) / reads.unit
    reads = replace(reads, values=reads.values[analysed])
    check_capacity(reads, len(common), design, settings)
    known = np.searchsorted(analysed, study.known_references) if anchored else None
    return Observed(study, reads, analysed, n_present, library, known)
