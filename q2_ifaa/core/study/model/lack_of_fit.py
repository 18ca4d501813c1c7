"""The F test of whether further columns would fit the commonest features' centred log counts better."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from ...numerics import Subjects
from .design import Design

FEATURES_TRIED = 200  # the commonest; enough to see a batch, at no cost on a large table
SURE = 1e-4  # the p value under which a feature is off the line: chance gives 0.02 such features


@dataclass(frozen=True)
class _Fit:
    """Of one feature, on the samples that show it. With `subjects`, each has a mean of its own."""

    used: np.ndarray  # samples, bool
    subjects: Subjects | None
    model: np.ndarray  # columns x all samples
    whitening: np.ndarray  # makes orthonormal rows of the model's, without keeping those for every feature
    residuals: np.ndarray

    @classmethod
    def of(cls, y: np.ndarray, used: np.ndarray, model: np.ndarray, subjects: Subjects | None) -> _Fit:
        subjects = subjects and subjects.take(used)
        y, own = (_among(values, used, subjects) for values in (y, model))
        turn, sizes, basis = np.linalg.svd(own, full_matrices=False)
        kept = sizes > 1e-9 * max(sizes[0], 1)
        return cls(used, subjects, model, (turn[:, kept] / sizes[kept]).T, y - basis[kept] @ y @ basis[kept])

    def p(self, freer: np.ndarray) -> float:
        if len(self.residuals) <= len(freer):
            return 1
        freer, own = (_among(values, self.used, self.subjects) for values in (freer, self.model))
        left = freer - freer @ own.T @ self.whitening.T @ self.whitening @ own
        _, sizes, basis = np.linalg.svd(left, full_matrices=False)
        gains = basis[sizes > 1e-7 * max(float(np.linalg.norm(freer)), 1)] @ self.residuals
        df = len(self.residuals) - len(self.whitening) - len(gains) - len(self.subjects or ())
        if not len(gains) or df < 1 or (rest := self.residuals @ self.residuals - gains @ gains) < 1e-9:
            return 1
        return special.fdtrc(len(gains), df, gains @ gains / len(gains) / (rest / df))


@dataclass(frozen=True)
class LackOfFit:
    """Fits each feature to the design once, however many columns are tried."""

    table: sparse.csr_matrix  # features x samples
    design: Design

    def features_off_line(self, freer: np.ndarray) -> int:
        """The number of features that the `freer` rows clearly fit better."""
        if self.design.wide:
            return 0
        subjects = self.design.subjects
        if subjects is not None and np.allclose(subjects.centre(freer), 0):  # then only subjects are independent
            fits, freer = self._of_subjects, subjects.mean(freer)
        else:
            fits = self._of_samples
        return sum(int(fit.p(freer) < SURE) for fit in fits)

    @cached_property
    def _logs(self) -> tuple[np.ndarray, np.ndarray]:
        """Less each feature's mean, and then each sample's median; and where they are seen."""
        dense = self.table[np.argsort(-np.diff(self.table.indptr), kind="stable")[:FEATURES_TRIED]].toarray()
        dense = dense[dense.any(axis=1)]
        seen = dense > 0
        logs = np.log(dense, where=seen, out=np.zeros_like(dense))
        logs -= logs.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)
        return logs - np.ma.median(np.ma.masked_array(logs, ~seen), axis=0).filled(0), seen

    @cached_property
    def _of_samples(self) -> list[_Fit]:
        model, subjects = self.design.matrix.T, self.design.subjects
        return [_Fit.of(row, used, model, subjects) for row, used in zip(*self._logs, strict=True)]

    @cached_property
    def _of_subjects(self) -> list[_Fit]:
        (logs, seen), subjects = self._logs, self.design.subjects
        assert subjects is not None
        means, model = subjects.mean(logs * seen, seen), subjects.mean(self.design.matrix.T)
        return [_Fit.of(row, used, model, None) for row, used in zip(means, subjects.sum(seen * 1.0) > 0, strict=True)]


def _among(values: np.ndarray, used: np.ndarray, subjects: Subjects | None) -> np.ndarray:
    return values[..., used] if subjects is None else subjects.centre(values[..., used])
