"""One shift of the whole community: samples that are richer or poorer all round."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..anchor import Anchor
from ..numerics import LeastSquares, residualise
from ..record import Shift
from ..study import Design
from .features import matched
from .findings import Outcome
from .trial import Trial

SHIFT_P = 0.01  # at 0.05, many studies would be told of a shift of a few per cent


def community_shifts(trial: Trial) -> list[Shift]:
    """The terms with findings along which richness shifts. A finding stands out if it is one at equal richness too.

    Where the change in load is known, richness at matched depth follows it, and adjusting would only take it out again.
    """
    findings, design, blind = trial.findings, trial.study.design, trial.anchor.observed.anchor_kind == "majority"
    if not (blind and trial.study.settings.test_presence and findings.significant.any()):
        return []
    richness = log_richness(trial.anchor)
    change, p = shifts(richness, design)
    shifted = (p < SHIFT_P) & findings.significant.any(axis=0)
    if not shifted.any():
        return []
    fit = trial.refitter.fit_beside(trial.anchor, richness)
    within = ~findings.stand_in(fit)
    trial.add(Outcome("richness", "", findings.significant & shifted, within, fit))
    return [
        {
            "term": design.terms[j].name,
            "richness_lfc": float(change[j]),
            "p": float(p[j]),
            "n_findings": int(findings.counted[:, j].sum()),
            "n_beyond": int((findings.counted & ~within)[:, j].sum()),
        }
        for j in np.flatnonzero(shifted)
    ]


def log_richness(anchor: Anchor) -> np.ndarray:
    """Samples: the log of 1 plus the number of analysed features seen, at matched depth.

    Its slope on the depth that matching leaves is taken out, as the test of presence takes it out of each feature.
    """
    rows = np.arange(len(anchor.observed.analysed))
    richness = np.log1p(sum(seen.sum(axis=0) for seen, _ in matched(anchor, rows)))
    depth = residualise(anchor.main_depths.after, anchor.observed.study.design.matrix)
    return richness - depth * (depth @ richness) / max(depth @ depth, 1e-9)


def shifts(richness: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Terms: the change in log richness, and its p value by robust errors that respect subjects."""
    regression = LeastSquares(np.ones((1, len(richness))), design.matrix, design.subjects)
    coefficients, residuals = regression.fit(richness[None])
    errors = [regression.errors(contrast, regression.pull(contrast), residuals) for contrast in design.contrasts]
    change = design.contrasts @ coefficients[0]
    variance, df = np.array([(each.variance[0], each.df[0]) for each in errors]).T
    return change, 2 * special.stdtr(df, -np.abs(change) / np.sqrt(variance + 1e-12))
