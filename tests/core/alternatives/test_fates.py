"""Every metadata column is accounted for, and those that the user names are tried."""

import numpy as np
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

N = 120


def checked(study, **settings):
    result = estimate(study.table, study.metadata, n_permutations=9, **settings)[1]
    record = result.run["diagnostics"]["alternatives"]
    return result, record, {each["column"]: each["fate"] for each in record["columns"]}


@pytest.fixture
def study():
    """`group` is a drug, which changes the microbes. Most of the ill take it."""
    study = simulate(N, 60, changed=0.25, seed=1)
    treated = study.metadata["group"] == "treated"
    study.metadata["ill"] = np.where(treated ^ (np.random.default_rng(0).random(N) < 0.15), "yes", "no")
    return study


def test_every_column_has_a_fate(study):
    ill = study.metadata["ill"].to_numpy()
    study.metadata[["unit", "note"]] = ["years", None]
    study.metadata["ward"] = np.where(np.arange(N) == 0, {"yes": "no", "no": "yes"}[ill[0]], ill)
    fates = checked(study, test=["ill"], adjust=["age"])[2]
    del fates["load"]
    assert fates == {
        **dict.fromkeys(["age", "ill"], "in_model"),
        **dict.fromkeys(["diet", "sex"], "unrelated_to_terms"),
        **{"group": "adjusted", "subject": "ids", "unit": "constant", "note": "empty", "ward": "inseparable"},
    }


def test_a_column_that_only_one_of_forty_samples_tells_from_the_term_is_not_cleared():
    study = simulate(40, 60, seed=1)
    study.metadata["site"] = (study.metadata["group"] == "treated") ^ (np.arange(40) == 0)
    _, record, fates = checked(study, test=["group"])
    assert fates["site"] == "inseparable"
    assert "site" not in [each["column"] for each in record["adjusted"]]


@pytest.mark.parametrize("written", [["ppi"], [20.0], ["omeprazole", "lansoprazole", "esomeprazole"]])
def test_a_drug_that_is_empty_for_none_explains_what_it_does_with_none_written(study, written):
    expected = checked(study, test=["ill"])[0].table["explained_by"].str.contains("group")
    takes = study.metadata["group"] == "treated"
    study.metadata["group"] = np.resize(written, N)
    study.metadata["group"] = study.metadata["group"].where(takes)
    result, record, _ = checked(study, test=["ill"])
    assert expected.sum() > 5
    assert result.table["explained_by"].str.contains("group").equals(expected)
    (warning,) = (each for each in result.run["diagnostics"]["warnings"] if each["code"] == "explained")
    assert warning["cure"] is None and "write 'none'" in warning["message"]


def test_named_columns_are_tried_alone_and_together(study):
    """Two drugs do the same, and each patient takes at most one."""
    takes, first = study.metadata.pop("group") == "treated", np.random.default_rng(1).random(N) < 0.5
    study.metadata["a"], study.metadata["b"] = takes & first, takes & ~first
    plain = checked(study, test=["ill"])[0]
    result, record, fates = checked(study, test=["ill"], try_adjusting=["b", "a", "sex"])
    explained = {each["column"]: each["n_explained"] for each in record["adjusted"]}
    assert fates["sex"] == "adjusted" and explained["sex"] == 0
    assert explained["a + b + sex"] > max(explained["a"], explained["b"], 0.7 * record["n_findings"])
    assert result.run["diagnostics"]["warnings"][0]["cure"] == {"adjust": ["a", "b", "sex"]}
    assert result.table["q"].equals(plain.table["q"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"try_adjusting": ["Sex"]}, "Did you mean 'sex'"),
        ({"try_adjusting": ["sex"], "check_alternatives": False}, "off"),
    ],
)
def test_what_cannot_be_tried_is_refused(study, settings, words):
    with pytest.raises(ValueError, match=words):
        checked(study, test=["ill"], **settings)
