import numpy as np
import pytest
from scipy import sparse

from q2_ifaa.core import estimate
from q2_ifaa.core.reads.detection import find_detection
from q2_ifaa.core.reads.recovery import recover_reads
from q2_ifaa.simulate import simulate

COUNTS = simulate(40, 300, depth=5000, depth_gap=4, seed=1).table.to_numpy(float).T
DENOISED = COUNTS * (COUNTS > 2)


def recover(table):
    return recover_reads(sparse.csr_matrix(table), np.ones((table.shape[1], 1)))


def test_counts_are_left_as_they_are():
    reads = recover(COUNTS)
    assert (reads.kind, reads.limit, reads.pseudocount) == ("counts", 1, False)
    assert (reads.values.toarray() == COUNTS).all()


@pytest.mark.parametrize(
    ("table", "counts"),
    [
        (COUNTS / COUNTS.sum(axis=0), COUNTS),
        (100 * DENOISED / DENOISED.sum(axis=0), DENOISED),
        (COUNTS + 1, COUNTS),
        (COUNTS + 0.5, COUNTS),
        (np.where(COUNTS > 0, COUNTS, 0.5), COUNTS),
        ((COUNTS + 1) / (COUNTS + 1).sum(axis=0), COUNTS),
    ],
    ids=["proportions", "denoised percentages", "plus 1", "plus 0.5", "zeros replaced", "proportions of plus 1"],
)
def test_counts_are_recovered_exactly(table, counts):
    reads = recover(table)
    assert reads.kind == "restored"
    assert (reads.values.toarray() == counts).all()


@pytest.mark.parametrize(
    "table", [np.round(COUNTS / COUNTS.sum(axis=0), 7), np.round(1e6 * COUNTS / COUNTS.sum(axis=0))]
)
def test_counts_are_recovered_closely_from_rounded_proportions(table):
    reads = recover(table)
    assert reads.kind == "restored"
    np.testing.assert_allclose(reads.values.toarray(), COUNTS, rtol=0.01)


def test_values_that_never_were_counts_are_continuous():
    assert recover(COUNTS * np.random.default_rng(0).uniform(1, 5, (len(COUNTS), 1))).kind == "continuous"


def test_large_counts_without_zeros_are_counts():
    table = simulate(30, 50, absent=0, spread=0.5, depth=1_000_000).table.to_numpy(float).T
    assert recover(table).kind == "counts"


def test_scaled_counts_are_told_from_drawn_ones():
    rng = np.random.default_rng(0)
    drawn = rng.poisson(rng.uniform(200, 5000, (60, 1)), (60, 30)) * 1.0
    assert (recover(drawn).kind, recover(drawn // 30).kind) == ("counts", "rounded")


def test_a_deep_table_has_no_detection_limit():
    table = simulate(n_features=60, changed=16 / 60, spread=0.5, absent=0.1).table
    assert recover(table.to_numpy(float).T).sure_limit <= table[table > 0].min().min()


def test_a_sharp_detection_limit_is_found():
    assert recover(DENOISED).detection == (0, 0, 0, 1)


def test_a_denoiser_that_misses_low_counts_is_found():
    kept = np.random.default_rng(0).random(COUNTS.shape) < (COUNTS - 1) / 8
    reads = recover(COUNTS * kept)
    np.testing.assert_allclose(reads.detection[:9], np.clip((np.arange(9) - 1) / 8, 0, 1), atol=0.25)
    assert 7 <= reads.sure_limit <= 12


def test_the_notes_tell_the_tables_own_limit_from_one_that_thinning_raised():
    study = simulate(40, 300, depth=5000, depth_gap=10, seed=1)
    table = study.table * (np.random.RandomState(0).rand(40, 300) < (study.table - 1) / 8)
    notes = " ".join(estimate(table, study.metadata, test=["group"], n_permutations=4)[1].run["diagnostics"]["notes"])
    assert "Counts under 2 are missing or scarce" in notes and "the limit was raised to 10." in notes


def test_a_sharp_limit_is_found_in_a_shallow_table_whose_counts_taper_off():
    counts = np.random.RandomState(0).negative_binomial(0.3, 0.05, 30_000)
    assert find_detection(counts[counts > 1]) == (0, 0, 1)


@pytest.mark.parametrize("share", [0.05, 0.2])
def test_stray_singletons_do_not_hide_a_limit(share):
    strays = (COUNTS == 1) & (np.random.default_rng(0).random(COUNTS.shape) < share)
    assert recover(COUNTS * ((COUNTS > 1) | strays)).limit == 2
