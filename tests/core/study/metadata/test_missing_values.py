import numpy as np
import pytest

RNG = np.random.RandomState(0)
COLUMNS = {
    "bmi": RNG.normal(26, 4, 60).round(1),
    "age": RNG.randint(20, 70, 60) * 1.0,
    "change": RNG.normal(0, 2, 60),
    "crp": RNG.lognormal(1, 1, 60),
    "smoker": np.resize([0.0, 0, 1, 1], 60),
    "calories": RNG.normal(2200, 400, 60).round(),
}


@pytest.mark.parametrize(
    "name, codes",
    [
        *(("bmi", [code] * 3) for code in (-999, -99, -9, -1, 0, 99, 999, 9999, 99.9, 888, -88, 998, 12345, -(2**31))),
        ("bmi", [-999]),
        ("bmi", [0]),
        ("bmi", [-999, -888, 999]),
        ("bmi", [-999] * 35),
        ("age", [99] * 3),
        ("age", [-1] * 3),
        ("age", [-1, -3]),
        ("change", [-99] * 2),
        ("crp", [-9]),
        ("smoker", [9] * 3),
        ("smoker", [-99] * 3),
        ("calories", [9999] * 2),
    ],
    ids=str,
)
def test_a_code_for_missing_gets_a_warning(trial, checked, name, codes):
    trial.metadata[name] = [*codes, *COLUMNS[name][len(codes) :]]
    (message,) = [message for code, message in checked(test=[name]).warnings if code == "missing_code"]
    assert f"{name!r} holds {codes[0]} in sample 'S01'" in message and "empty those cells" in message


@pytest.mark.parametrize(
    "name, values",
    [
        *COLUMNS.items(),
        ("age", np.arange(40, 100)),
        ("dose", [0, 1, 10, 100, 1000]),
        ("dose", [1, 3, 9]),
        ("dose", [0] * 30 + list(range(50, 80))),
        ("day", [-1, *range(14)]),
        ("day", [0, *range(28, 42)]),
        ("weight_change", RNG.normal(0, 3, 60).round()),
        ("crp", np.repeat([*np.geomspace(0.5, 8, 14), 40], 4)),
        ("contrast", [-1, 0, 1]),
        ("pack_years", [0] * 10 + list(range(1, 51))),
    ],
)
def test_real_values_pass(trial, checked, name, values):
    trial.metadata[name] = np.resize(values, 60)
    assert "missing_code" not in dict(checked(test=[name]).warnings)


def test_a_code_in_the_load_gets_a_warning(trial, checked):
    trial.metadata.loc[["S01", "S02"], "load"] = 9999
    assert "'load' holds 9999 in sample 'S01'" in dict(checked(load="load").warnings)["missing_code"]


@pytest.mark.parametrize("label", ["-999", "Not_Recorded", "missing: control sample", "Unspecified"])
@pytest.mark.parametrize("role", [{"adjust": ["x"]}, {"adjust": ["x"], "categorical": ["x"]}, {"subject": "x"}])
def test_a_label_for_missing_is_noted(trial, checked, label, role):
    trial.metadata["x"] = np.repeat([label, *"abcde"], 10)
    (note,) = checked(**role).notes
    assert repr(label) in note and "missing value" in note
