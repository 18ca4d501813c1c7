import numpy as np
import pytest

from q2_ifaa.simulate import simulate


@pytest.mark.parametrize("role", [{"adjust": ["age"]}, {"depth": "age"}, {"subject": "age"}])
def test_a_column_that_empties_a_group_is_blamed(trial, checked, role):
    trial.metadata.loc[trial.metadata["group"] == "control", "age"] = np.nan
    with pytest.raises(ValueError, match="'group' lost all 30 samples with 'control'.*no value for 'age'") as refusal:
        checked(**role)
    assert "Take it out" not in str(refusal.value)


def test_a_group_of_failed_samples_is_blamed(trial, checked):
    trial.table.loc[trial.metadata.index[trial.metadata["group"] == "control"][1:]] = 0
    with pytest.raises(ValueError, match="lost 29 of the 30 samples with 'control'.*no non-zero feature"):
        checked()


def test_an_adjusting_column_that_became_constant_says_why(trial, checked):
    trial.metadata.loc[trial.metadata["sex"] == "male", "age"] = np.nan
    with pytest.raises(ValueError, match="'sex' lost all 30 samples with 'male'.*no value for 'age'"):
        checked(adjust=["age", "sex"])


@pytest.mark.parametrize(
    "tested, gone, lost",
    [
        ("diet", "diet == 'omnivore'", "lost all 20 samples with 'omnivore'"),
        ("group", "group == 'control' and index < 'S49'", "lost 24 of the 30 samples with 'control'"),
        ("age", "age > 35", "but only from 22 to 35"),
    ],
)
def test_a_loss_that_can_be_fitted_gets_a_warning(trial, checked, tested, gone, lost):
    trial.metadata["bmi"] = np.where(trial.metadata.rename_axis(None).eval(gone), np.nan, np.linspace(20, 30, 60))
    message = dict(checked(test=[tested], adjust=["bmi"]).warnings)["design_changed"]
    assert lost in message and "no value for 'bmi'" in message


def test_a_lost_baseline_says_why(trial, checked):
    trial.metadata.loc[trial.metadata["diet"] == "vegan", "age"] = np.nan
    with pytest.raises(ValueError, match="no usable sample has that level.*no value for 'age'"):
        checked(test=["diet"], adjust=["age"], reference_levels=["diet::vegan"])


def test_an_emptied_cell_of_an_interaction_says_why(trial, checked):
    trial.metadata.loc[trial.metadata.eval("group == 'control' and sex == 'male'"), "age"] = np.nan
    with pytest.raises(ValueError, match="'group:sex' cannot be estimated.*after leaving out.*no value for 'age'"):
        checked(adjust=["age"], interactions=["group:sex"])


def test_broken_pairs_get_a_warning(checked):
    study = simulate(60, 30, design="paired")
    study.metadata.iloc[[i for i in range(48) if i % 4 in (0, 3)], 1] = np.nan
    message = dict(checked(study.table, study.metadata, adjust=["age"], subject="subject").warnings)["design_changed"]
    assert "30 subjects had repeated samples and only 6" in message and "no value for 'age'" in message


def test_a_few_scattered_gaps_change_no_design(trial, checked):
    trial.metadata.iloc[::7, 1] = np.nan
    study = checked(test=["group", "diet"], adjust=["age", "sex"])
    assert len(study.samples_left_out) == 9 and study.notes == study.warnings == ()
