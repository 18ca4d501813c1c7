"""Test each term on the community as a whole."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import linalg

from ..anchor import Anchor, commonest, with_columns
from ..datatypes import Coefficients
from ..numerics import MINOR_SHARE, LeastSquares, Subjects
from ..record import Ordination
from ..study import Design, within_shares
from .ordination import ordinate
from .pairs import agreement
from .units import to_units
from .values import MOST_FEATURES, community_values

TOO_FEW = "Not tested: too few independent samples or subjects inform this comparison for any result to be clear."
TOO_WIDE = "Not tested: the model has too many columns."
UNMATCHED = "Not tested: without `match_depth`, a gap in sequencing depth would pass for a difference."


def with_community(result: Coefficients, anchor: Anchor) -> Coefficients:
    """With the table `community`, and the `ordination` in its record."""
    study, reads, main = anchor.observed.study, anchor.observed.reads, anchor.main_depths
    design = with_columns(study.design, anchor.adjustments)
    figures = np.full((len(design.terms), 2), np.nan)

    def table(note: str) -> pd.DataFrame:
        columns = {"term": [term.name for term in design.terms], "p": figures[:, 0], "explains": figures[:, 1]}
        return pd.DataFrame({**columns, "note": np.where(np.isnan(figures[:, 0]), note, "").astype(object)})

    if design.wide or not main.matched:
        return replace(result, community=table(TOO_WIDE if design.wide else UNMATCHED))
    rows = commonest(reads, np.arange(reads.values.shape[0]), MOST_FEATURES)
    adjusting = design.matrix[:, ~design.tested]
    shown = community_values(reads, rows, main, adjusting)
    for depths, which in anchor.depths.by_comparison(anchor.design.matrix, anchor.on_columns(study.design.contrasts)):
        same = np.array_equal(depths.log_keep, main.log_keep)
        values = shown if same else community_values(reads, rows, depths, adjusting)
        figures[which] = list(_tested(values, design, design.contrasts[which], anchor.order))
    axes, shares = ordinate(shown)
    ordination = Ordination(n_features=len(rows), shares=shares.round(4).tolist(), axes=axes.round(4).tolist())
    return replace(result, community=table(TOO_FEW), run={**result.run, "ordination": ordination})


def _tested(
    values: np.ndarray, design: Design, contrasts: np.ndarray, order: np.ndarray
) -> Iterator[tuple[float, float]]:
    """Each contrast's p value, and the share of the values' variation that it explains beyond chance.

    Units are numbered by the samples' `order`, so that no id decides which of them share a bundle.
    """
    matrix, n = design.matrix, len(order)
    # Subjects differ in much besides the term, so one that lies mostly within them is tested only there.
    within = within_shares(design, contrasts) > 1 - MINOR_SHARE
    ratios = np.ones((len(design.subjects.levels) if design.subjects else 1, 2))
    ratios[0, 1] = 1e4
    regressions = LeastSquares(np.ones((2, n)), matrix, design.subjects, ratios)
    labels = np.arange(n) if design.subjects is None else design.subjects.take(order).levels[-1].codes
    clusters, total = Subjects(labels[np.argsort(order)]), max(np.vdot(values, values), 1e-300)
    by_sample = np.ascontiguousarray(values.T)
    for contrast, which in zip(contrasts, within.astype(int), strict=True):
        others = linalg.orth(matrix @ linalg.null_space(contrast[None]), 1e-8)
        own = matrix @ contrast / (contrast @ contrast)
        own -= others @ (others.T @ own)
        units = to_units(regressions.pull(contrast)[which], others, clusters)
        parts = units.sums @ by_sample - (units.sums @ others) @ (others.T @ by_sample)
        found = agreement(parts @ parts.T, units.weights, units.sums @ own, units.nuisance)
        yield found.p, float(np.clip(found.square * (own @ own) / total, 0, 1))
