"""What is expected of each row, against draws whose truth is known and against a plain sum over the priors."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from q2_ifaa import core
from q2_ifaa.core.effects import adjust_by_column
from q2_ifaa.core.planning import counting, with_expectations
from q2_ifaa.core.planning.priors import TRUE, priors
from q2_ifaa.simulate import simulate

QUICK = {"test": ["group"], "n_permutations": 4, "check_alternatives": False}


@pytest.fixture(scope="module")
def result():
    study = simulate(40, 80, seed=2)
    study.table["rare"] = [5] + [0] * 39
    return core.estimate(study.table, study.metadata, **QUICK)[1]


def showing(result, z, z_presence=np.nan):
    """A result of 40 samples with these z, and errors of 1."""
    p = 2 * stats.norm.sf(np.abs(z))
    rows = {"feature_id": np.arange(len(z)).astype(str), "term": "x", "lfc": z, "se": 1.0, "p": p, "p_abundance": p}
    rows |= {"presence_change": z_presence, "p_presence": 2 * stats.norm.sf(np.abs(z_presence))}
    return with_expectations(replace(result, table=pd.DataFrame(rows).assign(direction="", significant=False)))


def drawn(rng, m, share, width):
    true = rng.normal(0, width, m) * (rng.random(m) < share)
    return true, true + rng.normal(size=m)


def test_the_columns_are_posterior_means_under_the_mixture_of_priors(result):
    z = drawn(np.random.default_rng(0), 60, 0.3, 3)[1]
    joint = priors().mass[:, None, :] * stats.norm.pdf(z[:, None] - TRUE)
    weights = np.prod(joint.sum(axis=2), axis=1)
    posterior = np.einsum("r,rkt->kt", weights / weights.sum(), joint / joint.sum(axis=2, keepdims=True))
    rows = showing(result, z).table
    chances = (posterior * stats.norm.cdf(np.sign(z)[:, None] * TRUE - 1.96)).sum(axis=1)
    apart = np.abs(z) > 0.2  # at 0 the direction turns, and the chance jumps
    assert rows["replication_chance"][apart].to_numpy() == pytest.approx(chances[apart], abs=0.01)
    means = np.clip(posterior @ TRUE, np.minimum(z, 0), np.maximum(z, 0))
    assert rows["lfc_expected"].to_numpy() == pytest.approx(means, abs=0.03)


@pytest.mark.parametrize(("share", "width"), [(0, 1), (0.02, 5), (0.2, 3), (1, 1.5)])
def test_of_rows_chosen_for_being_large_the_expectations_come_true(result, share, width):
    rng, told, truth = np.random.default_rng(1), [], []
    for _ in range(20):
        true, z = drawn(rng, 1000, share, width)
        top = np.argsort(-np.abs(z))[:20]
        rows, along = showing(result, z).table.iloc[top], (true * np.sign(z))[top]
        told.append([rows["replication_chance"].mean(), rows["lfc_expected"].abs().mean()])
        truth.append([stats.norm.cdf(along - 1.96).mean(), along.mean()])
    assert (np.abs(np.mean(told, axis=0) - np.mean(truth, axis=0)) < [0.05, 0.25]).all()


def test_a_lone_large_effect_keeps_its_size_and_the_luckiest_of_thousands_does_not(result):
    z = np.append(np.random.default_rng(0).normal(size=20_000), [-8, 30])
    rows = showing(result, z).table
    assert rows["lfc_expected"].iloc[-2:].tolist() == pytest.approx([-8, 30], rel=0.1)
    assert rows["replication_chance"].iloc[-2:].min() > 0.99
    assert rows["replication_chance"].iloc[:-2].nlargest(5).mean() < 0.25


def test_presence_that_agrees_spares_a_fold_change(result):
    rng = np.random.default_rng(0)
    true, z = drawn(rng, 2000, 0.2, 2)
    alone, helped = (showing(result, z, other).table for other in (np.nan, 1.5 * true + rng.normal(size=2000)))
    assert ((helped["lfc_expected"] - true) ** 2).mean() < 0.75 * ((alone["lfc_expected"] - true) ** 2).mean()


def test_a_run_has_the_columns_wherever_it_has_what_they_rest_on(result):
    rows = result.table
    assert rows["p"].isna().any()
    assert rows["replication_chance"].isna().equals(rows["p"].isna())
    assert rows["lfc_expected"].isna().equals(rows["lfc"].isna())
    assert (rows["lfc_expected"] / rows["lfc"]).dropna().between(0, 1).all()


def test_the_baseline_turns_the_expected_change_and_leaves_the_chance(result):
    study = simulate(40, 80, seed=2)
    study.table["rare"] = [5] + [0] * 39
    turned = core.estimate(study.table, study.metadata, reference_levels=["group::treated"], **QUICK)[1]
    columns = ["lfc_expected", "replication_chance"]
    np.testing.assert_allclose(turned.table[columns] * [-1, 1], result.table[columns], atol=1e-4)
    pd.testing.assert_frame_equal(*(core.forecast(each, [60, 200]).drop(columns="term") for each in (result, turned)))


def test_taxa_change_nothing_for_the_features():
    study = simulate(40, 60, seed=2)
    plain = core.estimate(study.table, study.metadata, **QUICK)[1]
    ranked = core.ranks(study.table, study.metadata, study.taxonomy, **QUICK)
    rows = ranked.table.set_index("feature_id")["replication_chance"]
    assert rows[plain.table["feature_id"]].to_numpy() == pytest.approx(plain.table["replication_chance"], nan_ok=True)
    pd.testing.assert_frame_equal(core.forecast(ranked, [100]), core.forecast(plain, [100]))


def test_four_in_five_are_confirmed_at_the_size_given(result):
    true, z = drawn(np.random.default_rng(0), 5000, 0.3, 2)
    sizes = core.confirmation_sizes(showing(result, z))
    assert len(sizes) == (np.abs(z) >= stats.norm.isf(0.025)).sum()
    along = true[sizes["feature_id"].astype(int)] * sizes["sign"]
    confirmed = stats.norm.cdf(along.to_numpy()[:, None] * np.sqrt(sizes[["n", "n_if_real"]] / 40) - 1.96)
    assert np.nanmean(confirmed[:, 0]) == pytest.approx(0.8, abs=0.05)
    assert confirmed[along > 0, 1].mean() > 0.78  # it may be more: a tiny change counts as real too
    assert sizes["p"][sizes["n"].isna()].min() > 1e-3


@pytest.mark.parametrize("method", ["storey", "BH", "BY", "holm", "none"])
def test_findings_are_counted_as_the_adjustment_would(method):
    rng, features = np.random.default_rng(0), np.zeros(len(TRUE))
    features[[len(TRUE) // 2, 75, 25]] = 300, 120, 80
    true = np.repeat(TRUE, features.astype(int)) * np.sqrt(2)
    p = 2 * stats.norm.sf(np.abs(true + rng.normal(size=(60, 500))))
    found = [(adjust_by_column(each[:, None], ["x"], method) <= 0.05).sum() for each in p]
    told = counting.count_findings(np.tile(features, (405, 1)), 2, method, 0.05)
    assert np.median(told) == pytest.approx(np.median(found), rel=0.06)


def test_a_pilot_without_findings_admits_none_and_many(result):
    told = core.forecast(showing(result, np.random.default_rng(0).normal(size=300)), [40, 800]).set_index("n")
    assert told.loc[40, "findings"] == told.loc[800, "findings_low"] == 0
    assert told.loc[800, "findings_high"] > 50
    assert told.loc[40, "chance_of_none"] > told.loc[800, "chance_of_none"] > 0.1


def test_the_range_holds_where_features_move_together(result, monkeypatch):
    def covered():
        rng, inside = np.random.default_rng(0), []
        for _ in range(40):
            true, loadings = drawn(rng, 400, rng.random(), 1.2)[0], rng.normal(0, 0.25, 400)
            shared = loadings + 0.25 * true
            roots = (1, (116 / 36) ** 0.5)
            pilot, larger = (true * root + shared * rng.normal() + 0.95 * rng.normal(size=400) for root in roots)
            found = (adjust_by_column(2 * stats.norm.sf(np.abs(larger))[:, None], ["x"], "storey") <= 0.05).sum()
            told = core.forecast(showing(result, pilot), [120]).iloc[0]
            inside.append(told["findings_low"] <= found <= told["findings_high"])
        return np.mean(inside)

    assert covered() >= 0.75
    monkeypatch.setattr(counting, "MOST_INDEPENDENT", np.inf)
    monkeypatch.setattr(counting, "SHARED_LUCK", 0)
    assert covered() <= 0.6


def test_a_forecast_counts_subjects_and_grows_with_them():
    study = simulate(40, 80, design="paired", fold=(2, 6), seed=1)
    paired = core.estimate(study.table, study.metadata, subject="subject", **QUICK)[1]
    told = core.forecast(paired, [10, 20, 80])
    assert told["findings"].is_monotonic_increasing and told["findings"].is_unique
    assert told["findings_low"][1] <= paired.table["significant"].sum() <= told["findings_high"][1]


@pytest.mark.parametrize("sizes", [[], 50, "50", [3], [50.5], [np.nan], [np.inf], [True], [10**7], None])
def test_sizes_that_make_no_sense_are_refused(result, sizes):
    with pytest.raises(ValueError, match="^`sizes`"):
        core.forecast(result, sizes)


def test_results_that_cannot_be_forecast_are_refused(result):
    small, other = simulate(8, 40), simulate(40, 80, seed=2, cohort=1)
    refused = {
        "has 8 samples, too few": core.estimate(small.table, small.metadata, **QUICK)[1],
        "only within one population": core.combine([result, core.estimate(other.table, other.metadata, **QUICK)[1]]),
        "set A": core.published(other.table, other.metadata, test=["group"], n_permutations=4, n_bootstraps=9)[1],
        "not a DataFrame": result.table,
    }
    for words, given in refused.items():
        with pytest.raises(ValueError, match=words):
            core.forecast(given, [100])
