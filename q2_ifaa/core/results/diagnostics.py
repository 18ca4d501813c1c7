"""The figures, warnings and notes that tell a user whether to believe the result."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from .. import record
from ..anchor import Anchor, matched_slopes
from ..effects import Effects
from ..numerics import find_peak
from ..settings import Settings
from ..study import Design, Term
from .depth_gaps import on_depth, on_failed_samples, on_share_of_depth
from .warnings import on_curves, on_known_anchor, on_majority, on_reads, on_samples

POWER = 0.8  # at which a change counts as one that the study could have shown


def diagnose(
    anchor: Anchor, effects: Effects, terms: list[record.Term]
) -> tuple[list[record.TermFigures], list[record.Remark]]:
    observed, design = anchor.observed, anchor.design
    gaps = matched_slopes(design, anchor.depths.offset)
    left = np.zeros(len(design.terms))
    for depths, which in anchor.depths.by_comparison(design.matrix, design.contrasts):
        left[which] = design.contrasts[which] @ matched_slopes(design, depths.after)
    load, load_se = anchor.change.along(design.contrasts)
    majority, majority_se = (
        np.full((2, len(load)), np.nan) if anchor.majority is None else anchor.majority.along(design.contrasts)
    )
    trust = anchor.change.trust_along(design.contrasts)
    by_majority = observed.anchor_kind == "majority"
    blind = majority - load
    if observed.known is not None:
        blind = np.array([_blind_error(lfc, se) for lfc, se in zip(effects.lfc.T, effects.se.T, strict=True)])
    figures: list[record.TermFigures] = []
    for j, term in enumerate(design.terms):
        n_samples, n_subjects, n_within = _support(term, design)
        detectable, detectable_best = _detectable(effects, j, observed.study.settings)
        figures.append(
            {
                "term": term.name,
                "depth_gap": design.contrasts[j] @ gaps,
                "depth_gap_left": left[j],
                "agreement": _agreement(effects.lfc[:, j], effects.half_width[:, j]),
                "blind_error": None if by_majority else blind[j],
                "load_lfc": load[j],
                "load_lfc_se": load_se[j],
                "majority_lfc": majority[j],
                "majority_lfc_se": majority_se[j],
                "majority_weight": trust[j] if by_majority else None,
                "n_samples": n_samples,
                "n_subjects": n_subjects,
                "n_subjects_within": n_within,
                "detectable_lfc": detectable,
                "detectable_lfc_best": detectable_best,
            }
        )
    on_share = list(on_share_of_depth(anchor, terms))
    return figures, [
        *(on_majority(anchor, effects, terms, trust) if by_majority else on_known_anchor(anchor, effects)),
        *on_samples(observed),
        *observed.study.remarks,
        *on_share,
        *on_reads(observed),
        *on_depth(anchor),
        *on_curves(anchor),
        *map(record.Remark, _notes(anchor, depth_used=bool(on_share))),
        *on_failed_samples(anchor),
    ]


def _support(term: Term, design: Design) -> tuple[int, int | None, int | None]:
    """The samples in the levels compared, their subjects, and those of the subjects in which the term varies."""
    used = np.ones(len(design.matrix), dtype=bool)
    for column, start, end in zip(term.columns, term.start, term.end, strict=True):
        if column.levels:
            used &= np.any([column.values == level for level in (column.order if term.trend else (start, end))], axis=0)
    if term.at is not None and term.at[0].levels:
        used &= term.at[0].values == term.at[1]
    if design.subjects is None:
        return int(used.sum()), None, None
    subjects = design.subjects.take(used)
    varies = [subjects.sum(np.abs(subjects.centre(c.values[used] / np.ptp(c.values)))) > 1e-9 for c in term.columns]
    return int(used.sum()), len(subjects), int(np.any(varies, axis=0).sum())


def _detectable(effects: Effects, term: int, settings: Settings) -> tuple[float, float]:
    """The log fold change that would be found as a lone finding, in the median feature and the best tenth."""
    known = np.isfinite(effects.z_abundance[:, term])
    if not known.any():
        return np.nan, np.nan
    df, cutoff = effects.df[known, term], settings.fdr / (1 if settings.p_adjust_method == "none" else len(known))
    needed = special.stdtrit(df, POWER) - special.stdtrit(df, cutoff / 2)
    sizes = needed / np.hypot(effects.abundance_power[known, term], np.nan_to_num(effects.presence_power[known, term]))
    return np.quantile(sizes, 0.5), np.quantile(sizes, 0.1)


def _agreement(lfc: np.ndarray, half_width: np.ndarray) -> float:
    known = np.isfinite(lfc)
    return float((np.abs(lfc) <= half_width)[known].mean()) if known.any() else np.nan


def _blind_error(lfc: np.ndarray, se: np.ndarray) -> float:
    known = np.isfinite(lfc)
    return -find_peak(lfc[known], se[known]).centre if known.sum() >= 3 else np.nan


def _notes(anchor: Anchor, depth_used: bool) -> Iterator[str]:
    observed = anchor.observed
    reads = observed.reads
    if reads.pseudocount:
        yield "The table has no zeros and many values tied at the minimum, so those were read as filled-in zeros."
    given = observed.study.settings.depth
    if (reads.unit != 1).any() and reads.kind == "restored" and not reads.approximate:
        source = f"`depth` column {given!r}" if reads.by_depth else "each sample's smallest step"
        yield f"The table holds scaled counts; the counts were recovered from {source}."
    if reads.sure_from:
        source = "each sample's lowest values" + (f" and from {given!r}" if given else "")
        yield (
            "The values are not plain counts, so they were read as a profile in which every feature has its own "
            f"detection limit. Depth was told from {source}, and values too near the limit count as not seen."
        )
    elif given and not (reads.by_depth or depth_used or given == observed.study.settings.denominator):
        yield f"`depth` column {given!r} was not needed: the table itself shows how deep each sample is."
    if reads.kind == "rounded":
        yield "The counts vary less than sequenced reads can, so they were treated as scaled and rounded down."
    if reads.own_limit > 1 and not reads.uneven:
        yield (
            f"Counts under {reads.own_limit} are missing or scarce, as after denoising or filtering, so "
            f"{reads.own_limit} was taken as the detection limit and any lower count as not seen."
        )
    if reads.limit > reads.own_limit and not reads.sure_from:
        yield (
            f"To match depth, the limit was raised to {reads.limit}. The table holds lower counts, but a denoiser "
            "may have missed some, and that would look like a change."
        )
    if len(reads.detection) > reads.limit + 1:
        yield "Low counts are scarcer than they should be, as denoisers miss some; depth matching allowed for that."
    if anchor.bends.size:
        yield "A tested column follows the adjusting ones along a curve, so the model adjusts for that curve too."
    if anchor.curves.size:
        yield "Depth differs along the tested columns in more than its average, so the model adjusts for its curve too."
    if observed.study.design.wide and observed.study.inference != "analytic":
        yield "The model has too many columns for least squares, so effects come from Lasso + Partial Ridge."
