"""Each kind of study is put into the right words."""

import re

import numpy as np
import pytest

from q2_ifaa.core import ratios
from q2_ifaa.simulate import simulate


def said(page, pattern):
    match = re.search(pattern, page.text("#feature .sentence"))
    assert match, page.text("#feature .sentence")
    return float(match[1])


def planted(log_change, **options):
    """A study in which only `planted` changes, by a function of the metadata."""
    study = simulate(n_samples=80, n_features=40, changed=0, noise=0.3, **options)
    noise = np.random.RandomState(0).normal(0, 0.2, 80)
    steady = study.table.sum(axis=1) * study.metadata["load"].median() / study.metadata["load"]
    study.table["planted"] = np.round(0.01 * steady * np.exp(log_change(study.metadata) + noise))
    return study


@pytest.mark.parametrize("standardize", [False, True])
def test_a_slope_names_its_unit(read, analyse, standardize):
    study = planted(lambda metadata: 0.04 * (metadata["age"] - 45))
    page = read(analyse(study.table, study.metadata, test=["age"], standardize=standardize).report())
    unit = study.metadata["age"].std() if standardize else 1
    step = rf"rise of one standard deviation \({unit:.3g}\)" if standardize else "1-unit rise"
    assert np.log(said(page, rf"([\d.]+) times as abundant for each {step} in age")) == pytest.approx(
        0.04 * unit, rel=0.2
    )
    assert "rising with age" in page.text("#term-answer")
    assert f"age, as a slope per {'standard deviation' if standardize else 'unit'}" in page.text("#design")


def test_an_interaction_is_a_ratio_of_fold_changes_and_main_effects_say_where_they_hold(read, analyse):
    study = planted(lambda m: (m["group"] == "treated") * np.where(m["sex"] == "male", np.log(12), np.log(3)))
    page = read(analyse(study.table, study.metadata, test=["group"], interactions=["group:sex"]).report())
    assert "The interaction of group and sex" in page.text("#design")
    page.select_option("#term", label="group: treated vs control")
    pattern = r"([\d.]+) times as abundant in treated as in control .*, where sex is female"
    assert said(page, pattern) == pytest.approx(3, rel=0.25)
    page.select_option("#term", label="group (treated vs control) × sex (male vs female)")
    pattern = r"The fold change from control to treated is ([\d.]+) times as large in male as in female"
    assert said(page, pattern) == pytest.approx(4, rel=0.25)
    assert "positive interaction" in page.text("#term-answer")
    assert {"female (baseline)", "male"} <= set(page.texts("#samples .role-legend text"))


def test_a_feature_that_is_lost_from_most_and_blooms_in_the_rest_says_both(read, analyse):
    study = planted(lambda metadata: np.log(3) * (metadata["group"] == "treated"))
    study.table.loc[study.metadata.query("group == 'treated'").index[6:], "planted"] = 0
    result = analyse(study.table, study.metadata, test=["group"])
    sentence = read(result.report()).text("#feature .sentence")
    assert sentence.startswith("Present less often in treated than in control")
    assert re.search(r"where present it goes the other way: [23][\d.]* times as abundant in treated", sentence)


def test_a_chosen_baseline_turns_the_sentence_round(read, analyse):
    study = planted(lambda metadata: np.log(4) * (metadata["group"] == "treated"))
    page = read(analyse(study.table, study.metadata, test=["group"], reference_levels=["group::treated"]).report())
    assert said(page, r"([\d.]+) times as abundant in control as in treated") == pytest.approx(0.25, rel=0.2)
    assert said(page, r"or ([\d.]+)-fold lower") == pytest.approx(4, rel=0.2)
    assert "group (baseline: treated)" in page.text("#paragraph")


@pytest.mark.parametrize(("design", "stratum", "n"), [("paired", "within", 24), ("clustered", "between", 12)])
def test_subjects_are_counted(read, analyse, design, stratum, n):
    study = simulate(n_samples=48, n_features=40, design=design)
    page = read(analyse(study.table, study.metadata, test=["group"], subject="subject").report())
    assert f"48, from {n} subjects (subject)" in page.text("#design")
    assert f"Compared {stratum} subjects." in page.text("#term-answer")
    assert "cluster-robust by subject" in page.text("#paragraph")


@pytest.mark.parametrize(
    ("settings", "anchor"),
    [
        ({"load": "load"}, "The measured load in load"),
        ({"reference_features": ["spike-in"]}, "spike-in, which you gave"),
    ],
)
def test_a_known_anchor_drops_the_assumption_of_a_majority(read, analyse, settings, anchor):
    study = simulate(n_features=40, changed=0.8, rising=0, fold=(4, 4), spike_in=True)
    known = analyse(study.table, study.metadata, test=["group"], **settings)
    page = read(known.report())
    assert page.text("#anchor").startswith(anchor)
    assert "assumes that most" not in page.text("body")
    assert float(re.search(r"off ([\d.]+)-fold", page.text("#spread-answer"))[1]) == pytest.approx(4, rel=0.35)
    assert "of at least 1 of 1" in read(known.heatmap()).text("#answer")


def test_the_methods_follow_the_settings(read, analyse, trial):
    usual = read(trial.report()).text("#methods-text")
    for phrase in (
        "199 permutations",
        "minimax concave",
        "thinned",
        "HC2",
        "score test",
        "Benjamini–Hochberg",
        "Simes",
    ):
        assert phrase in usual
    assert "Liu" not in usual

    study = simulate(n_samples=40, n_features=30)
    published = {"reference_rounds": 1, "final_references": 1, "n_permutations": 40, "inference": "bootstrap"}
    published |= {"match_depth": False, "test_presence": False, "n_bootstraps": 200, "penalty": "scad"}
    other = analyse(study.table, study.metadata, test=["group"], p_adjust_method="holm", fdr=0.1, **published)
    page = read(other.report())
    text = page.text("#methods-text")
    for phrase in ("40 permutations", "SCAD", "not matched", "one reference feature", "200 resamples", "Liu H", "Holm"):
        assert phrase in text
    assert not re.search("thinned|HC2|score test|Simes|false discovery", text)
    assert "family-wise error rate of 10%" in page.text(".lead")
    assert "After matching" not in page.texts("#checks")[0]
    assert "Presence" not in page.texts("#table th")


def test_ratios_are_not_called_absolute(read, trial):
    reference = trial.run["model"]["references"][0]
    coefficients = ratios(trial.counts, trial.metadata, reference, test=["group"])
    page = read(trial.report(selection=None, coefficients=coefficients))
    assert f"each feature's ratio to {reference}" in page.text(".lead")
    assert f"relative to {reference}" in page.text(".strongest")
    assert not re.search("[Ss]et A|Phase [12]", page.text("body"))
    with pytest.raises(ValueError, match="`ratios`, which makes no selection"):
        trial.report(coefficients=coefficients)
