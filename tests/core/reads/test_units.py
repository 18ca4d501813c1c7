"""Counts come back from scaled tables where they are proved or declared, and only there."""

import numpy as np
import pytest
from scipy import sparse

from q2_ifaa.core import estimate
from q2_ifaa.core.reads.recovery import recover_reads
from q2_ifaa.simulate import simulate

STUDY = simulate(40, 300, depth=5000, depth_gap=4, seed=1)
COUNTS = STUDY.table.to_numpy(float).T
DEPTH = COUNTS.sum(axis=0)
SHARES = COUNTS / DEPTH
RNG = np.random.RandomState(0)
RAREFIED = np.array([RNG.multinomial(1000, shares) for shares in SHARES.T], dtype=float).T
DEEP = np.rint(COUNTS * RNG.uniform(900, 1100, COUNTS.shape))  # no value is near one read
PROFILE = SHARES * RNG.lognormal(0, 0.7, COUNTS.shape)
PROFILE /= PROFILE.sum(axis=0)


def recover(table, *arguments, **options):
    return recover_reads(sparse.csr_matrix(table), np.ones((table.shape[1], 1)), *arguments, **options)


@pytest.mark.parametrize("kind", ["auto", "proportions"])
@pytest.mark.parametrize(
    ("table", "counts", "depth"),
    [
        (SHARES, COUNTS, DEPTH),
        (100 * SHARES[:200], COUNTS[:200], DEPTH),
        (SHARES.round(5), COUNTS, DEPTH),
        (SHARES.astype(np.float32).astype(float), COUNTS, DEPTH),
        (100 * np.vectorize(lambda x: float(f"{x:.7g}"))(SHARES) / 0.9, COUNTS, DEPTH),
        (np.rint(1e6 * SHARES), COUNTS, DEPTH),
        (RAREFIED / 1000, RAREFIED, np.full(40, 1000.0)),
        (DEEP / DEEP.sum(axis=0), DEEP, DEEP.sum(axis=0)),
        (SHARES, 2 * COUNTS, 2 * DEPTH),
        (SHARES, COUNTS, np.rint(DEPTH * RNG.uniform(1.1, 2, 40))),
        (SHARES, COUNTS, np.append(DEPTH[:-1], 12345)),
    ],
    ids=["plain", "filtered", "rounded", "single", "digits", "million", "rarefied", "deep", "even", "raw", "a slip"],
)
def test_proportions_with_depth_give_back_the_counts_exactly(table, counts, depth, kind):
    reads = recover(table, depth, kind)
    assert (reads.kind, reads.approximate) == ("restored", False)
    np.testing.assert_array_equal(reads.values.toarray(), counts)


@pytest.mark.parametrize(
    ("table", "counts"),
    [(RAREFIED / 1000, RAREFIED), (COUNTS * (COUNTS >= 20) / DEPTH, COUNTS * (COUNTS >= 20)), (2 * COUNTS, COUNTS)],
    ids=["rarefied", "filtered at 20", "doubled"],
)
def test_a_step_is_found_without_depth(table, counts):
    reads = recover(table)
    assert (reads.kind, reads.approximate) == ("restored", False)
    np.testing.assert_array_equal(reads.values.toarray(), counts)


def test_one_blank_does_not_decide_how_the_table_is_read():
    table = np.column_stack([SHARES, np.append([0.5, 0.5], np.zeros(298))])
    assert not recover(table).approximate


@pytest.mark.parametrize("depth", [None, np.rint(RNG.uniform(5e6, 5e7, 40))], ids=["alone", "with depth"])
@pytest.mark.parametrize("decimals", [6, 7, 8])
def test_the_rounding_of_a_profile_is_no_read(decimals, depth):
    rounded = np.round(PROFILE * RNG.uniform(0.02, 0.05, 40) ** (decimals == 8), decimals)
    for table in (rounded, rounded / rounded.sum(axis=0)):
        assert recover(table, depth).sure_from > 0


def test_a_profile_that_was_multiplied_by_its_depth_is_still_a_profile():
    depth = np.rint(RNG.uniform(1e7, 5e7, 40))
    assert recover(np.rint(PROFILE * depth)[:280] / depth, depth).sure_from > 0


def test_whole_numbers_are_counts_unless_type_or_user_say_otherwise():
    per_million = np.rint(1e6 * PROFILE)
    assert recover(per_million).kind == "counts"
    assert recover(per_million, relative=True).sure_from > 0
    assert recover(COUNTS, kind="profile").sure_from > 0


@pytest.mark.parametrize("table", [COUNTS + 1, 3 * COUNTS])
def test_declared_counts_stay_as_they_are(table):
    np.testing.assert_array_equal(recover(table, kind="counts").values.toarray(), table)


def test_declared_proportions_that_were_rounded_too_far_are_marked():
    reads = recover(SHARES.round(3), DEPTH, "proportions")
    assert reads.approximate
    np.testing.assert_allclose(reads.values.sum(axis=0).A1, DEPTH, rtol=0.02)


def test_the_record_says_that_depth_gave_the_counts():
    told = STUDY.metadata.assign(reads=DEPTH)
    notes = estimate(STUDY.table.div(DEPTH, axis=0), told, test=["group"], depth="reads")[1].run["diagnostics"]["notes"]
    assert [note for note in notes if "'reads'" in note] == [
        "The table holds scaled counts; the counts were recovered from `depth` column 'reads'."
    ]


def test_depth_in_millions_cannot_give_counts():
    told = STUDY.metadata.assign(reads=DEPTH / 1e6)
    with pytest.raises(ValueError, match="not thousands or millions"):
        estimate(STUDY.table.div(DEPTH, axis=0), told, test=["group"], depth="reads", table_kind="proportions")
