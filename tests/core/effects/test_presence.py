"""The presence test and its odds ratio, against statsmodels and on confounded studies."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import special, stats

from q2_ifaa.core import estimate


def colonised(log_odds, rng):
    """Features that are abundant where present, beside ten that always are, so that depth has no say."""
    seen = rng.random(log_odds.shape) < special.expit(log_odds)
    amounts = np.column_stack([seen, np.ones((len(seen), 10))])
    return pd.DataFrame(np.rint(amounts * rng.lognormal(7, 0.5, amounts.shape))).rename(str).rename(str, axis=1)


def fit(table, columns, **model):
    metadata = pd.DataFrame(columns, table.index)
    return estimate(table, metadata, **model, n_permutations=39)


def test_the_test_and_the_odds_ratio_are_those_of_a_logistic_regression():
    rng = np.random.default_rng(0)
    age = rng.uniform(-2, 2, 600)
    x = (rng.random(600) < 0.5 + age / 6) * 1.0  # along a line, so no curve is adjusted for
    table = colonised(np.outer(age, rng.normal(0, 1, 8)) + np.outer(x, rng.normal(0, 0.3, 8)), rng)
    ours = fit(table, {"x": x, "age": age}, test=["x"], adjust=["age"])[1].table.set_index("feature_id")
    for feature in map(str, range(8)):
        y, row = table[feature].to_numpy() > 0, ours.loc[feature]
        full = sm.GLM(y, np.column_stack([x, age, x**0]), sm.families.Binomial()).fit()
        null = sm.GLM(y, np.column_stack([age, x**0]), sm.families.Binomial()).fit()
        score = full.model.score_test(np.append(0, null.params), k_constraints=1)
        assert (row["log_odds_ratio"], row["log_odds_se"]) == pytest.approx((full.params[0], full.bse[0]), abs=0.01)
        assert stats.norm.isf(row["p_presence"] / 2) == pytest.approx(np.sqrt(score[0]), abs=0.07)


def test_a_confounder_that_acts_on_the_odds_does_not_leak():
    rng = np.random.default_rng(1)
    age = rng.normal(size=1500)
    x = (rng.random(1500) < special.expit(2 * age - 2)) * 1.0
    table = colonised(rng.normal(0, 1.5, 100) + np.outer(age, rng.normal(0, 2, 100)), rng)
    selection, coefficients = fit(table, {"x": x, "age": age}, test=["x"], adjust=["age"])
    assert stats.kstest(coefficients.table["p_presence"].dropna(), "uniform").pvalue > 0.01
    assert selection.table["associated"].sum() <= 1


def test_nor_does_one_whose_effect_levels_off():
    rng = np.random.default_rng(3)
    age = rng.normal(size=3000)
    x = (rng.random(3000) < special.expit(3 * age)) * 1.0
    table = colonised(special.logit(0.6 * special.expit(np.outer(age, rng.uniform(2, 4, 40)))), rng)
    coefficients = fit(table, {"x": x, "age": age}, test=["x"], adjust=["age"])[1]
    assert (coefficients.table["p_presence"] < 0.05).sum() <= 6
    assert any("along a curve" in note for note in coefficients.run["diagnostics"]["notes"])


def test_two_main_effects_on_the_odds_make_no_interaction():
    rng = np.random.default_rng(2)
    a, b = np.arange(800) % 2 * 1.0, np.arange(800) // 400 * 1.0
    table = colonised(np.outer(2 * a + 2 * b - 4, np.ones(40)), rng)
    rows = fit(table, {"a": a, "b": b}, test=["a", "b"], interactions=["a:b"])[1].table
    found = rows.groupby("term")["significant"].sum()
    assert found["a:b"] == 0 and found["a"] > 30
