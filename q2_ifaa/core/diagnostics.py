"""Figures and plain warnings that tell a user whether to believe the result."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .analysis import Analysis, Matching
from .curvature import depth_curves, information_left
from .design import Design
from .effects import Effects
from .matching import depth_slopes
from .mode import find_mode
from .references import Anchor

LEAST_UNCHANGED = 0.6  # weak effects pass for none, so an estimate under this is no clear majority
FEWEST_REFERENCES = 10
FEWEST_PER_GROUP = 5
FEWEST_SPARE = 6  # samples, or subjects, beyond the model's coefficients


def diagnose(analysis: Analysis, matching: Matching, anchor: Anchor, effects: Effects) -> dict[str, Any]:
    design, depths = matching.design, anchor.depths
    slopes = np.column_stack([depth_slopes(design.matrix, offset) for offset in (depths.offset, depths.after)])
    terms = [
        {
            "term": term.name,
            "depth_gap": gap,
            "depth_gap_left": left,
            "agreement": _agreement(lfc, margin),
            "blind_error": None if analysis.known is None else _blind_error(lfc, se),
        }
        for term, (gap, left), lfc, se, margin in zip(
            design.terms, design.contrasts @ slopes, effects.lfc.T, effects.se.T, effects.margin.T, strict=True
        )
    ]
    # The fold difference in depth between the two ends of the tested columns.
    trend = design.matrix[:, design.matched] @ slopes[design.matched, 0]
    depth_ratio = float(np.exp(np.subtract(*np.quantile(trend, [0.95, 0.05]))))
    curves = depth_curves(design, depths)
    warnings = [
        *_sample_warnings(analysis),
        *(("doubtful_load", doubt) for doubt in analysis.study.load_doubts),
        *_anchor_warnings(analysis, design, anchor, effects, terms),
        *_depth_warnings(analysis, depth_ratio, information_left(design, curves) if curves.size else 1),
    ]
    return {
        "terms": terms,
        "warnings": [{"code": code, "message": message} for code, message in warnings],
        "notes": [*analysis.notes, *_notes(analysis, bool(curves.size))],
    }


def _agreement(lfc: np.ndarray, margin: np.ndarray) -> float:
    known = np.isfinite(lfc)
    return float((np.abs(lfc) <= margin)[known].mean()) if known.any() else np.nan


def _lacks_majority(z: np.ndarray) -> bool:
    """Two in three unchanged features lie within one standard error of 0, and few changed ones do."""
    near = np.abs(z[np.isfinite(z)]) < 1
    return len(near) >= FEWEST_REFERENCES and (near.mean() + 0.5 / np.sqrt(len(near))) / 0.683 < LEAST_UNCHANGED


def _blind_error(lfc: np.ndarray, se: np.ndarray) -> float:
    known = np.isfinite(lfc)
    return -find_mode(lfc[known], se[known])[0] if known.sum() >= 3 else np.nan


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:5])) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


def _sample_warnings(analysis: Analysis) -> Iterator[tuple[str, str]]:
    design = analysis.design
    n, p = design.matrix.shape
    unit, codes = ("samples", np.arange(n)) if design.subjects is None else ("subjects", design.subjects.codes)
    small = []
    for column in analysis.study.columns:
        values = np.unique(column.values)
        if column.tested and (column.levels or len(values) == 2):
            for value in values:
                size = len(np.unique(codes[column.values == value]))
                if size < FEWEST_PER_GROUP:
                    label = column.levels[int(value)] if column.levels else f"{value:g}"
                    small.append(f"{column.name} = {label} has {size}")
    for column in analysis.study.columns:
        if column.tested and len(np.unique(column.values)) > 2 and not column.levels and n >= 10:
            shares = (column.values - column.values.mean()) ** 2 / (n * column.values.var())
            if shares.max() > 0.6:
                yield (
                    "outlying_value",
                    (
                        f"Sample {analysis.study.table.sample_ids[shares.argmax()]!r} is so far from the others in "
                        f"{column.name!r} that it alone decides most of the slope. Check the value, or test its "
                        "logarithm."
                    ),
                )
    if not small and (codes.max() + 1 < FEWEST_SPARE or (n - p < FEWEST_SPARE and not design.wide)):
        small.append(f"there are {codes.max() + 1} for a model of {p} coefficients")
    if small:
        yield (
            "few_samples",
            (
                f"There are too few {unit} for firm results ({'; '.join(small[:5])}). Only very large changes can be "
                "found, and intervals and p values lean on assumptions that so little data cannot check."
            ),
        )


def _anchor_warnings(
    analysis: Analysis, design: Design, anchor: Anchor, effects: Effects, terms: list[dict[str, Any]]
) -> Iterator[tuple[str, str]]:
    if len(effects.lfc) < len(analysis.analysed):
        return
    lfc, margin = effects.lfc[anchor.rows], effects.margin[anchor.rows]
    if analysis.known is not None:
        reads = np.asarray(analysis.reads.values[anchor.rows].sum(axis=0)).ravel() * np.exp(anchor.depths.log_keep)
        if len(anchor.rows) and anchor.depths.matched and analysis.reads.drawn and np.quantile(reads, 0.25) < 3:
            yield (
                "scarce_references",
                (
                    "At matched depth the reference features have under 3 reads in a quarter of the samples or more, "
                    "too few to measure a sample by. All estimates may be shifted together. Use a more abundant "
                    "reference."
                ),
            )
        moved = (np.abs(lfc) > np.maximum(2 * margin, 0.3)).any(axis=1)
        if moved.any():
            names = [analysis.study.table.feature_ids[row] for row in analysis.analysed[anchor.rows[moved]]]
            yield (
                "references_disagree",
                (
                    f"The reference features do not move together: {_listed(names)} changed against the others. At "
                    "least one of them is not stable, which shifts every estimate. Remove it from the reference "
                    "features."
                ),
            )
        return
    cure = "A measured load or a spike-in would settle it."
    split = [term["term"] for term, z in zip(terms, (effects.lfc / effects.se).T, strict=True) if _lacks_majority(z)]
    if split:
        yield (
            "no_majority",
            (
                f"There is no clear unchanged majority for {_listed(split)}: too many features differ from "
                "the references. Features can still be compared with each other, but whether one rose or fell "
                f"in absolute terms is in doubt. {cure}"
            ),
        )
    assert anchor.alignment is not None
    if anchor.alignment.by_library:
        names = sorted({column.name for j in anchor.alignment.by_library for column in design.sources[j]})
        yield (
            "few_shared_features",
            (
                f"Some groups of {_listed(names)} share almost no features, "
                "so nothing can serve as a reference between them. Their depths were matched by library size, and the "
                f"changes between them are in relative abundance, not absolute. {cure}"
            ),
        )
    usable = np.isfinite(effects.lfc if analysis.settings.final_references else lfc).sum(axis=0)
    if usable.min() < FEWEST_REFERENCES:
        thin = [term["term"] for term, count in zip(terms, usable, strict=True) if count < FEWEST_REFERENCES]
        yield (
            "few_references",
            (
                f"Too few usable references for {_listed(thin)}: as few as {usable.min()} features are both unchanged "
                f"and seen across the comparison. All fold changes rest on them and may be shifted together. {cure}"
            ),
        )


def _depth_warnings(analysis: Analysis, ratio: float, information: float) -> Iterator[tuple[str, str]]:
    gap = f"Sequencing depth differs about {ratio:,.{0 if ratio > 10 else 1}f}-fold along the tested columns"
    has_zeros = analysis.reads.values.nnz < np.prod(analysis.reads.values.shape)
    if information < 0.3:
        yield (
            "depth_confounded",
            (
                "The compared samples barely overlap in depth, as when one group holds all the very shallow and very "
                "deep ones. The effect of depth can hardly be told from theirs. Remove the failed samples and run "
                "again."
            ),
        )
    if analysis.reads.approximate:
        yield (
            "counts_lost",
            (
                "The table was normalised and rounded, which lost the counts of the deeper samples. If depth differed "
                "along the tested columns, rare features can seem to change when they did not. Use the raw counts."
            ),
        )
    if analysis.reads.uneven:
        yield (
            "uneven_detection",
            (
                "The smallest counts differ along the model's columns, as when batches are denoised or filtered "
                f"differently. Counts under {analysis.reads.limit} were ignored in all samples, but other differences "
                "in processing would still look like biology. Process all samples alike."
            ),
        )
    if not analysis.settings.match_depth and ratio > 1.5:
        yield (
            "depth_not_matched",
            (
                f"{gap} and depth matching is off, so rare features can seem to change when they did not. Turn "
                "`match_depth` on."
            ),
        )
    elif analysis.reads.kind == "continuous" and ratio > 2 and has_zeros:
        yield (
            "depth_approximate",
            (
                f"{gap}, and the table's values could not be traced back to counts, so depth was matched only roughly "
                "and rare features can seem to change when they did not. Use the raw counts if you have them."
            ),
        )
    elif ratio > 30:
        yield (
            "depth_gap_large",
            (
                f"{gap}. Matching it cost the deeper samples most of their reads, so only abundant features can be "
                "judged. Check whether the shallow samples failed, or hold very little DNA."
            ),
        )


def _notes(analysis: Analysis, curved: bool) -> Iterator[str]:
    reads = analysis.reads
    if reads.pseudocount:
        yield "The table has no zeros and many values tied at the minimum, so those were read as filled-in zeros."
    if (reads.unit != 1).any() and reads.kind == "restored" and not reads.approximate:
        yield "The table holds scaled counts; the counts were recovered from each sample's smallest step."
    if reads.kind == "rounded":
        yield "The counts vary less than sequenced reads can, so they were treated as scaled and rounded down."
    if reads.limit > 1 and not reads.uneven:
        yield (
            f"Counts under {reads.limit} are missing or scarce, as after denoising or filtering, so {reads.limit} was "
            "taken as the detection limit and any lower count as not seen."
        )
    if len(reads.detection) > reads.limit + 1:
        yield "Low counts are scarcer than they should be, as denoisers miss some; depth matching allowed for that."
    if curved:
        yield "Depth differs along the tested columns in more than its average, so the model adjusts for its curve too."
    if analysis.design.wide and analysis.bootstrap:
        yield "The model has too many columns for least squares, so effects come from Bootstrap Lasso + Partial Ridge."
