import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate


def add_runs(trial, name, numbers=(104, 117, 131)):
    """The middle run holds mostly treated samples, and inflates 20 unchanged features."""
    treated, position = trial.metadata["group"] == "treated", np.arange(60) // 2
    middle = np.where(treated, position < 21, position < 3)
    trial.metadata[name] = np.where(middle, numbers[1], np.where(position % 2, numbers[0], numbers[2]))
    trial.table.loc[middle, trial.truth.index[trial.truth == 0][:20]] *= 10


@pytest.mark.parametrize(
    "name, numbers", [("run", (104, 117, 131)), ("x", (1, 2, 3)), ("x", (7, 3050, 8011)), ("day", (0, 7, 28))]
)
def test_groups_fitted_as_a_slope_get_a_warning(trial, checked, name, numbers):
    add_runs(trial, name, numbers)
    ((code, message),) = checked(adjust=[name]).warnings
    assert code == "numbered_groups"
    assert f"{name!r} is numeric {numbers}" in message and "`categorical`" in message


def test_declaring_them_categorical_removes_the_false_findings(trial):
    add_runs(trial, "run")
    model = {"test": ["group"], "adjust": ["run"], "match_depth": False}  # or a curve in `run` would be adjusted for
    slope, groups = (estimate(trial.table, trial.metadata, **model, categorical=names)[1] for names in ([], ["run"]))
    false = [(trial.truth[c.table.query("significant")["feature_id"]] == 0).sum() for c in (slope, groups)]
    assert false[0] >= 10 and false[1] <= 2
    assert groups.run["model"]["columns"][1]["levels"] == ["104", "117", "131"]
    assert "numbered_groups" not in str(groups.run["diagnostics"]["warnings"])


@pytest.mark.parametrize(
    "name, numbers, notes, warnings",
    [
        ("x", [104, 117, 131], 1, 0),
        ("x", [1, 2, 3], 1, 0),
        ("seqRun", [104, 117, 131], 0, 1),
        ("plate_no", range(20), 0, 1),
        ("x", range(20), 0, 0),
        ("days_since_start", [4, 7, 10], 0, 0),
        ("run", [104, 117], 0, 0),
    ],
)
def test_with_no_effect_in_the_table_the_name_decides(trial, checked, name, numbers, notes, warnings):
    trial.metadata[name] = np.resize(np.repeat(numbers, 2), 60)
    study = checked(adjust=[name])
    assert (len(study.notes), len(study.warnings)) == (notes, warnings)


def test_differences_among_subjects_are_no_sign_of_groups(checked):
    study = simulate(80, 100, design="clustered")
    study.metadata["age"] = np.repeat(np.resize([30, 30, 40, 40, 50, 50], 20), 4)
    assert checked(study.table, study.metadata, adjust=["age"], subject="subject").warnings == ()


@pytest.mark.parametrize(
    "cells, levels",
    [
        ([1.0, 2.5, np.nan], ("1", "2.5")),
        (["0.5", "1.5", "2.5", "none"], ("0.5", "1.5", "2.5", "none")),
        (pd.to_datetime(["2021-01-13", "2021-02-01"]), ("2021-01-13", "2021-02-01")),
    ],
)
def test_categorical_takes_any_column_as_labels(trial, checked, cells, levels):
    trial.metadata["x"] = np.resize(cells, 60)
    study = checked(test=["x"], categorical=["x"])
    assert (study.columns[0].levels, study.notes, study.warnings) == (levels, (), ())


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"categorical": ["Age"]}, "Did you mean 'age'"),
        ({"categorical": ["age"]}, "not in the model.*`test` or `adjust`"),
        ({"categorical": ["load"], "load": "load"}, "Take it out of `categorical`"),
        ({"categorical": ["load"], "adjust": ["load"]}, "leave it out of `categorical`"),
    ],
)
def test_a_misplaced_categorical_is_refused(checked, settings, message):
    with pytest.raises(ValueError, match=message):
        checked(**settings)


@pytest.mark.parametrize("ordered", [True, False])
def test_a_category_in_another_order_keeps_its_baseline_and_says_so(trial, checked, ordered):
    arms = trial.metadata["group"].map({"control": "placebo", "treated": "drug"})
    trial.metadata["group"] = pd.Categorical(arms, ["unused", "placebo", "drug"], ordered)
    study = checked()
    assert [term.name for term in study.design.terms] == ["group::placebo"]
    assert "baseline is 'drug'" in study.notes[0] and "'group::placebo' in `reference_levels`" in study.notes[0]
    for baseline in ("drug", "placebo"):
        assert checked(reference_levels=[f"group::{baseline}"]).notes == ()
    assert checked(test=["age"], adjust=["group"]).notes == ()


@pytest.mark.parametrize(
    "settings, warned",
    [
        ({"test": ["day"]}, True),
        ({"test": ["group"], "interactions": ["group:day"]}, True),
        ({"test": ["day"], "smooth": ["day"]}, False),
        ({"test": ["group"], "adjust": ["day"]}, False),
    ],
)
@pytest.mark.parametrize("changed", [0, 0.15])
def test_a_reported_slope_that_is_clearly_curved_gets_a_warning(checked, settings, warned, changed):
    study = simulate(300, 100, design="trial", changed=changed, absent=0)
    study.metadata["day"] = 7 * study.metadata["week"] + np.random.default_rng(0).uniform(0, 3, 300)
    warnings = checked(study.table, study.metadata, subject="subject", **settings).warnings
    assert [code for code, message in warnings if "`smooth`" in message] == ["curved"] * (warned and changed > 0)
