"""Each check's arithmetic, against a plain computation or its own error rate."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from q2_ifaa.core import Settings
from q2_ifaa.core.alternatives.columns import Unnamed
from q2_ifaa.core.alternatives.explained import share_kept
from q2_ifaa.core.alternatives.influence import resting_on_one
from q2_ifaa.core.alternatives.likeness import likeness
from q2_ifaa.core.alternatives.ties import Terms, tie_to_features, tie_to_terms
from q2_ifaa.core.numerics import Subjects
from q2_ifaa.core.study import check_study
from q2_ifaa.simulate import simulate


@pytest.mark.parametrize("is_labels", [False, True])
def test_the_information_left_is_the_ratio_of_two_variances(is_labels):
    study, rng = simulate(60, 20), np.random.default_rng(0)
    design = check_study(study.table, study.metadata, Settings(test=["group"], adjust=["age"])).design
    values = np.digitize(design.matrix[:, 2] + rng.normal(size=60), [-1, 0, 1]).astype(float)
    values[::7] = np.nan
    filled, y = np.isfinite(values), rng.normal(size=60)
    coded = pd.get_dummies(values[filled], drop_first=True).to_numpy(float) if is_labels else values[filled, None]
    without, with_it = (sm.OLS(y[filled], np.hstack([design.matrix[filled], *more])).fit() for more in ([], [coded]))
    column = Unnamed("x", values, is_labels)
    left = without.normalized_cov_params[2, 2] / with_it.normalized_cov_params[2, 2]
    assert tie_to_terms(column, Terms(design), None).left == pytest.approx([left])
    assert tie_to_features(column, design.matrix, y[None])[0] == pytest.approx(with_it.compare_f_test(without)[1])


def test_a_column_of_the_subjects_is_seldom_tied_by_chance():
    study, rng = simulate(120, 20, design="clustered"), np.random.default_rng(0)
    design = check_study(study.table, study.metadata, Settings(test=["group"], subject="subject")).design
    columns = [Unnamed("x", rng.normal(size=30)[design.subjects.codes], False) for _ in range(400)]
    assert np.mean([tie_to_terms(column, Terms(design), design.subjects).tied for column in columns]) < 0.025
    assert np.mean([tie_to_terms(column, Terms(design), None).tied for column in columns]) > 0.1


def test_likeness_is_the_intraclass_correlation_and_its_p_value_is_uniform_without_any():
    rng, groups = np.random.default_rng(0), np.repeat(np.arange(8), [3, 5, 4, 6, 2, 7, 4, 5])
    matrix = np.column_stack([np.ones(36), groups < 4, rng.normal(size=36)])
    alike = np.sqrt(0.3) * rng.normal(size=(3000, 8))[:, groups] + np.sqrt(0.7) * rng.normal(size=(3000, 36))
    assert likeness(alike + 5 * matrix[:, 1], matrix, Subjects(groups))[0] == pytest.approx(0.3, abs=0.02)
    mixing = rng.normal(size=(20, 20))  # features that move together
    p = [likeness(mixing @ rng.normal(size=(20, 36)), matrix, Subjects(groups))[1] for _ in range(400)]
    assert stats.kstest(p, "uniform").pvalue > 0.01


@pytest.mark.parametrize("r", [0.2, 0.6, 0.95])
def test_a_column_without_effects_explains_next_to_nothing_however_correlated(r):
    rng, left = np.random.default_rng(0), np.array([1 - r * r])
    before = np.stack([rng.uniform(2.5, 5, (500, 1)), np.full((500, 1), np.nan)])
    after = before * np.sqrt(left) + r * rng.normal(size=(500, 1))
    kept, explained = share_kept(before, after, np.zeros((500, 1)), left)
    assert kept.mean() == pytest.approx(1, abs=0.12)
    assert explained.mean() < 0.01


def test_a_sure_but_small_fall_explains_nothing():
    before = np.stack([np.linspace(2.5, 12, 50)[:, None], np.full((50, 1), np.nan)])
    left = np.array([0.96])
    assert not share_kept(before, 0.8 * before, np.zeros((50, 1)), left)[1].any()
    assert share_kept(before, 0.4 * before, np.zeros((50, 1)), left)[1].all()


@pytest.mark.parametrize("size", [1, 2])
def test_the_unit_that_a_finding_rests_on_is_that_of_a_plain_loop(size):
    rng, codes = np.random.default_rng(0), np.arange(24) // size
    matrix = np.column_stack([np.ones(24), codes % 2])
    log = 0.3 * matrix[:, 1] + rng.standard_t(2, (300, 24 // size))[:, codes]
    evidence = np.stack([3 * np.sign(log @ (matrix[:, 1] - 0.5)), np.full(300, np.nan)])
    subjects = Subjects(codes) if size > 1 else None
    found = resting_on_one(np.ones(log.shape), log, evidence, matrix, np.array([0, 1.0]), subjects, np.ones(24))
    for y, unit in zip(log, found, strict=True):
        whole, *without = (np.polyfit(matrix[codes != i, 1], y[codes != i], 1)[0] for i in range(-1, 24 // size))
        kept = np.array(without) / whole
        assert unit == (kept.argmin() if kept.min() < 0.5 else -1)
    assert 30 < (found >= 0).sum() < 270
