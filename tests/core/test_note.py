"""A default run gives what docs/method.md says it does: `plain` is that page, written out slowly.

The tolerances allow for the code's tables of thinning, its grid for the peak, and its logistic fits, which are in
single precision and stop early. Two rules jump: the rounding of the thinning, and the direction of a feature whose two
z are opposite and equal in size. A study that lands on such an edge needs another seed, not a wider tolerance.
"""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

from .plain.run import run


def ordinary():
    study = simulate(40, 60, seed=1)
    return study.table, study.metadata, "group", []


def no_change():
    study = simulate(20, 40, changed=0, depth=1000, seed=1)
    return study.table, study.metadata, "group", []


def bloom_with_a_depth_gap():
    study = simulate(30, 260, changed=0.25, rising=1, depth=4000, depth_gap=8, seed=9)
    return study.table, study.metadata, "group", []


def confounded_number():
    study = simulate(50, 60, depth=3000, depth_gap=3, seed=3)
    dose = 4 * (study.metadata.group == "treated") + study.metadata.age / 10 + np.random.RandomState(3).normal(size=50)
    return study.table, study.metadata.assign(dose=dose.round()), "dose", ["age", "diet"]


def vague_majority():
    study = simulate(48, 40, changed=0.9, rising=0.5, fold=(1.5, 8), depth=3000, seed=1)
    used = (study.metadata.group == "control") | (np.arange(48) < 24)
    return study.table[used], study.metadata[used], "group", []


def vague_majority_along_a_number():
    study = simulate(48, 40, changed=0.9, rising=0.5, fold=(1.5, 8), depth=3000, seed=4)
    dose = 3.0 * (study.metadata.group == "treated") + np.arange(48) // 2 % 2
    return study.table, study.metadata.assign(dose=dose), "dose", []


def detection_limit():
    study = simulate(45, 80, depth=2000, depth_gap=3, seed=5)
    strays = np.random.RandomState(5).rand(45, 80) < 0.02
    return study.table.where((study.table >= 4) | strays, 0), study.metadata, "group", []


def failed_samples():
    study = simulate(50, 60, depth_gap=2, seed=6)
    table = study.table.copy()
    table.iloc[1:16:2] = np.random.RandomState(6).binomial(table.iloc[1:16:2], 0.01)
    return table, study.metadata, "group", []


def curved_confounder():
    study = simulate(60, 50, depth=3000, seed=7)
    dose = np.exp(study.metadata.age / 15) + np.random.RandomState(7).normal(0, 12, 60)
    return study.table, study.metadata.assign(dose=dose.round(-1)), "dose", ["age"]


def mostly_a_curve_in_a_confounder():
    study = simulate(40, 30, depth=3000, seed=11)
    return study.table, study.metadata.assign(dose=((study.metadata.age - 35) ** 2 / 200).round()), "dose", ["age"]


def curve_among_like_depths():
    study = simulate(80, 30, spread=0.5, depth=3000, seed=12)
    keep = np.resize([0.55, 1, 0.55, 0.3], 80)[:, None]  # the treated lie on both sides of the controls
    study.table[:] = np.random.RandomState(12).binomial(study.table, keep)
    return study.table, study.metadata, "group", []


def rare_features_in_unequal_groups():
    study = simulate(60, 70, changed=0.3, fold=(5, 40), absent=0.05, depth=300, depth_gap=4, seed=8)
    used = (study.metadata.group == "control") | (np.arange(60) < 24)
    scarce = np.isin(np.arange(60), [0, 1, 3, 5, 7]) * 1  # thinned, it leaves under half a degree of freedom
    return study.table.assign(scarce=scarce)[used], study.metadata[used], "group", []


def exact_fit():
    """One feature's comparison rests on two samples, which leave no residual."""
    study = simulate(24, 30, depth=3000, seed=10)
    group, sex = study.metadata.group, study.metadata.sex
    pair = ~group[sex == "female"].duplicated().reindex(group.index, fill_value=True)
    rare = 3 * (pair | ((sex == "male") & (group == "treated")))
    return study.table.assign(rare=rare), study.metadata, "group", ["sex"]


STUDIES = [
    ordinary,
    no_change,
    bloom_with_a_depth_gap,
    confounded_number,
    vague_majority,
    vague_majority_along_a_number,
    detection_limit,
    failed_samples,
    curved_confounder,
    mostly_a_curve_in_a_confounder,
    curve_among_like_depths,
    rare_features_in_unequal_groups,
    exact_fit,
]


@cache
def by_the_code(study):
    table, metadata, test, adjust = study()
    coefficients = estimate(table, metadata, test=[test], adjust=adjust, check_alternatives=False)[1]
    return coefficients.table.set_index("feature_id"), coefficients.run


@cache
def by_the_note(study):
    return run(*study(), prevalence_cutoff=0.1, fdr=0.05)


def assert_same_p(code, note):
    """As normal deviates, so that small p values count."""
    assert_allclose(stats.norm.isf(code / 2), stats.norm.isf(note / 2), rtol=0, atol=0.01, err_msg=code.name)


@pytest.mark.parametrize("study", STUDIES)
def test_the_anchor(study):
    record, note = by_the_code(study)[1], by_the_note(study)
    (term,) = record["diagnostics"]["terms"]
    assert_allclose(record["samples"]["kept"], note.kept, rtol=1e-5)
    assert term["majority_weight"] == pytest.approx(note.majority_weight, abs=0.005)
    assert term["load_lfc"] == pytest.approx(note.load_lfc, abs=0.01 * note.load_lfc_se)
    assert term["load_lfc_se"] == pytest.approx(note.load_lfc_se, rel=0.01)


@pytest.mark.parametrize("study", STUDIES)
def test_abundance(study):
    code, note = by_the_code(study)[0], by_the_note(study).table
    assert_allclose(code.se, note.se, rtol=0.001)
    for column in ["lfc", "lfc_observed", "ci_lower", "ci_upper"]:
        assert_allclose(code[column] / note.se, note[column] / note.se, rtol=0, atol=0.005, err_msg=column)
    assert_same_p(code.p_abundance, note.p_abundance)


@pytest.mark.parametrize("study", STUDIES)
def test_presence(study):
    code, note = by_the_code(study)[0], by_the_note(study).table
    assert_allclose(code.presence_change, note.presence_change, rtol=0, atol=0.0005)
    assert_same_p(code.p_presence, note.p_presence)


@pytest.mark.parametrize("study", STUDIES)
def test_findings(study):
    code, note = by_the_code(study)[0], by_the_note(study).table
    assert_same_p(code.p, note.p)
    assert_same_p(code.q, note.q)
    assert code.significant.tolist() == note.significant.tolist()


def test_the_studies_reach_the_rules_that_they_are_named_for():
    assert by_the_note(bloom_with_a_depth_gap).table.p.count() > 200
    assert by_the_note(bloom_with_a_depth_gap).kept.min() < 0.5
    assert 0.2 < by_the_note(vague_majority).majority_weight < 0.8
    assert 0.1 < by_the_note(vague_majority_along_a_number).majority_weight < 0.95
    assert by_the_note(detection_limit).limit == 4
    assert by_the_note(failed_samples).curves == ["depth"]
    assert by_the_note(curved_confounder).curves == ["confounders"]
    assert by_the_note(curve_among_like_depths).curves == []
