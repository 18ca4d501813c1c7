from importlib.util import find_spec

import biom
import numpy as np
import pandas as pd
import pytest
import qiime2

from q2_ifaa import core
from q2_ifaa.core.datatypes import Coefficients, Selection
from q2_ifaa.simulate import simulate

TERMS = ["diet::vegan", "diet::vegetarian", "group::treated"]


def test_estimate_finds_the_true_changes(pilot, pilot_results):
    rows = pilot_results.coefficients.view(pd.DataFrame).query("term == 'group::treated'").set_index("feature_id")
    changed = pilot.truth[pilot.truth != 0]
    assert rows["significant"][changed.index].mean() > 0.7
    assert rows["significant"].drop(changed.index).sum() <= 1
    assert (rows["lfc"][changed.index] - changed).abs().median() < 0.4


def test_artifacts_hold_exactly_what_the_core_gives(pilot, pilot_results):
    selection, coefficients = core.estimate(pilot.table, pilot.metadata, test=["group", "diet"], adjust=["age"])
    stored = pilot_results.coefficients.view(Coefficients)
    pd.testing.assert_frame_equal(stored.table, coefficients.table, check_exact=True)
    pd.testing.assert_frame_equal(stored.global_tests, coefficients.global_tests, check_exact=True)
    assert stored.run == coefficients.run
    stored = pilot_results.selection.view(Selection)
    pd.testing.assert_frame_equal(stored.table, selection.table, check_exact=True)
    assert stored.run == selection.run


def test_relative_frequencies_give_the_effects_that_their_counts_do(ifaa, as_inputs, pilot, pilot_results):
    shares = pilot.table.div(pilot.table.sum(axis=1), axis=0)
    inputs = as_inputs(shares, pilot.metadata, "RelativeFrequency")
    found = ifaa.estimate(**inputs, test=["group", "diet"], adjust=["age"]).coefficients.view(pd.DataFrame)
    np.testing.assert_allclose(found["lfc"], pilot_results.coefficients.view(pd.DataFrame)["lfc"], atol=0.05)


@pytest.mark.parametrize(
    ("semantic_type", "kind", "read_as"),
    [
        ("Frequency", "auto", "counts"),
        ("RelativeFrequency", "auto", "continuous"),
        ("Frequency", "profile", "continuous"),
    ],
)
def test_type_and_table_kind_say_what_whole_numbers_are(semantic_type, kind, read_as, ifaa, as_inputs, pilot):
    blurred = pilot.table * np.random.RandomState(0).uniform(1, 3, pilot.table.shape)
    inputs = as_inputs((1e6 * blurred.div(blurred.sum(axis=1), axis=0)).round(), pilot.metadata, semantic_type)
    result = ifaa.estimate(**inputs, test=["group"], table_kind=kind)
    assert result.coefficients.view(Coefficients).run["table_kind"] == read_as


@pytest.mark.parametrize("empty", [np.zeros((0, 0)), np.zeros((3, 60))], ids=["no ids", "no counts"])
def test_an_empty_table_is_refused(empty, ifaa, as_inputs, pilot):
    table = biom.Table(empty, pilot.table.columns[: len(empty)], pilot.table.index[: empty.shape[1]])
    with pytest.raises(ValueError, match="table"):
        ifaa.estimate(**as_inputs(table, pilot.metadata), test=["group"])


def test_bad_input_is_named(ifaa, pilot_inputs):
    with pytest.raises(ValueError, match="'gruop'.*'group'"):
        ifaa.estimate(**pilot_inputs, test=["gruop"])


def test_warnings_reach_the_python_api(ifaa, as_inputs):
    study = simulate(n_samples=6)
    with pytest.warns(UserWarning) as caught:
        result = ifaa.estimate(**as_inputs(study.table, study.metadata), test=["group"])
    recorded = {warning["message"] for warning in result.coefficients.view(Coefficients).run["diagnostics"]["warnings"]}
    assert recorded
    visible = "RachisWarning" if find_spec("rachis") else "UserWarning"
    assert recorded <= {str(warning.message) for warning in caught if warning.category.__name__ == visible}


@pytest.mark.parametrize("n_jobs", [0, "auto"])
def test_all_cores_give_the_result_of_one(n_jobs, ifaa, pilot_inputs, pilot_results):
    if n_jobs == "auto" and not hasattr(qiime2.plugin, "Threads"):
        pytest.skip("this release has no Threads")
    result = ifaa.estimate(**pilot_inputs, test=["group", "diet"], adjust=["age"], n_jobs=n_jobs)
    pd.testing.assert_frame_equal(result.coefficients.view(pd.DataFrame), pilot_results.coefficients.view(pd.DataFrame))


def test_ratios_are_to_the_chosen_feature(ifaa, as_inputs):
    study = simulate(200, 20, changed=0.2, spread=0.5, absent=0)
    reference, feature = study.truth.idxmax(), study.truth.idxmin()
    inputs = as_inputs(study.table, study.metadata)
    (result,) = ifaa.ratios(**inputs, test=["group"], reference_feature=reference, features=[feature])
    result.validate()
    lfc = result.view(pd.DataFrame).set_index("feature_id")["lfc"].dropna()
    assert lfc.to_dict() == {feature: pytest.approx(study.truth[feature] - study.truth[reference], abs=0.4)}


@pytest.mark.parametrize("drop_missing", [True, False])
def test_differentials(ifaa, pilot_results, drop_missing):
    (result,) = ifaa.differentials(pilot_results.coefficients, drop_missing=drop_missing)
    result.validate()
    found = result.view(pd.DataFrame)
    lfc = pilot_results.coefficients.view(pd.DataFrame).set_index(["feature_id", "term"])["lfc"]
    assert list(found.columns) == TERMS
    assert ("rare" in found.index) != drop_missing
    assert found.isna().any(axis=None) != drop_missing
    assert found.loc["ASV01"].to_dict() == pytest.approx(lfc["ASV01"].to_dict())


@pytest.fixture
def with_lfc(pilot_results):
    def replace(rows, value):
        coefficients = pilot_results.coefficients.view(Coefficients)
        coefficients.table.loc[rows, "lfc"] = value
        return qiime2.Artifact.import_data("FeatureData[IFAACoefficients]", coefficients)

    return replace


def test_differentials_take_an_infinity_as_missing(ifaa, with_lfc):
    coefficients = with_lfc(0, np.inf)
    assert "ASV01" not in ifaa.differentials(coefficients).differentials.view(pd.DataFrame).index
    kept = ifaa.differentials(coefficients, drop_missing=False).differentials.view(pd.DataFrame)
    assert kept.loc["ASV01"].isna().tolist() == [True, False, False]


def test_differentials_of_no_estimates_say_why(ifaa, with_lfc):
    with pytest.raises(ValueError, match="No feature has an estimate"):
        ifaa.differentials(with_lfc(slice(None), np.nan))


def test_differentials_say_what_they_lose_and_fewer_terms_keep_it(ifaa, pilot_results, with_lfc):
    table = pilot_results.coefficients.view(pd.DataFrame)
    found = set(table.query("significant")["feature_id"])
    coefficients = with_lfc(table["feature_id"].isin(found) & (table["term"] == "diet::vegan"), np.nan)
    with pytest.warns(UserWarning, match=f"and 0 of the {len(found)} with a finding.*`terms`.*for 'diet::vegan'"):
        ifaa.differentials(coefficients)
    chosen = ifaa.differentials(coefficients, terms=["group::treated"]).differentials.view(pd.DataFrame)
    assert list(chosen.columns) == ["group::treated"]
    assert found <= set(chosen.index)


def test_a_misspelt_term_is_answered_with_the_real_one(ifaa, pilot_results):
    with pytest.raises(ValueError, match="`terms` names 'group:treated'.*Did you mean 'group::treated'"):
        ifaa.differentials(pilot_results.coefficients, terms=["group:treated"])
