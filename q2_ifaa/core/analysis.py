"""The stages that `estimate` and `ratios` share, from a checked study to effects."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .capacity import check_capacity
from .counts import Reads, as_given, recover_reads
from .curvature import depth_curves, with_columns
from .design import Design, build_design
from .effects import Effects, estimate_effects
from .matching import Depths, commonest, match_depth, thin_to_match
from .offsets import Aligner
from .references import Anchor
from .settings import Settings
from .study import Study
from .testability import check_design, narrowed, subset


@dataclass(frozen=True)
class Analysis:
    study: Study
    settings: Settings
    design: Design
    reads: Reads  # of the analysed features only; "rows" elsewhere are rows of this
    analysed: np.ndarray  # rows -> rows of `study.table`
    n_present: np.ndarray  # input features
    library: np.ndarray  # samples: all their reads, of rare features too
    known: np.ndarray | None  # rows of the given references; empty with a load; None if the majority is the anchor
    bootstrap: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Matching:
    depths: Depths
    columns: np.ndarray  # of the design, bool: those that offsets are aligned on
    design: Design  # with only those columns
    trend_scores: np.ndarray  # samples, or subjects, x those columns


def set_up(study: Study, settings: Settings) -> Analysis:
    """Code and check the design, recover the reads and drop rare features, all before any heavy work."""
    design = build_design(study, settings.standardize)
    notes = check_design(design, settings.subject, settings.inference)
    if settings.match_depth or settings.test_presence:
        reads = recover_reads(study.table.values, design.matrix)
    else:
        reads = as_given(study.table.values)
    n_present, n = np.diff(reads.values.indptr), reads.values.shape[1]
    common = n_present >= max(settings.prevalence_cutoff * n - 1e-9, 1)
    common[study.known_references] = True
    analysed = np.flatnonzero(common)
    anchored = study.load is not None or len(study.known_references) > 0
    if len(analysed) < (1 if study.load is not None else 2 if anchored else 3):
        raise ValueError(
            f"Only {len(analysed)} of the {len(common)} features are seen in at least {settings.prevalence_cutoff:.0%} "
            f"of the {n} samples, too few to compare with each other. Lower `prevalence_cutoff`, or collapse the "
            "table to a higher rank."
        )
    library = np.bincount(reads.values.indices, reads.values.data, n)
    reads = replace(reads, values=reads.values[analysed])
    bootstrap = settings.inference == "bootstrap" or (settings.inference == "auto" and design.wide)
    check_capacity(reads, len(common), design, settings, bootstrap)
    known = np.searchsorted(analysed, study.known_references) if anchored else None
    return Analysis(
        study, settings, design, reads, analysed, n_present, library, known, bootstrap, (*study.notes, *notes)
    )


def match(analysis: Analysis) -> tuple[Analysis, Matching]:
    """Find each sample's sampling fraction, and the thinning that takes out its trend.

    How often a denoiser misses low counts is only estimated, so where much is thinned those are given up.
    """
    matching, safe = _match(analysis), analysis.reads.surely_reported()
    if safe.limit > analysis.reads.limit and np.quantile(matching.depths.log_keep, 0.1) < -np.log(1.4):
        analysis = replace(analysis, reads=safe)
        matching = _match(analysis)
    return analysis, matching


def _match(analysis: Analysis) -> Matching:
    reads, known, load = analysis.reads, analysis.known, analysis.study.load
    wanted, library = analysis.settings.match_depth, np.log(analysis.library)
    if load is not None:
        offset = library - np.log(load)
    elif known is not None:
        offset = np.log(np.maximum(np.asarray(reads.values[known].sum(axis=0)).ravel(), 0.5))
    else:
        offset = library
    panel = commonest(reads, np.arange(reads.values.shape[0]))
    if known is None and analysis.design.wide:  # a bloom hides from library size the columns that move depth
        depths = Depths(offset, np.zeros(len(offset)), wanted)
        no_columns = subset(analysis.design, np.arange(len(analysis.design.tested)) == 0)
        offset = offset + Aligner(depths.cells(reads, panel), depths.after, no_columns, library, 0).shift
    columns = narrowed(analysis.design, offset)
    design = subset(analysis.design, columns)
    if load is not None:
        return Matching(thin_to_match(reads, offset, design, wanted), columns, design, np.zeros((1, columns.sum())))
    rows, start = (panel, library) if known is None else (known, None)
    depths, alignment = match_depth(reads, rows, offset, design, start, wanted)
    return Matching(depths, columns, design, alignment.trend_scores)


def fit_effects(
    analysis: Analysis, matching: Matching, anchor: Anchor, rows: np.ndarray, rng: np.random.Generator
) -> Effects:
    """Effects of the terms, then of the pairs of levels that the global tests combine."""
    design = with_columns(analysis.design, depth_curves(matching.design, anchor.depths))
    contrasts = np.vstack([design.contrasts, *design.comparisons.values()])
    trend_variances = np.zeros(len(contrasts))
    if anchor.alignment is not None:
        scores = anchor.alignment.trend_scores @ contrasts[:, np.flatnonzero(matching.columns)].T
        trend_variances = (scores**2).sum(axis=0)
    return estimate_effects(
        analysis.reads, rows, anchor, design, contrasts, trend_variances, analysis.bootstrap, analysis.settings, rng
    )
