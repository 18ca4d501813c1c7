"""Sums, means and permutations that respect repeated samples."""

from __future__ import annotations

import numpy as np
from scipy import sparse

MINOR_SHARE = 0.2  # of a term's information: dropping this much widens its error by about a tenth
FEW_SUMS = 32  # per entry of a column: up to here a dense product is quicker than a sparse one


def summing(entries: np.ndarray, rows: np.ndarray, shape: tuple[int, int]) -> np.ndarray | sparse.csc_matrix:
    """A matrix with as many `entries` in each column, in those `rows`."""
    each = len(rows) // shape[1]
    matrix = sparse.csc_matrix((entries, rows, np.arange(shape[1] + 1) * each), shape=shape)
    return matrix.toarray() if shape[0] <= FEW_SUMS * each else matrix


class Subjects:
    """Which samples belong together. Methods work along the last axis, which runs over samples."""

    def __init__(self, labels: np.ndarray, *outer: np.ndarray | None) -> None:
        """`outer` label ever larger clusters, such as cages, that whole subjects lie in."""
        self.levels: tuple[Subjects, ...] = (self, *(Subjects(larger) for larger in outer if larger is not None))
        _, self.codes, self.sizes = np.unique(labels, return_inverse=True, return_counts=True)
        self._members = summing(np.ones(len(labels), np.float32), self.codes, (len(self.sizes), len(labels)))

    def __len__(self) -> int:
        return len(self.sizes)

    def take(self, samples: np.ndarray) -> Subjects:
        """The clusters of these samples, numbered in the order in which they first appear among them."""
        found = (np.unique(level.codes[samples], return_index=True, return_inverse=True) for level in self.levels)
        return Subjects(*(first[codes] for _, first, codes in found))

    def sum(self, values: np.ndarray) -> np.ndarray:
        flat = values.reshape(-1, values.shape[-1])
        return (self._members @ flat.T).T.reshape(*values.shape[:-1], len(self))

    def mean(self, values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        if weights is None:
            return self.sum(values) / self.sizes
        return self.sum(values * weights) / np.maximum(self.sum(weights), 1e-12)

    def centre(self, values: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """Each value less its subject's mean."""
        return values - self.mean(values, weights)[..., self.codes]

    def within_shares(self, values: np.ndarray) -> np.ndarray:
        """The share of each row's variance that lies within subjects."""
        return self.centre(values).var(axis=-1) / np.maximum(values.var(axis=-1), 1e-300)

    def within_information(self, values: np.ndarray) -> np.ndarray:
        """The share of the information on each centred row's slope that lies within subjects.

        That is for subjects that differ as much as their own samples do.
        """
        within = (self.centre(values) ** 2).sum(axis=-1)
        between = self.mean(values) ** 2 @ (self.sizes / (1 + self.sizes))
        return within / np.maximum(within + between, 1e-300)

    def shuffle_within(self, rng: np.random.Generator, n_permutations: int) -> np.ndarray:
        """Permutations x samples: orders in which every sample stays with its subject."""
        orders = np.empty((n_permutations, len(self.codes)), dtype=np.intp)
        orders[:, np.argsort(self.codes, kind="stable")] = np.argsort(self.codes + rng.random(orders.shape), axis=1)
        return orders
