"""`abundances`."""

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import abundances, estimate, ranks
from q2_ifaa.simulate import SPIKE_IN, simulate


@pytest.fixture
def study():
    return simulate(60, 60, rising=1, changed=0.25, spike_in=True, depth_gap=3, spread=1, seed=1)


def shares(table):
    return table.div(table.sum(axis=1), axis=0)


@pytest.mark.parametrize("given", [pd.DataFrame.copy, shares, np.log1p])
def test_with_a_load_each_value_is_its_share_of_that(study, given):
    table = given(study.table).iloc[::-1, ::-1]
    found = abundances(table, estimate(table, study.metadata, test=["group"], load="load")[1])
    expected = shares(study.table).mul(study.metadata["load"], axis=0).iloc[::-1, ::-1]
    pd.testing.assert_frame_equal(found, expected, check_names=False, rtol=0.01 if given is shares else 1e-9)


def test_a_load_for_some_samples_gives_all_its_unit(study):
    metadata = study.metadata.assign(load=study.metadata["load"].where(np.arange(60) < 30))
    found = abundances(study.table, estimate(study.table, metadata, test=["group"], load="load")[1])
    errors = np.log(found.sum(axis=1) / study.metadata["load"])[30:]
    assert errors.groupby(metadata["group"]).mean().abs().max() < 0.25


def test_a_spike_in_is_level_and_samples_without_a_scale_are_named(study):
    study.table.loc["S01", SPIKE_IN] = 0
    coefficients = estimate(study.table, study.metadata, test=["group"], reference_features=[SPIKE_IN])[1]
    with pytest.warns(UserWarning, match="lacks 1 sample of the table: 'S01'"):
        found = abundances(study.table, coefficients)
    assert len(found) == 59 and np.log(found[SPIKE_IN]).std() < 0.02


def test_without_a_load_the_values_show_the_changes_that_were_reported(study):
    coefficients = ranks(study.table, study.metadata, study.taxonomy, test=["group"])
    found = abundances(study.table, coefficients)
    assert ((found == 0) == (study.table == 0)).all().all()
    assert np.log(found.sum(axis=1)).mean() == pytest.approx(np.log(study.table.sum(axis=1)).mean())
    change = np.log(found.where(found > 0)).groupby(study.metadata["group"]).mean().diff().iloc[1]
    assert (change - coefficients.table.set_index("feature_id")["lfc"]).abs().median() < 0.03


def test_another_table_is_refused(study):
    with pytest.raises(ValueError, match="not the table that the result came from"):
        abundances(study.table * 2, estimate(study.table, study.metadata, test=["group"])[1])


def test_totals_that_the_run_left_out_are_named_and_not_left_as_zeros(study):
    table = study.table.add_prefix("g__A|s__").assign(g__A=study.table.sum(axis=1) + 7, g__B=9)
    table["all"] = table["g__A"] + 9
    table = table.rename(columns=lambda name: "k__K" if name == "all" else f"k__K|{name}")
    with pytest.warns(UserWarning) as caught:
        found = abundances(table, estimate(table, study.metadata, test=["group"], load="load")[1])
    first, second = (str(each.message) for each in caught)
    assert "lacks 1 row of the table: 'k__K'" in first and "1 coarser row ('k__K|g__A')" in second
    assert list(found) == list(table.columns[:-1])


def test_a_pseudocount_that_the_run_removed_stays_out(study):
    found = abundances(study.table + 1, estimate(study.table + 1, study.metadata, test=["group"], load="load")[1])
    assert ((found == 0) == (study.table == 0)).all().all()
    np.testing.assert_allclose(found.sum(axis=1), study.metadata["load"])


def test_values_that_would_be_cut_down_to_zero_get_a_warning(study):
    table = shares(study.table)
    with pytest.warns(UserWarning, match="100% of the values that are not zero are under 1.*alpha diversity"):
        abundances(table, estimate(table, study.metadata, test=["group"])[1])
