"""Numbers that come as text, as in a DataFrame that was read with dtype=str."""

import numpy as np
import pytest


@pytest.mark.parametrize("dtype", [str, "string"])
def test_measurements_as_text_are_said_to_look_numeric(checked, trial, dtype):
    metadata = trial.metadata.assign(age=(trial.metadata["age"] // 2).astype(int).astype(dtype))
    assert "looks numeric" in dict(checked(metadata=metadata, adjust=["age"]).warnings)["numbers_as_levels"]
    with pytest.raises(ValueError, match="looks numeric.*to_numeric"):
        checked(metadata=metadata, test=["age"])
    assert checked(metadata=metadata, adjust=["age"], categorical=["age"]).warnings == ()


def test_measurements_that_few_samples_share_are_refused(checked, trial):
    with pytest.raises(ValueError, match="looks numeric.*to_numeric"):
        checked(metadata=trial.metadata.assign(bmi=np.linspace(18, 35, 60).astype(str)), adjust=["bmi"])


@pytest.mark.parametrize(("name", "values"), [("cage", np.arange(60) // 6), ("arm", np.arange(60) // 20)])
def test_numbered_groups_as_text_pass(checked, trial, name, values):
    study = checked(metadata=trial.metadata.assign(**{name: values.astype(str)}), adjust=[name])
    assert study.notes == study.warnings == ()


def test_a_value_under_a_limit_is_not_called_missing(checked, trial):
    crp = np.where(np.arange(60) < 5, "<0.5", np.linspace(1, 9, 60).astype(str))
    with pytest.raises(ValueError, match="write the limit itself"):
        checked(metadata=trial.metadata.assign(crp=crp), adjust=["crp"])
