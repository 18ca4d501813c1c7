import numpy as np
import pandas as pd
import pytest

DAYS = pd.date_range("2021-01-13", periods=60, freq="5D")
SPELLINGS = ["%d.%m.%Y", "%Y-%m-%d", "%m/%d/%y", "%d/%m/%Y", "%Y/%m/%d", "%d-%b-%y", "%b %d, %Y", "%d %B %Y", "%d%b%Y"]
SPELLINGS += ["%Y-%m-%dT%H:%M:%SZ", "%d. %m. %Y", "%m/%d/%Y %I:%M %p", "%d-%b", "%A, %B %d, %Y", "%Y_%m_%d"]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_date_for_each_sample_is_refused_as_dates(trial, checked, spelling):
    trial.metadata["x"] = [*DAYS.strftime(spelling)[:-1], "NA"]
    with pytest.raises(ValueError, match="'x' holds dates.*days since the start"):
        checked(adjust=["x"])


@pytest.mark.parametrize("spelling", [*SPELLINGS, "%Y-%m", "%b-%y", "%B %Y"])
def test_shared_dates_are_fitted_as_groups_and_named(trial, checked, spelling):
    trial.metadata["x"] = np.repeat(DAYS[::10].strftime(spelling), 10)
    (note,) = checked(adjust=["x"]).notes
    assert "'x' holds dates" in note and "6 groups" in note
    assert checked(test=["x"]).warnings == (("dates", note),)


@pytest.mark.parametrize("step", [1, 10])
@pytest.mark.parametrize("spelling", ["%Y%m%d", "%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%Y%m"])
def test_dates_as_digits_get_a_warning(trial, checked, spelling, step):
    trial.metadata["x"] = np.repeat(DAYS[::step].strftime(spelling).astype(float), step)
    ((code, message),) = checked(adjust=["x"]).warnings
    assert code == "dates" and "'x'" in message and "days since the start" in message


def test_a_number_is_taken_for_a_date_by_its_name(trial, checked):
    trial.metadata["collection_date"] = DAYS.strftime("%d.%m").astype(float)
    assert list(dict(checked(adjust=["collection_date"]).warnings)) == ["dates"]


@pytest.mark.parametrize("start, day, unit", [(44209, 1, "days"), (1_610_496_000, 86_400, "seconds")])
def test_a_clock_is_a_sound_slope_and_is_noted(trial, checked, start, day, unit):
    trial.metadata["x"] = start + day * np.arange(60)
    study = checked(adjust=["x"])
    assert f"hold {unit}" in study.notes[0] and "dates" in study.notes[0] and study.warnings == ()


@pytest.mark.parametrize(
    "cells", [["1-2-3", "1-2-4", "2-0-1"], ["18-25", "26-30"], ["March", "May"], ["Mar1", "Sep2"], 10_000 * np.r_[1:61]]
)
def test_other_values_are_not_taken_for_dates(trial, checked, cells):
    trial.metadata["x"] = np.resize(cells, 60)
    study = checked(test=["x"])
    assert study.notes == study.warnings == ()
