"""What sums of features would hold had each sample been sequenced less deeply.

Where every read is reported, a thinned sum is a sum of thinned counts. Under a detection limit it is not: ten features
of 3 reads each vanish at a tenth of the depth, while one of 30 stays. There each is thinned and cut off first.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .recovery import Reads
from .thinning import Thinned, cell_moments


def expect_sums(reads: Reads, members: sparse.csr_matrix, log_keep: np.ndarray) -> Thinned:
    """Thinning's expectation of `members` (sums x features: weights) times the reads.

    A sum is seen unless all its cells are lost. Its mean and variance are those of its cells, added; each of them, and
    the sum, is taken to be log-normal where it is seen (Fenton, 1960). So a sum of one cell is that cell.
    """
    used = np.unique(members.indices)
    block, members = reads.values[used], members[:, used]

    def added(weights: sparse.csr_matrix, data: np.ndarray) -> np.ndarray:
        return (weights @ sparse.csr_matrix((data, block.indices, block.indptr), shape=block.shape)).toarray()

    def summed(seen: np.ndarray, log: np.ndarray, spread: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        chance = -np.expm1(added(members.sign(), np.log1p(-np.minimum(seen, 1 - 1e-16))))
        means, squares = seen * np.exp(log + spread / 2), seen * np.exp(2 * (log + spread))
        mean, variance = added(members, means), added(members.power(2), squares - means**2)
        shown = chance > 1e-12
        log_spread = np.log(np.maximum((1 + variance / np.where(shown, mean, 1) ** 2) * chance, 1))
        log_mean = np.log(np.where(shown, mean, 1) / np.where(shown, chance, 1))
        return chance * shown, np.maximum(log_mean - log_spread / 2, 0), log_spread

    (seen, log, spread), (probe_seen, probe_log, _) = (summed(*cells) for cells in cell_moments(reads, block, log_keep))
    return Thinned(seen, log, seen * spread, probe_seen, probe_seen * (log - probe_log), -np.expm1(log_keep))
