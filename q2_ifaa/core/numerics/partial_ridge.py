"""Bootstrap Lasso + Partial Ridge (Liu, Xu and Li, 2020), for every feature of a block at once."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .clusters import Subjects
from .linalg import RIDGE, row_dots
from .parallel import blocks
from .penalties import descend, to_correlations
from .regression import LeastSquares

RESAMPLED_AT_ONCE = 300_000  # coefficients


class PartialRidge(LeastSquares):
    """Select columns for `y` by lasso, then refit with a ridge of 1/n on the unselected ones only.

    The coefficient being reported always counts as selected, so that none is shrunk towards 0.
    Residuals are those of least squares on the selected columns, since the ridge fit interpolates.
    """

    def __init__(
        self,
        seen: np.ndarray,
        matrix: np.ndarray,
        subjects: Subjects | None,
        y: np.ndarray,
        free: np.ndarray | None = None,
        prior: np.ndarray | None = None,
    ) -> None:
        """`free` (columns, bool) are never penalised; by default that is the intercept alone."""
        super().__init__(np.broadcast_to(seen, y.shape), matrix, subjects, prior=prior)
        p = matrix.shape[1]
        self._free = free = np.arange(p) == 0 if free is None else free
        self._level = float(np.sqrt(2 * np.log(max(p, 3))))
        on_free = self.gram[:, free]
        self._explained = np.linalg.solve(on_free[:, :, free] + RIDGE * len(matrix) * np.eye(free.sum()), on_free)
        self._correlations, self._scale = to_correlations(self.gram - on_free.transpose(0, 2, 1) @ self._explained)
        self._scale[:, free] = 0
        moments = self.moments(y)[:, None]
        self._refit(np.broadcast_to(free, (len(y), p)))
        for _ in range(3):  # the penalty follows the noise, which each refit measures better
            residuals = self.fit(y)[1]
            self._sigma = np.sqrt(row_dots(self.weights * residuals, self.centre(residuals)) / self.df) + 1e-9
            self._refit(self._select(moments)[:, 0])

    def _select(self, moments: np.ndarray, rows: slice = slice(None)) -> np.ndarray:
        """Features x responses x columns, bool: the free columns and the lasso's choice."""
        centred = moments - moments[..., self._free] @ self._explained[rows]
        scores = (centred * (self._scale / self._sigma[:, None])[rows, None]).astype(np.float32)
        return self._free | (descend(self._correlations[rows], scores, self._level, "lasso", tolerance=0.01) != 0)

    def _refit(self, selected: np.ndarray) -> None:
        self.selected = selected
        order, used = _first_true(selected)
        features = np.arange(len(selected))[:, None, None]
        at = (features, order[:, :, None], order[:, None, :])
        self.fitting = np.zeros_like(self.gram)
        self.fitting[at] = _masked_inverse(self.gram[at], used)
        rank = np.rint(np.einsum("kij,kij->k", self.fitting, self.gram))
        self.df = np.maximum(self.weights.sum(axis=1) - rank, 1e-6)

    @cached_property
    def inverse(self) -> np.ndarray:
        ridge = np.where(self.selected, RIDGE * len(self.matrix), 1.0)
        inverse = np.linalg.inv(self.gram + ridge[:, :, None] * np.eye(ridge.shape[1]))
        # Sherman-Morrison: row j as it would be with the ridge lifted from column j.
        return inverse / np.maximum(1 - ridge * np.einsum("kii->ki", inverse), 1e-9)[:, :, None]

    @cached_property
    def leverage(self) -> np.ndarray:
        return self.weights * self.own_part * self.regressors.quadratic_forms(self.fitting)

    def estimable(self, contrast: np.ndarray) -> np.ndarray:
        """Features, bool: not where the selected columns fix one of the contrast's, so that only `RIDGE` holds it."""
        held = RIDGE * len(self.matrix) * np.einsum("kii->ki", self.inverse)[:, contrast != 0]
        return (np.abs(held) < 1e-4).all(axis=1)

    def bootstrap(self, y: np.ndarray, signs: np.ndarray) -> Iterator[np.ndarray]:
        """For a few features at a time, x resamples x columns: coefficients after flipping the residuals.

        `signs` (samples x resamples) must be the same throughout each cluster.
        """
        coefficients, residuals = self.fit(y)
        pushes = self.weights * self.centre(residuals) * self.inflation
        for rows in blocks(len(y), self.matrix.shape[1] * sum(signs.shape), RESAMPLED_AT_ONCE):
            moments = (pushes[rows, None] * self.matrix.T) @ signs + self.gram[rows] @ coefficients[rows, :, None]
            moments = moments.transpose(0, 2, 1)
            yield self._partial_ridge(self.gram[rows], moments, self._select(moments, rows))

    @staticmethod
    def _partial_ridge(gram: np.ndarray, moments: np.ndarray, selected: np.ndarray) -> np.ndarray:
        """Lifting the ridge from a few columns is a small correction to the full ridge fit, whose inverse is shared."""
        identity = np.eye(moments.shape[-1])
        ridge_inverse = np.linalg.inv(gram + identity)
        information, ridge_fit = identity - ridge_inverse, moments @ ridge_inverse
        result = np.empty_like(moments)
        sizes = selected.sum(axis=-1)
        for size in np.unique(sizes):
            feature, resample = np.nonzero(sizes == size)
            order = np.nonzero(selected[feature, resample])[1].reshape(-1, size)
            # Most resamples of a feature select alike, and those share all but the last products.
            first, alike = _distinct_rows(np.column_stack([feature, order]))
            rows = information[feature[first, None], order[first]]
            inverse = np.linalg.inv(np.take_along_axis(rows, order[first, None], axis=2) + 1e-9 * np.eye(size))
            lifts = inverse @ rows
            left = np.maximum(np.einsum("kii->ki", information)[feature[first]] - (lifts * rows).sum(axis=1), 1e-9)
            fit = ridge_fit[feature, resample]
            own = np.take_along_axis(fit, order, axis=1)
            estimates = (fit - np.einsum("ns,nsp->np", own, lifts[alike])) / left[alike]
            np.put_along_axis(estimates, order, np.einsum("ns,nst->nt", own, inverse[alike]), axis=1)
            result[feature, resample] = estimates
        return result


def _distinct_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The position of one of each distinct row, and which of those each row equals."""
    order = np.lexsort(rows.T.astype(np.min_scalar_type(rows.max())))
    new = np.concatenate([[True], np.diff(rows[order], axis=0).any(axis=1)])
    alike = np.empty(len(rows), dtype=np.intp)
    alike[order] = np.cumsum(new) - 1
    return order[new], alike


def _first_true(selected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's true positions, padded with others to one length, and which of them are true."""
    order = np.argsort(~selected, axis=1, kind="stable")[:, : selected.sum(axis=1).max()]
    return order, np.take_along_axis(selected, order, axis=1)


def _masked_inverse(gram: np.ndarray, used: np.ndarray) -> np.ndarray:
    both = used[:, :, None] & used[:, None, :]
    return np.linalg.inv(gram * both + np.where(used, 1e-8, 1)[:, :, None] * np.eye(used.shape[1])) * both
