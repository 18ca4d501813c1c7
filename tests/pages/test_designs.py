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
    # Per year, any change in total load would round to none.
    along = f"{2 * study.metadata['age'].std(ddof=0):.3g} units"
    assert re.search(f"unless total load fell over [\\d.]+-fold per {along} of age", page.text("#feature dl"))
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
    assert "rose more, or fell less, in male" in page.text("#term-answer")
    assert "Rose more, or fell less, in male unless total load had a negative interaction of over" in page.text(
        "#feature dl"
    )
    assert {"female (baseline)", "male"} <= set(page.texts("#samples .role-legend text"))


def test_a_chosen_baseline_turns_the_sentence_round(read, analyse):
    study = planted(lambda metadata: np.log(4) * (metadata["group"] == "treated"))
    page = read(analyse(study.table, study.metadata, test=["group"], reference_levels=["group::treated"]).report())
    assert said(page, r"([\d.]+) times as abundant in control as in treated") == pytest.approx(0.25, rel=0.2)
    assert said(page, r"or ([\d.]+)-fold lower") == pytest.approx(4, rel=0.2)
    assert "group (baseline: treated)" in page.text("#paragraph")


def test_subjects_are_counted(read, analyse):
    study = simulate(n_samples=48, n_features=40, design="paired")
    page = read(analyse(study.table, study.metadata, test=["group"], subject="subject").report())
    assert "48, from 24 subjects (subject)" in page.text("#design")
    support = "Compared within subjects. Based on 48 samples from 24 subjects; group varies within all of them."
    assert support in page.text("#term-answer")
    assert "Each subject had a random intercept, and standard errors were cluster-robust by subject" in page.text(
        "#paragraph"
    )


def test_clusters_are_counted_and_a_partly_paired_study_says_so(read, analyse):
    study = simulate(n_samples=96, n_features=40, design="clustered")
    numbers = study.metadata["subject"].str[1:].astype(int)
    metadata = study.metadata.assign(cage=(numbers % 12).map("c{}".format), visit=np.where(numbers % 4 < 2, "a", "b"))
    metadata.loc[metadata.index[:16:4], "visit"] = ["b", "a", "a", "b"]
    page = read(analyse(study.table, metadata, test=["group", "visit"], subject="subject", cluster="cage").report())
    assert "96, from 24 subjects (subject) in 12 clusters (cage)" in page.text("#design")
    assert "Compared between subjects. Based on 96 samples from 24 subjects." in page.text("#term-answer")
    assert (
        "subject and each cluster had a random intercept, and standard errors were cluster-robust by cluster"
        in page.text("#paragraph")
    )
    page.select_option("#term", label="visit: b vs a")
    assert re.search(
        "Compared both within and between subjects.*visit varies within 4 of them", page.text("#term-answer")
    )


@pytest.mark.parametrize(
    ("settings", "anchor"),
    [
        ({"load": "load"}, "The measured load (column load)"),
        ({"reference_features": ["spike-in"]}, "spike-in, which you gave"),
    ],
)
def test_a_known_anchor_drops_the_assumption_of_a_majority(read, analyse, settings, anchor):
    study = simulate(n_features=40, changed=0.8, rising=0, fold=(4, 4), spike_in=True)
    known = analyse(study.table, study.metadata, test=["group"], **settings)
    page = read(known.report())
    assert page.text("#anchor").startswith(anchor)
    [checks] = known.run["diagnostics"]["terms"]
    total = re.match(
        r"(?:As measured|If the reference did not).*total load was ([\d.]+) times", page.text("#load-statement")
    )
    assert float(total[1]) == pytest.approx(np.exp(checks["load_lfc"]), abs=0.01)
    assert "assumes that most" not in page.text("body")
    assert float(re.search(r"off ([\d.]+)-fold", page.text("#spread-answer"))[1]) == pytest.approx(4, rel=0.35)
    assert "selected at least once" in read(known.heatmap()).texts("#heatmap .role-title")[0]


def test_ratios_are_not_called_absolute(read, trial):
    reference = trial.run["model"]["references"][0]
    coefficients = ratios(trial.counts, trial.metadata, reference, test=["group"])
    page = read(trial.report(selection=None, coefficients=coefficients))
    assert f"each feature's ratio to {reference}" in page.text("#lead")
    page.click("#steps >> text=Next")
    assert f"relative to {reference}" in page.text("#feature .sentence")
    assert not re.search("[Ss]et A|Phase [12]|[Tt]otal load", page.text("body"))
    with pytest.raises(ValueError, match="`ratios`, which makes no selection"):
        trial.report(coefficients=coefficients)
