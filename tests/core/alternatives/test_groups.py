"""Groups that change alike, groups that only cost findings, and numbers that are no groups."""

import numpy as np
import pandas as pd
import pytest

from ..spoilt import TWO_ARMS, found, run, sequenced, two_arms, warned


@pytest.mark.parametrize(
    "model",
    [
        TWO_ARMS,
        {**TWO_ARMS, "categorical": []},
        {**TWO_ARMS, "by": [], "interactions": ["week:arm"]},
        {**TWO_ARMS, "by": []},
    ],
    ids=["the recipe", "slopes", "an interaction", "time alone"],
)
@pytest.mark.parametrize("numbered", [False, True])
def test_cages_that_drift_are_named_and_their_findings_go(model, numbered):
    table, metadata = two_arms(drift=0.4)
    metadata["x"] = metadata.pop("cage").str[1:].astype(float if numbered else str).map(lambda v: v * 3)
    result = run(table, metadata, **model)
    assert (cure := warned(result)["not_independent"]["cure"]) == {"cluster": "x"}
    cured = run(table, metadata, **model | cure)
    assert len(found(cured)) <= 1 < len(found(result)) and not {"not_independent", "few_groups"} & set(warned(cured))
    assert (result.table.query("significant")["lost_by_grouping"] == "x").mean() > 0.8


def test_drifting_cages_are_named_without_a_subject_and_never_sent_to_adjust():
    table, metadata = two_arms(drift=0.5, own=0.3)
    model = {**TWO_ARMS, "subject": None}
    assert (cure := warned(run(table, metadata, **model))["not_independent"]["cure"]) == {"subject": "cage"}
    assert "few_groups" not in warned(run(table, metadata, **model | cure))


@pytest.mark.parametrize("seed", range(6))
def test_cages_that_do_not_drift_and_sexes_that_respond_apart_are_not_named(seed):
    table, metadata = two_arms(seed, changed=12)
    table.loc[(metadata["sex"] == "male") & (metadata["week"] > 0), table.columns[50:80]] *= 4
    assert "not_independent" not in warned(run(table, metadata, **TWO_ARMS))


@pytest.mark.parametrize("numbered", [False, True])
def test_a_forgotten_subject_that_costs_findings_is_named_with_their_number(numbered):
    table, metadata = two_arms(changed=12, own=1.5)
    metadata["x"] = metadata.pop("mouse").str[1:].astype(float if numbered else str).map(lambda v: v * 3)
    metadata["x"] = metadata["x"] if numbered else "m" + metadata["x"]
    model = {**TWO_ARMS, "subject": None}
    result = run(table, metadata, **model)
    warning = warned(result)["unpaired"]
    cured = run(table, metadata, **model | warning["cure"])
    assert warning["cure"] == {"subject": "x"} and len(found(result)) < 4 < 9 < len(found(cured))
    assert f"that finds {cured.table['significant'].sum()} changes" in warning["message"]


def test_a_forgotten_subject_that_costs_nothing_gets_no_warning():
    assert not warned(run(*two_arms(), **TWO_ARMS | {"subject": None}))


@pytest.mark.parametrize("name", ["age", "days_on_drug", "x"])
@pytest.mark.parametrize("kind", ["bends", "only in the exposed", "some people gave two samples"])
def test_a_measured_number_is_no_grouping(name, kind):
    rng, case = np.random.default_rng(0), np.arange(240) >= 120
    person = np.arange(240) // (2 if "two" in kind else 1)
    number = (np.rint(rng.normal(50, 9, 240))[person] + 8 * case).clip(25, 85)
    number = case * (number - 24) if "exposed" in kind else number
    logs = rng.normal(0, 1.5, 60) + rng.normal(0, 0.7, (240, 60))[person] + rng.normal(0, 0.7, (240, 60))
    logs += np.outer(np.cos(number / 8), rng.normal(0, 1, 60))
    table = sequenced(logs, 20_000, rng)
    metadata = pd.DataFrame({"group": np.where(case, "treated", "control"), name: number}, table.index)
    assert not {"not_independent", "unpaired"} & set(warned(run(table, metadata)))
