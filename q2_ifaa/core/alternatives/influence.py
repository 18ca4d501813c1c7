"""Findings that rest on one sample, or on one subject."""

from __future__ import annotations

import numpy as np

from ..numerics import LeastSquares, Subjects
from .explained import MOST_KEPT
from .findings import Outcome
from .trial import Trial


def single_units(trial: Trial) -> int:
    """The number of findings that rest on one subject, or without subjects on one sample."""
    findings, study = trial.findings, trial.study
    design, library = study.design, trial.anchor.observed.library
    culprits = np.full(findings.significant.shape, -1)
    for j, contrast in enumerate(design.contrasts):
        waiting = np.flatnonzero(findings.significant[:, j])
        for seen, log in trial.cells(findings.significant[:, j]):
            which, waiting = np.split(waiting, [len(seen)])
            evidence = findings.z[:, which, j]
            culprits[which, j] = resting_on_one(seen, log, evidence, design.matrix, contrast, design.subjects, library)
    names = study.table.sample_ids
    if design.subjects is not None and study.subjects is not None:
        names = study.subjects[np.unique(design.subjects.codes, return_index=True)[1]].tolist()
    return sum(
        trial.add(Outcome("without", names[unit], culprits == unit, culprits == unit))
        for unit in np.unique(culprits[culprits >= 0])
    )


def resting_on_one(
    seen: np.ndarray,
    log: np.ndarray,
    evidence: np.ndarray,
    matrix: np.ndarray,
    contrast: np.ndarray,
    subjects: Subjects | None,
    library: np.ndarray,
) -> np.ndarray:
    """Findings: the subject, or else the sample, without which under `MOST_KEPT` of the effect is left; or -1.

    `seen` and `log` are findings x samples, and `evidence` stacks the z of abundance and of presence. Each of the two
    is fitted by least squares, b = sum of w_i y_i, and the effect is the sum over both of z b / se(b). The unit whose
    residuals e add most to it, by w_i e_i / (1 - leverage_i) (Belsley, Kuh and Welsch, 1980), is left out, and both are
    fitted again; what cannot be estimated then is gone. Of units that add as much, the one with most reads is taken.
    """
    units = subjects or Subjects(np.arange(len(matrix)))
    parts = ((seen, log), (np.ones(seen.shape), seen))
    scales, whole, added = [], np.zeros(len(seen)), np.zeros((len(seen), len(units)))
    for z, (weights, y) in zip(np.nan_to_num(evidence), parts, strict=True):
        regression = LeastSquares(weights, matrix, subjects)
        coefficients, residuals = regression.fit(y)
        spread = (weights * residuals * regression.centre(residuals)).sum(axis=1) / regression.df
        se = np.sqrt(np.maximum(spread, 1e-6) * (contrast @ regression.inverse @ contrast))
        scales.append(z / se * regression.estimable(contrast))
        whole += scales[-1] * (coefficients @ contrast)
        pulls = weights * regression.pull(contrast) * residuals * regression.inflation**2
        added += scales[-1][:, None] * units.sum(pulls)
    most = (added / np.maximum(whole, 1e-9)[:, None] + 1e-7 * units.sum(library) / library.sum()).argmax(axis=1)

    left, others = np.zeros(len(seen)), units.codes != most[:, None]
    for scale, (weights, y) in zip(scales, parts, strict=True):
        regression = LeastSquares(weights * others, matrix, subjects)
        left += scale * regression.estimable(contrast) * (regression.fit(y)[0] @ contrast)
    return np.where((whole > 0) & (left < (MOST_KEPT - 1e-6) * whole), most, -1)
