"""Find each sample's sampling fraction, and the thinning that takes out its trend."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..reads import Observed, Reads
from ..study import Column, Design, Study, narrowed, subset
from .bends import affordable, confounder_bends, depth_bends
from .depths import STRAY_WEIGHT, Depths, commonest, matched_slopes, thin_to_match
from .majority import blend, by_references
from .offsets import Alignment, align
from .total_load import LoadChange, from_range, from_some_loads, regress_load

ROUNDS = 2  # of thinning and fitting: the first starts from library sizes, which a bloom distorts
MUCH_THINNING = np.log(1.4)  # beyond this, an error in how often low counts are missed shows as a false change
TOO_SHALLOW = np.log(30)  # a level this far under two others has next to nothing to compare


@dataclass(frozen=True)
class Anchor:
    """What change is measured against."""

    observed: Observed
    columns: np.ndarray  # of the study's design, bool: those that offsets are aligned on
    design: Design  # with only those columns
    depths: Depths
    rows: np.ndarray  # the features that set the offsets; empty with a load for every sample
    alignment: Alignment | None
    change: LoadChange  # as it is taken to be
    majority: LoadChange | None  # as the references' mode has it, where that was looked for
    coverage: np.ndarray  # samples: the chance that the offset is known, which takes a reference that is seen

    @property
    def references(self) -> np.ndarray:
        """Those of `rows` within two standard errors of no change. The others only help to tell samples' depths."""
        if self.alignment is None or self.majority is None:
            return self.rows
        away, near = self.change.slopes - self.majority.slopes, np.ones(len(self.rows), dtype=bool)
        for column, trend in self.alignment.trends.items():
            near &= np.abs(trend.slopes + away[column]) < 2 * trend.errors
        return self.rows[near]

    @cached_property
    def shallow_levels(self) -> list[tuple[Column, int]]:
        """Levels far shallower than two others of their column, as blanks are."""
        found = []
        for column in self.observed.study.columns:
            if column.tested and len(column.levels) > 2:
                surplus = np.bincount(column.values, -self.depths.log_keep) / np.bincount(column.values)
                found += [(column, level) for level in np.flatnonzero(surplus < np.sort(surplus)[-2] - TOO_SHALLOW)]
        return found

    @cached_property
    def deep_enough(self) -> np.ndarray:
        """Samples, bool: those of no shallow level."""
        everyone = np.ones(len(self.coverage), dtype=bool)
        return np.all([everyone, *(column.values != level for column, level in self.shallow_levels)], axis=0)

    @cached_property
    def order(self) -> np.ndarray:
        """The samples in an order that no id affects, for random draws to follow."""
        return np.lexsort((self.observed.library.astype(np.float32), self.depths.offset.round(6)))

    @cached_property
    def main_depths(self) -> Depths:
        """The thinning that matches the samples that are `deep_enough`."""
        return self.depths.lifted(-self.depths.log_keep[self.deep_enough].max())

    @cached_property
    def curves(self) -> np.ndarray:
        """Samples x columns: the curves in depth that the tested columns must be adjusted for."""
        if not self.depths.matched:  # plain log-ratios take the model as given
            return self.design.matrix[:, :0]
        return depth_bends(self.design, self.main_depths.after, self.deep_enough)

    @cached_property
    def all_bends(self) -> np.ndarray:
        """Samples x columns: the curves in the adjusting columns that the tested ones follow."""
        return confounder_bends(self.design) if self.depths.matched else self.design.matrix[:, :0]

    @cached_property
    def bends(self) -> np.ndarray:
        """Those of `all_bends` that are adjusted for."""
        return affordable(self.design, self.all_bends)

    @property
    def adjustments(self) -> np.ndarray:
        return np.hstack([self.curves, self.bends])

    def own_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """Each feature's weight in the offsets, and its share in their trend along each column (features x columns)."""
        n_features = self.observed.reads.values.shape[0]
        weights, shares = np.zeros(n_features), np.zeros((n_features, len(self.change.trust)))
        if self.alignment is not None:
            weights[self.rows] = self.alignment.weights
            for column, trend in self.alignment.trends.items():
                shares[self.rows, column] = trend.shares.clip(0, 1) * self.change.trust[column]
        return weights, shares

    def on_columns(self, contrasts: np.ndarray) -> np.ndarray:
        """The study's contrasts, as contrasts of `design`."""
        return contrasts[:, np.flatnonzero(self.columns)]


def find_anchor(observed: Observed) -> Anchor:
    """Anchor on the load or the given references; without either, on the commonest features' majority.

    The anchor needs the low values that thinning gives up. It is as likely to be right without them, so half the square
    of what they move the references' estimate by adds to its variance, as far as that estimate is followed.
    """
    anchor = _find(observed)
    reads = _thinnable(observed.reads, -np.quantile(anchor.main_depths.log_keep, STRAY_WEIGHT))
    raised = replace(anchor, observed=replace(observed, reads=reads))
    if reads.limit == observed.reads.limit or not len(anchor.rows):
        return raised
    again = anchor_on(raised, anchor.rows, observed.known is not None)
    moved = anchor.change.trust * ((again.majority or again.change).slopes - (anchor.majority or anchor.change).slopes)
    return replace(raised, change=replace(anchor.change, errors=np.vstack([anchor.change.errors, moved / np.sqrt(2)])))


def _thinnable(reads: Reads, thinning: float) -> Reads:
    """The reads without those that lie too near the detection limit to be thinned this far.

    How often low values are missed is only estimated, and the error grows with the thinning t. So from t0 =
    `MUCH_THINNING` on, the log of the limit moves a share 1 - (t0 / t)^2 of the way to that above which none are.
    """
    share = 1 - (MUCH_THINNING / max(thinning, MUCH_THINNING)) ** 2
    limit = round(reads.limit * (reads.sure_limit / reads.limit) ** share)
    return replace(reads, detection=(0.0,) * limit + (reads.detection[limit:] or (1.0,)))


def anchor_on(anchor: Anchor, rows: np.ndarray, trusted: bool) -> Anchor:
    """Anchor on the mean of these references if they are `trusted`, and otherwise on their peak.

    Each round fits the references at the last round's thinning, and thins anew along what is then believed.
    """
    observed, design, depths = anchor.observed, anchor.design, anchor.depths
    reads, library = observed.reads, np.log(observed.library)
    for _ in range(ROUNDS):
        alignment = align(reads, rows, depths, design, None if trusted else library)
        implied = library - depths.offset - alignment.scatter
        slopes, errors = matched_slopes(design, implied), regress_load(implied, design)[1]
        found = by_references(alignment, slopes, errors)
        change = found if trusted else _believed(observed.study, found, alignment, implied, errors, design)
        offset = library - implied + design.matrix @ (slopes - change.slopes)
        depths = thin_to_match(reads, offset, design, depths.matched)
    coverage = 1 - (1 - depths.cells(reads, rows).seen).prod(axis=0) if trusted else np.ones(len(library))
    majority = anchor.majority if trusted else found
    return Anchor(observed, anchor.columns, design, depths, rows, alignment, change, majority, coverage)


def _believed(
    study: Study, majority: LoadChange, alignment: Alignment, implied: np.ndarray, errors: np.ndarray, design: Design
) -> LoadChange:
    """What the user knows comes before the majority. `errors` are those of the `implied` log loads' slopes."""
    if study.load is not None:
        return from_some_loads(study.load, implied, design)
    if len(study.settings.load_fold_range):
        return from_range(study.settings.load_fold_range, errors, design)
    if study.settings.trust_majority or study.settings.final_references:
        return majority
    return blend(majority, alignment, errors)


def _find(observed: Observed) -> Anchor:
    reads, known, study = observed.reads, observed.known, observed.study
    wanted, library = study.settings.match_depth, np.log(observed.library)
    panel = commonest(reads, np.arange(reads.values.shape[0]))
    if known is None:
        offset = library
        if study.design.wide:  # a bloom hides from library size the columns that move depth
            no_columns = subset(study.design, np.arange(len(study.design.tested)) == 0)
            offset = offset + align(reads, panel, Depths(offset, 0 * offset, wanted), no_columns, library).scatter
    elif study.load is not None:
        offset = library - np.log(study.load)
    else:
        offset = np.log(np.maximum(np.asarray(reads.values[known].sum(axis=0)).ravel(), 0.5))
    columns = narrowed(study.design, offset)
    design = subset(study.design, columns)
    depths, nothing = thin_to_match(reads, offset, design, wanted), np.zeros(columns.sum())
    change = LoadChange(matched_slopes(design, library - offset), nothing[None], nothing)
    anchor = Anchor(observed, columns, design, depths, panel[:0], None, change, None, np.ones(len(offset)))
    if known is None:
        return anchor_on(anchor, panel, trusted=False)
    return anchor_on(anchor, known, trusted=True) if len(known) else anchor
