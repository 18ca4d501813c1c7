"""What is said of depth, in figures that the user can check.

A run goes by each sample's sampling fraction. That follows its number of reads only while the anchor's share of them
stays the same, so a gap is called one of sequencing only where the numbers of reads bear it out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from ..anchor import TOO_SHALLOW, Anchor, LoadChange, matched_slopes, regress_load
from ..numerics import residualise
from ..reads import Observed
from ..record import Remark, Term
from ..study import is_whole, listed, quoted

SEEMS = "rare features can seem to change when they did not"
BORNE_OUT = np.log(2)  # by which the numbers of reads may miss a gap, for it to be one of sequencing
SHARE_DIFFERS, SURE_SHARE = np.log(1.5), 3.0  # of the table's share of `depth`: its change, and that over its error
NORMALISED = 0.05  # the spread of log totals under which the table was rarefied or scaled, and is no share of `depth`


def on_depth(anchor: Anchor) -> Iterator[Remark]:
    observed, study, reads = anchor.observed, anchor.observed.study, anchor.observed.reads
    for column, level in anchor.shallow_levels:
        own = column.values == level
        fact, figures = _shallower(observed, own, ~own)
        yield Remark(
            f"In {column.name!r}, the samples of {column.levels[level]!r} {fact} those of other levels, too little to "
            f"compare.{figures} The other levels were compared with each other at their own depth. If these are blanks "
            "or failed samples, filter them out.",
            "shallow_level",
            columns=[column.name],
        )
    trend = anchor.design.matrix @ matched_slopes(anchor.design, anchor.depths.offset)
    low, high = np.quantile(trend[anchor.deep_enough], [0.05, 0.95])
    ends = [anchor.deep_enough & end for end in (trend <= low + 1e-9, trend >= high - 1e-9)]
    ratio, (gap, of_reads) = np.exp(high - low), _gap(observed, high - low, *ends)
    if not study.settings.match_depth and ratio > 1.5:
        message = f"{gap} Depth matching is off, so {SEEMS}. Turn `match_depth` on, as it is by default in `analyze`."
        yield Remark(message, "depth_not_matched", {"match_depth": True})
    elif _sequenced(observed) is None and ratio > 2 and reads.values.nnz < np.prod(reads.values.shape):
        yield Remark(
            f"{gap} The table's values could not be traced back to counts, so depth was matched only roughly and "
            f"{SEEMS}. Give each sample's sequenced reads as `depth`, or use the raw counts.",
            "depth_approximate",
        )
    elif ratio > 30:
        other = "really have such loads" if observed.anchor_kind.endswith("load") else "hold a bloom or contaminants"
        check = "failed, or hold very little DNA" if of_reads else other
        yield Remark(
            f"{gap} Matching that cost the other samples most of their reads, so only abundant features can be judged. "
            f"Check whether the samples at the lower end ({_names(observed, ends[0], 2)}) {check}.",
            "depth_gap_large",
        )


def on_failed_samples(anchor: Anchor) -> Iterator[Remark]:
    depth = residualise(anchor.depths.offset, anchor.design.matrix)
    failed = anchor.deep_enough & (depth < np.quantile(depth, 0.75) - TOO_SHALLOW)
    if failed.any() and anchor.depths.matched:
        fact, figures = _shallower(anchor.observed, failed, ~failed)
        yield Remark(
            f"Some samples {fact} comparable ones: {_names(anchor.observed, failed, 5)}.{figures} Many such samples "
            "cost findings, so filter them out if they failed."
        )


def on_share_of_depth(anchor: Anchor, terms: Sequence[Term]) -> Iterator[Remark]:
    """Warn where the whole table rises or falls against `depth`, which its own majority cannot show."""
    study, design = anchor.observed.study, anchor.design
    if study.depth is None or anchor.observed.anchor_kind != "majority" or (totals := _totals(anchor.observed)) is None:
        return
    change = LoadChange(*regress_load(np.log(totals / study.depth), design), np.zeros(len(design.matched)))
    lfc, se = change.along(design.contrasts) / np.array([term.step for term in design.terms])
    if (differs := np.flatnonzero(np.abs(lfc) > np.maximum(SHARE_DIFFERS, SURE_SHARE * se))).size:
        name = str(study.settings.depth)
        folds = listed(f"{np.exp(lfc[j]):.2g} times as large for “{terms[j]['title']}”" for j in differs)
        yield Remark(
            f"The table holds about {np.median(totals / study.depth) * 100:.2g}% of the reads in {name!r}, and that "
            f"share is {folds}. Changes were measured against the table's other features, so if most of them moved "
            f"together, those are missed and the rest seem to move the other way. If the table is a small part of the "
            f"community, as resistance genes are, give {name!r} or a marker gene's reads as `denominator`.",
            "share_of_depth",
            {"denominator": name} | ({"trust_majority": False} if study.settings.trust_majority else {}),
            [name],
            [terms[j]["name"] for j in differs],
        )


def _names(observed: Observed, samples: np.ndarray, shown: int) -> str:
    return quoted(compress(observed.study.table.sample_ids, samples), shown)


def _totals(observed: Observed) -> np.ndarray | None:
    """Samples: the table's sums, if they are numbers of reads."""
    table = observed.study.table
    totals = np.ones(len(table.feature_ids)) @ table.values
    return totals if not table.relative and np.log(totals).std() > NORMALISED and is_whole(table.values.data) else None


def _sequenced(observed: Observed) -> np.ndarray | None:
    """Samples: their numbers of reads, if those are known."""
    if observed.reads.kind != "continuous":
        return observed.library
    return _totals(observed) if observed.study.depth is None else observed.study.depth


def _measure(observed: Observed) -> str:
    """What a sampling fraction is, in reads."""
    if observed.study.load is not None:
        return "reads in `denominator`" if observed.anchor_kind == "denominator" else "reads for each unit of load"
    return "reads of the features taken as unchanged" if observed.known is None else "reads of the reference features"


def _gap(observed: Observed, size: float, low: np.ndarray, high: np.ndarray) -> tuple[str, bool]:
    """A sentence on a log gap between these samples (bool), and whether it is one in their numbers of reads."""
    fold = f"about {np.exp(size):,.{0 if size > np.log(10) else 1}f}-fold along the tested columns"
    if (reads := _sequenced(observed)) is None:
        return f"Going by each sample's lowest values, depth differs {fold}.", True
    fewer, more = np.median(reads[low]), np.median(reads[high])
    typical = f"typical sample has {fewer:,.0f} reads in all at the lower end, and {more:,.0f} at the other"
    if abs(np.log(more / fewer) - size) < min(BORNE_OUT, size / 2):
        return f"Sequencing depth differs {fold}: a {typical}.", True
    return f"The {_measure(observed)} differ {fold}, while a {typical}.", False


def _shallower(observed: Observed, these: np.ndarray, others: np.ndarray) -> tuple[str, str]:
    """How these samples (bool) compare with the others, up to a "than"; and a sentence with their numbers of reads."""
    if (reads := _sequenced(observed)) is None:
        return "seem, by their lowest values, over 30 times less deep than", ""
    figures = f" They have about {np.median(reads[these]):,.0f} reads in all, against {np.median(reads[others]):,.0f}."
    if np.log(np.quantile(reads[others], 0.75) / np.median(reads[these])) > TOO_SHALLOW - BORNE_OUT:
        return "were sequenced far less deeply than", figures
    return f"have over 30 times fewer {_measure(observed)} than", figures
