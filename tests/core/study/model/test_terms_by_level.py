"""`by`, and the one test of a whole interaction."""

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import combine, estimate, ranks, ratios
from q2_ifaa.simulate import SPIKE_IN, simulate

CHANGE = {"test": ["week"], "by": ["group"], "categorical": ["week"], "subject": "subject"}
DIFFERENCE = {**CHANGE, "test": ["group"], "by": ["week"]}


@pytest.fixture
def trial():
    return simulate(150, 40, design="trial", spike_in=True, absent=0, spread=0.7, noise=0.5, seed=1)


def column(coefficients, name):
    return coefficients.table.pivot(index="feature_id", columns="term", values=name)


def test_each_level_gets_the_paired_t_test_of_its_own_samples(trial):
    table = trial.table + 1
    found = ratios(table, trial.metadata, SPIKE_IN, **CHANGE, match_depth=False, test_presence=False)
    logs = np.log(table.drop(columns=SPIKE_IN).div(table[SPIKE_IN], axis=0))
    logs.index = pd.MultiIndex.from_frame(trial.metadata[["group", "week", "subject"]])
    for group in ("control", "treated"):
        changes, term = logs.loc[group, 4.0, :] - logs.loc[group, 0.0, :].to_numpy(), f"week::4 at group::{group}"
        np.testing.assert_allclose(column(found, "lfc")[term].drop(SPIKE_IN), changes.mean(), atol=1e-6)
        np.testing.assert_allclose(column(found, "se")[term].drop(SPIKE_IN), changes.sem(), rtol=1e-4)


def test_the_change_is_found_in_its_arm_and_by_the_interaction(trial):
    found = estimate(trial.table, trial.metadata, **CHANGE)[1]
    changed, called = trial.truth != 0, column(found, "significant")
    assert called["week::4 at group::treated"][changed].sum() >= 5
    assert not called.filter(like="at group::control").any().any()
    whole = found.global_tests.query("column == 'week:group' and significant")["feature_id"]
    assert changed[whole].sum() >= 4 and (~changed[whole]).sum() <= 1
    (term,) = (term for term in found.run["model"]["terms"] if term["name"] == "week::4 at group::treated")
    assert (term["by"], term["at"], term["stratum"]) == ("group", [{"column": "group", "value": "treated"}], "within")
    assert found.run["diagnostics"]["terms"][0]["n_subjects"] == 15


def test_a_level_is_the_main_effect_of_a_run_with_that_baseline(trial):
    by = estimate(trial.table, trial.metadata, **DIFFERENCE)[1]
    model = {**DIFFERENCE, "by": [], "interactions": ["week:group"], "reference_levels": ["week::4"]}
    plain = estimate(trial.table, trial.metadata, **model)[1]
    for name in ("lfc", "se", "p"):
        ours, theirs = column(by, name)["group::treated at week::4"], column(plain, name)["group::treated"]
        np.testing.assert_allclose(ours, theirs, rtol=1e-4, atol=1e-6)
    ours, theirs = (each.global_tests.query("column != 'group'")["p"] for each in (by, plain))
    np.testing.assert_allclose(ours, theirs, rtol=1e-4)


def test_another_by_column_is_averaged_over_and_has_no_baseline(trial):
    model = {**CHANGE, "by": ["group", "sex"]}
    first, second = (
        column(estimate(trial.table, trial.metadata, **model, reference_levels=[level])[1], "lfc")
        for level in ("sex::female", "sex::male")
    )
    pd.testing.assert_frame_equal(first.filter(like=" at "), second.filter(like=" at "))


@pytest.mark.parametrize("left", [0, 1])
@pytest.mark.parametrize("subject", ["subject", None])
def test_a_small_cell_costs_only_its_own_terms(trial, left, subject):
    table = trial.table.drop(trial.metadata.query("group == 'treated' and week == 8").index[left:])
    found = estimate(table, trial.metadata, **{**CHANGE, "subject": subject})[1]
    lfc = column(found, "lfc")
    assert list(lfc.filter(like="week::8")) == ["week::8 at group::control"]
    assert any("not reported: 'week::8 at group::treated'" in note for note in found.run["diagnostics"]["notes"])
    assert (lfc["week::4 at group::treated"] - trial.truth).abs().median() < 0.3
    assert found.global_tests.query("column == 'week:group'")["significant"].sum() >= 2


@pytest.mark.parametrize("n", [1, 5])
def test_a_level_of_one_sample_or_one_subject_does_not_stop_the_run(trial, n):
    trial.metadata.iloc[:n, trial.metadata.columns.get_loc("group")] = "stray"
    found = estimate(trial.table, trial.metadata, **CHANGE)[1]
    assert len(column(found, "lfc").columns) == 12 and not found.table["term"].str.contains("stray").any()
    assert any("at group::stray" in note for note in found.run["diagnostics"]["notes"])


def test_trends_slopes_loads_clusters_and_ranks_go_by_level(trial):
    trial.metadata["cage"] = [f"{group}{i // 20}" for i, group in enumerate(trial.metadata["group"])]
    order = [f"week::{week}" for week in (0, 2, 4)]
    found = ranks(
        trial.table, trial.metadata, trial.taxonomy, **CHANGE, ordered_levels=order, load="load", cluster="cage"
    )
    trend = column(found, "lfc")["week (trend) at group::treated"][trial.truth.index]
    assert np.polyfit(trial.truth, trend, 1)[0] == pytest.approx(0.5, abs=0.1)
    assert found.table.query("significant")["load_lfc_min"].notna().all()
    slopes = estimate(trial.table, trial.metadata, test=["age"], by=["sex"], subject="subject")[1]
    assert set(slopes.table["term"]) == {"age at sex::female", "age at sex::male", "age:sex::male"}


def test_cohorts_are_pooled_level_by_level():
    studies = [simulate(100, 40, design="trial", cohort=cohort, absent=0) for cohort in (1, 2)]
    cohorts = [estimate(study.table, study.metadata, **CHANGE)[1] for study in studies]
    lfc, truth = column(combine(cohorts), "lfc"), studies[0].truth
    assert list(lfc) == list(column(cohorts[0], "lfc"))
    for group, slope in (("control", 0), ("treated", 1)):
        assert np.polyfit(truth, lfc[f"week::4 at group::{group}"].fillna(0), 1)[0] == pytest.approx(slope, abs=0.25)


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"by": "sex"}, "must be a list"),
        ({"by": ["Sex"]}, "Did you mean 'sex'"),
        ({"by": ["group"]}, "only tested column"),
        ({"by": ["week"]}, "numeric.*`categorical`.*`smooth`"),
        ({"by": ["subject"], "subject": "subject"}, "keep it in `by` only"),
        ({"by": ["subject"]}, "None of the terms can be estimated"),
        ({"by": ["sex"], "load_fold_range": [0.5, 2]}, "there are several"),
    ],
)
def test_a_misplaced_by_is_refused(trial, settings, message):
    with pytest.raises(ValueError, match=message):
        estimate(trial.table, trial.metadata, test=["group"], **settings)


def test_the_test_of_a_large_interaction_grows_only_with_its_levels(checked, trial):
    trial.metadata["visit"] = [f"v{i // 10}" for i in range(150)]
    design = checked(test=["group"], interactions=["group:visit"]).design
    assert len(design.comparisons["group:visit"]) == 15
