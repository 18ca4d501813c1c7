"""Findings that rest on one sample, or on one subject."""

from __future__ import annotations

import numpy as np

from ..numerics import LeastSquares, Subjects
from .explained import MOST_KEPT
from .features import matched
from .findings import Verdict
from .trial import Trial


def single_units(trial: Trial) -> int:
    """The number of findings that rest on one subject, or without subjects on one sample."""
    findings, study, (anchor, rows) = trial.findings, trial.study, trial.found_rows
    design, library = study.design, anchor.observed.library
    culprits = np.full(findings.significant.shape, -1)
    for j, contrast in enumerate(design.contrasts):
        waiting = np.flatnonzero(findings.significant[:, j] & (rows >= 0))
        for seen, log in matched(anchor, rows[waiting]):
            which, waiting = np.split(waiting, [len(seen)])
            evidence = findings.z[:, which, j]
            culprits[which, j] = resting_on_one(seen, log, evidence, design.matrix, contrast, design.subjects, library)
    names = study.table.sample_ids
    if design.subjects is not None and study.subjects is not None:
        names = study.subjects[np.unique(design.subjects.codes, return_index=True)[1]].tolist()
    return sum(
        trial.add(Verdict("without", names[unit], culprits == unit, culprits == unit))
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

    `seen` and `log` are findings x samples, and `evidence` stacks the z of abundance and of presence. Each of the
    two is fitted by least squares, b = sum of w_i y_i, and they count by their z^2. The unit whose residuals e add most
    to b, by w_i e_i / (1 - leverage_i) (Belsley, Kuh and Welsch, 1980), is left out, and both are fitted again. An
    effect that cannot be estimated without it is gone. Of units that add as much, the one with most reads is taken.
    """
    n = len(matrix)
    units = subjects or Subjects(np.arange(n))
    parts = ((seen, log), (np.ones(seen.shape), seen))
    shares, added, estimates = np.nan_to_num(evidence) ** 2, np.zeros((len(seen), len(units))), []
    for share, (weights, y) in zip(shares, parts, strict=True):
        regression = LeastSquares(weights, matrix, subjects)
        coefficients, residuals = regression.fit(y)
        estimate = coefficients @ contrast
        share *= regression.estimable(contrast) & (np.abs(estimate) > 1e-9)
        estimates.append(np.where(share > 0, estimate, 1))
        pulls = weights * regression.pull(contrast) * residuals * regression.inflation**2
        added += units.sum(pulls) * (share / estimates[-1])[:, None]
    total = np.maximum(shares.sum(axis=0), 1e-12)
    most = (added / total[:, None] + 1e-7 * units.sum(library) / library.sum()).argmax(axis=1)

    kept, others = np.zeros(len(seen)), units.codes != most[:, None]
    for share, estimate, (weights, y) in zip(shares, estimates, parts, strict=True):
        regression = LeastSquares(weights * others, matrix, subjects)
        kept += share * regression.estimable(contrast) * (regression.fit(y)[0] @ contrast) / estimate
    return np.where((kept / total < MOST_KEPT - 1e-6) & (shares.sum(axis=0) > 0), most, -1)
