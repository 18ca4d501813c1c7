"""Percentages from a marker-gene profiler."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from q2_ifaa.core import estimate
from q2_ifaa.core.reads.profiles import find_limits
from q2_ifaa.simulate import simulate

from ..spoilt import found, run, warned


def profile(seed, trimmed, **options):
    """Coverage by a cut-off of three reads or, as MetaPhlAn has it, by a trimmed mean over markers."""
    study, rng = simulate(100, 200, noise=1.2, depth=20_000, seed=seed, **options), np.random.default_rng(seed)
    hits, lengths = study.table.to_numpy(), rng.lognormal(0, 0.7, 200)
    coverage = np.where(hits >= 3, hits, 0) / lengths
    if trimmed:
        coverage = np.sort(rng.multinomial(hits, np.full(20, 0.05)))[..., 4:16].mean(axis=2) / lengths
    percent = pd.DataFrame(100 * coverage / coverage.sum(axis=1, keepdims=True), study.table.index, study.table.columns)
    study.metadata["reads"] = np.rint(hits.sum(axis=1) / rng.uniform(0.01, 0.04, 100))
    return percent.round(5), study.metadata, lengths, coverage.sum(axis=1)


def test_each_features_floor_and_each_samples_depth_are_found():
    table, metadata, lengths, totals = profile(0, trimmed=False, depth_gap=4)
    matrix = np.column_stack([np.ones(100), metadata["group"] == "treated"])
    limits = find_limits(sparse.csr_matrix(table.T), matrix, None, np.ones(200, dtype=bool))
    near_limit = (table > 0).mean().between(0.2, 0.6).to_numpy()
    assert np.corrcoef(limits.depths, np.log(totals))[0, 1] > 0.93
    assert np.corrcoef(limits.floors[near_limit], -np.log(lengths[near_limit]))[0, 1] > 0.7


def test_a_sample_of_few_features_is_not_taken_for_a_shallow_one():
    table = profile(0, trimmed=False)[0]
    table.iloc[:10] = table.iloc[:10].where(table.iloc[:10].rank(axis=1, ascending=False) <= 4, 0)
    depths = find_limits(sparse.csr_matrix(table.T), np.ones((100, 1)), None, np.ones(200, dtype=bool)).depths
    assert np.abs(depths[:10] - depths[10:].mean()).max() < 2


@pytest.mark.parametrize("trimmed", [False, True])
@pytest.mark.parametrize("depth", [None, "reads"])
def test_a_depth_gap_gives_no_false_findings(trimmed, depth):
    drawn = (profile(seed, trimmed, changed=0, depth_gap=5)[:2] for seed in range(6))
    runs = [estimate(*study, test=["group"], depth=depth, n_permutations=4)[1] for study in drawn]
    assert {coefficients.run["table_kind"] for coefficients in runs} == {"continuous"}
    # Without `depth`, a blurred edge hides a fifth of the gap. The run warns of that, and docs/limits.md has the rate.
    blind = trimmed and depth is None
    assert sum(coefficients.table["significant"].sum() for coefficients in runs) <= 1 + blind
    assert all(("depth_approximate" in str(c.run["diagnostics"]["warnings"])) == (depth is None) for c in runs)
    assert np.mean([c.run["diagnostics"]["terms"][0]["depth_gap"] for c in runs]) == pytest.approx(np.log(5), abs=0.4)


def bracken(seed, spread):
    """Counts that were filtered, and then scaled by feature."""
    study = simulate(120, 200, changed=0, noise=1.2, depth=30_000, depth_gap=5, seed=seed)
    factors = np.exp(np.random.default_rng(seed).exponential(spread, 200))
    return np.rint(study.table.where(study.table >= 10, 0) * factors), study.metadata


@pytest.mark.parametrize(("spread", "kind"), [(0, "auto"), (1, "profile")])
def test_filtered_counts_give_no_false_findings(spread, kind):
    runs = [estimate(*bracken(seed, spread), test=["group"], n_permutations=4, table_kind=kind)[1] for seed in range(5)]
    assert (
        sum(each.table["significant"].sum() for each in runs) <= 5
    )  # with one limit for all features there are hundreds
    assert "seems_a_profile" not in [w["code"] for each in runs for w in each.run["diagnostics"]["warnings"]]


def test_whole_numbers_that_seem_a_profile_stay_counts_with_a_warning():
    record = estimate(*bracken(0, 1), test=["group"], n_permutations=4)[1].run
    assert record["table_kind"] == "counts"
    assert "seems_a_profile" in [warning["code"] for warning in record["diagnostics"]["warnings"]]


@pytest.mark.parametrize("change", ["divided by the sums", "rare features removed", "both"])
def test_a_profile_written_otherwise_gives_the_same_result(change):
    table, metadata, *_ = profile(0, trimmed=True, depth_gap=3, spread=3)
    table = (table / 5).round(5)  # so that its lowest values are a few steps of the rounding
    other = table if change == "divided by the sums" else table.loc[:, (table > 0).mean() >= 0.05]
    other = other if change == "rare features removed" else other.div(other.sum(axis=1), axis=0)
    first, second = (estimate(t, metadata, test=["group"], n_permutations=4)[1] for t in (table, other))
    assert first.run["profile"] and second.run["profile"]
    first, second = (result.table.query("significant").set_index("feature_id")["lfc"] for result in (first, second))
    assert len(first) > 10
    pd.testing.assert_series_equal(first, second, atol=0.02)


def test_depth_beside_counts_is_noted_and_changes_nothing():
    study = simulate(40, 30)
    told, plain = (estimate(study.table, study.metadata, test=["group"], depth=name)[1] for name in ("age", None))
    pd.testing.assert_frame_equal(told.table, plain.table)
    assert any("'age' was not needed" in note for note in told.run["diagnostics"]["notes"])


@pytest.mark.parametrize(("floor", "depth"), [(2000, 1_000_000), (15, 10_000)], ids=["genomes", "genes"])
@pytest.mark.parametrize("absent", [0, 0.2])
def test_a_threshold_on_coverage_is_noticed_and_its_cure_ends_the_false_findings(floor, depth, absent):
    study = simulate(60, 150, changed=0, absent=absent, noise=1.2, depth=depth, depth_gap=5)
    table = study.table.where(study.table >= np.random.default_rng(0).lognormal(np.log(floor), 0.5, 150), 0)
    result, uncut = (run(each, study.metadata[["group"]]) for each in (table, study.table))
    cured = run(table, study.metadata[["group"]], **warned(result)["seems_a_profile"]["cure"])
    assert len(found(cured)) <= 1 and not warned(uncut)
