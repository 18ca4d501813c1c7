"""Each tested column in a model of its own, with one error rate over all."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

from q2_ifaa import core
from q2_ifaa.simulate import simulate

PANEL = [f"m{i}" for i in range(5)]
APART = {"one_at_a_time": True, "adjust": ["sex"]}


def with_panel(study):
    """Five readings of one thing. Two have gaps, and two samples have no reading but the first."""
    rng, n = np.random.default_rng(0), len(study.metadata)
    study.metadata[PANEL] = (study.metadata["group"] == "treated").to_numpy()[:, None] + rng.normal(0, 0.2, (n, 5))
    study.metadata.loc[study.metadata.index[::7], "m1"] = np.nan
    study.metadata.loc[study.metadata.index[::5], "m2"] = np.nan
    return study


@pytest.fixture(scope="module")
def study():
    return with_panel(simulate(60, 50, depth_gap=2))


def test_each_column_is_as_in_a_run_of_its_own_and_q_is_over_all(study):
    levels = {"reference_levels": ["diet::vegan"], "p_adjust_method": "BH"}
    result = core.estimate(study.table, study.metadata, test=["m2", "diet", "m1"], **APART, **levels)[1]
    same = ["feature_id", "term", "lfc", "se", "log_odds_ratio", "p", "n_present"]
    for name in ("m1", "m2", "diet"):
        given = levels if name == "diet" else {}
        alone = core.estimate(study.table, study.metadata, test=[name], adjust=["sex"], **given)[1]
        own = result.table[result.table["term"].str.startswith(name)].reset_index(drop=True)
        pd.testing.assert_frame_equal(own[same], alone.table[same])
        assert set(alone.community["p"]) <= set(result.community["p"])
    tested = result.table.dropna(subset=["p"])
    assert tested["q"].to_numpy() == pytest.approx(multipletests(tested["p"], method="fdr_bh")[1])
    assert set(result.global_tests["column"]) == {"diet"}
    assert result.run["samples"]["ids"] == sorted(study.table.index)
    assert [each["n_samples"] for each in result.run["diagnostics"]["terms"][-2:]] == [51, 48]


def test_a_joint_model_says_what_it_hides_and_its_cure_finds_that(study):
    joint = core.estimate(study.table, study.metadata, test=PANEL)[1]
    (cure,) = (each["cure"] for each in joint.run["diagnostics"]["warnings"] if each["code"] == "joint_model")
    found = core.estimate(study.table, study.metadata, test=PANEL, **cure)[1].table.query("significant")
    assert len(found) > max(25, 4 * joint.table["significant"].sum())
    assert (study.truth[found["feature_id"]] != 0).mean() > 0.85


def test_many_idle_columns_seldom_give_a_finding():
    names, n_with_findings = [f"x{i}" for i in range(10)], 0
    for seed in range(8):
        study = simulate(40, 30, seed=seed)
        study.metadata[names] = np.random.default_rng(seed).normal(size=(40, 10))
        n_with_findings += core.estimate(study.table, study.metadata, test=names, **APART)[1].table["significant"].any()
    assert n_with_findings <= 1


def test_threads_change_nothing(study):
    first, second = (core.estimate(study.table, study.metadata, test=PANEL, **APART, n_jobs=n)[1] for n in (1, 2))
    pd.testing.assert_frame_equal(first.table, second.table, check_exact=True)
    assert first.run == second.run


def test_subjects_that_were_not_named_are_still_pointed_out():
    study = with_panel(simulate(96, 50, design="clustered"))
    warnings = core.estimate(study.table, study.metadata, test=PANEL, **APART)[1].run["diagnostics"]["warnings"]
    assert [each["cure"] for each in warnings if each["code"] == "not_independent"] == [{"subject": "subject"}]


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"by": ["diet"]}, "cannot take `by`"), ({"adjust": ["copy"]}, "In the model of 'm0': .* collinear")],
)
def test_refusals_name_the_setting_or_the_column(study, settings, words):
    with pytest.raises(ValueError, match=words):
        core.estimate(study.table, study.metadata.assign(copy=study.metadata["m0"]), test=PANEL, **APART | settings)
