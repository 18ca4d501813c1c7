import numpy as np
from scipy import sparse

from q2_ifaa.core.reads import Reads, draw, expect, expect_sums

LOG_KEEP = np.array([0, -0.5, -1, -2.0])


def reads_of(counts):
    return Reads(sparse.csr_matrix(counts * 1.0), np.ones(4), "counts", (0, 0, 0, 1.0))


def test_the_expectation_of_sums_is_near_the_mean_of_many_draws():
    rng = np.random.default_rng(0)
    counts = rng.integers(3, 25, (12, 4)) * (rng.random((12, 4)) < 0.8)
    members = sparse.csr_matrix(np.kron(np.eye(3), np.ones(4)))
    sums = np.array([(members @ draw(reads_of(counts), LOG_KEEP, rng)).toarray() for _ in range(2000)])
    ours = expect_sums(reads_of(counts), members, LOG_KEEP)
    np.testing.assert_allclose(ours.seen, (sums > 0).mean(axis=0), atol=0.03)
    np.testing.assert_allclose(ours.log, np.nanmean(np.log(np.where(sums > 0, sums, np.nan)), axis=0), atol=0.05)


def test_a_sum_of_one_feature_is_that_feature():
    reads = reads_of(np.array([[3, 0, 9, 40], [500, 4, 0, 3]]))
    ours, own = expect_sums(reads, sparse.eye(2, format="csr"), LOG_KEEP), expect(reads, np.arange(2), LOG_KEEP)
    for name in ("seen", "log", "spread", "probe_seen", "probe_fall"):
        np.testing.assert_allclose(getattr(ours, name), getattr(own, name), atol=1e-9)
