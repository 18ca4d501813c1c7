import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate


@pytest.fixture
def dosed(trial):
    treated = trial.metadata["group"] == "treated"
    return trial.metadata.assign(group=np.where(treated, "antibiotic", "control"), dose=50.0 * treated)


def test_a_baseline_that_only_sorts_first_gets_a_warning(checked, dosed):
    message = dict(checked(metadata=dosed, load_fold_range=[0.1, 0.3]).warnings)["range_direction"]
    assert "in 'control' is 0.1 to 0.3 times that in 'antibiotic'" in message and "'group::control'" in message


@pytest.mark.parametrize(("folds", "chosen"), [([0.1, 0.3], ["group::control"]), ([0.5, 2], [])])
def test_a_chosen_baseline_or_a_range_without_direction_is_only_noted(checked, dosed, folds, chosen):
    study = checked(metadata=dosed, load_fold_range=folds, reference_levels=chosen)
    assert study.warnings == () and "times that in" in study.notes[0]


def test_an_impossible_total_is_refused_with_the_range_that_was_probably_meant(checked, dosed):
    with pytest.raises(ValueError, match=r"at 50 is 10\^-50 to 10\^-26 times that at 0.*give 0.95499 and 0.97621"):
        checked(metadata=dosed, test=["dose"], load_fold_range=[0.1, 0.3])
    study = checked(metadata=dosed, test=["dose"], load_fold_range=[0.95499, 0.97621])
    assert study.warnings == () and "at 50 is 0.1 to 0.3 times that at 0" in study.notes[0]


def test_a_surprising_total_gets_a_warning(checked, dosed):
    assert "range_extreme" in dict(checked(metadata=dosed, test=["dose"], load_fold_range=[0.8, 0.9]).warnings)


def test_the_range_is_per_unit_with_standardize_too(trial, dosed):
    plain, standardized = (
        estimate(trial.table, dosed, test=["dose"], load_fold_range=[0.96, 0.98], standardize=switch)[1].table
        for switch in (False, True)
    )
    assert plain["significant"].sum() > 10
    pd.testing.assert_frame_equal(plain[["q", "significant"]], standardized[["q", "significant"]])
    np.testing.assert_allclose(plain["lfc"] * dosed["dose"].std(), standardized["lfc"])
