import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import combine, estimate, ratios
from q2_ifaa.core.study.model.curves import place_knots
from q2_ifaa.simulate import COURSE, SPIKE_IN, simulate

ALONG = {"test": ["group"], "smooth": ["week"], "interactions": ["group:week"], "subject": "subject"}


@pytest.fixture
def trial():
    return simulate(200, 40, design="trial", spike_in=True, absent=0, spread=0.7, seed=2)


def lfc(coefficients):
    return coefficients.table.pivot(index="feature_id", columns="term", values="lfc")


def truncated_powers(x, knots):
    """The textbook basis of natural cubic splines."""
    d = [(np.maximum(x - k, 0) ** 3 - np.maximum(x - knots[-1], 0) ** 3) / (knots[-1] - k) for k in knots[:-1]]
    return np.column_stack([np.ones(len(x)), x, *(each - d[-1] for each in d[:-1])])


def test_effects_are_those_of_least_squares_on_a_natural_spline(trial):
    table, x = trial.table + 1, np.random.default_rng(0).gamma(3, 2, 200)
    model = {"test": ["x"], "smooth": ["x"], "reference_levels": ["x::5"], "match_depth": False}
    found = ratios(table, trial.metadata.assign(x=x), SPIKE_IN, **model)
    knots = np.array(found.run["model"]["columns"][0]["knots"])
    logs = np.log(table.drop(columns=SPIKE_IN).div(table[SPIKE_IN], axis=0))
    fitted = truncated_powers(np.append(knots, 5), knots) @ np.linalg.lstsq(truncated_powers(x, knots), logs, None)[0]
    ours = lfc(found).drop(SPIKE_IN)[[f"x::{knot:.6g} vs 5" for knot in knots]]
    np.testing.assert_allclose(ours.T, fitted[:-1] - fitted[-1], atol=1e-5)


@pytest.mark.parametrize(
    "values, knots",
    [
        (np.tile(range(9), 20), (0, 2, 4, 6, 8)),
        (np.tile([0, 1, 30], 100), (0, 1, 30)),
        (np.tile([0, 1], 100), ()),
        (np.r_[[0] * 80, 1:21], (0, 4, 8, 12, 16)),
        (np.r_[0:20, 1e6], (2, 10, 18)),
    ],
)
def test_knots_follow_the_data(values, knots):
    assert place_knots(values * 1.0) == knots


def test_the_difference_between_groups_is_followed_along_the_curve(trial):
    found = estimate(trial.table, trial.metadata, **ALONG)[1]
    for week, share in COURSE.items():
        along = lfc(found)[f"group::treated at week::{week}"]
        assert np.polyfit(trial.truth, along, 1)[0] == pytest.approx(share, abs=0.3)
    whole = found.global_tests.query("column == 'group:week' and significant")["feature_id"]
    assert (trial.truth[whole] != 0).sum() >= 5 and (trial.truth[whole] == 0).sum() <= 1


def test_nothing_depends_on_units_order_seed_or_baseline(trial):
    first = estimate(trial.table, trial.metadata, **ALONG)[1]
    names = dict(zip(trial.table.index, np.random.default_rng(0).permutation(200).astype(str), strict=True))
    metadata = trial.metadata.assign(week=trial.metadata["week"] * 7e3 + 11).rename(names)
    second = estimate(trial.table.rename(names), metadata, **ALONG, random_state=3, reference_levels=["week::20000"])[1]
    ours, theirs = (each.table[each.table["term"].str.contains(" at ")][["lfc", "se", "p"]] for each in (first, second))
    np.testing.assert_allclose(ours, theirs, rtol=1e-3, atol=1e-5)
    np.testing.assert_allclose(first.global_tests["p"], second.global_tests["p"], rtol=1e-3)


def test_a_curve_is_not_reported_where_a_group_has_no_samples(trial):
    trial.metadata["week"] += np.random.default_rng(0).uniform(0, 1, 200)
    table = trial.table.drop(trial.metadata.query("group == 'treated' and week > 12").index)
    found = estimate(table, trial.metadata, **ALONG)[1]
    last = f"week::{found.run['model']['columns'][1]['knots'][-1]:.6g}"
    assert not lfc(found).filter(like=last).size and any(last in note for note in found.run["diagnostics"]["notes"])


def test_an_adjusting_curve_is_not_reported_and_two_values_make_a_line(trial):
    metadata = trial.metadata.assign(late=(trial.metadata["week"] > 3) * 1.0)
    found = estimate(trial.table, metadata, test=["late"], adjust=["age"], smooth=["age", "late"])[1]
    assert list(lfc(found)) == ["late"] and found.global_tests.empty
    assert [len(column["knots"]) for column in found.run["model"]["columns"]] == [5, 0]


def test_curves_are_pooled_only_where_their_knots_coincide(trial):
    other, model = simulate(200, 40, design="trial", cohort=1, seed=2), {"test": ["week"], "smooth": ["week"]}
    first = estimate(trial.table, trial.metadata, **model)[1]
    pooled = combine([first, estimate(other.table, other.metadata, **model)[1]])
    pd.testing.assert_index_equal(lfc(pooled).columns, lfc(first).columns)
    with pytest.raises(ValueError, match="knots coincide"):
        combine([first, estimate(other.table, other.metadata.assign(week=other.metadata["week"] + 1), **model)[1]])


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"smooth": ["Week"]}, "Did you mean 'week'"),
        ({"smooth": ["age"]}, "not in the model"),
        ({"categorical": ["week"]}, "a curve needs numbers"),
        ({"smooth": ["load"], "load": "load"}, "Take it out of `smooth`"),
        ({"reference_levels": ["week::13"]}, "a number from 0 to 12"),
        ({"reference_levels": ["week::first"]}, "a number from 0 to 12"),
        ({"load_fold_range": [0.9, 1]}, "there are several"),
    ],
)
def test_a_misplaced_smooth_is_refused(checked, trial, settings, message):
    with pytest.raises(ValueError, match=message):
        checked(**{"test": ["week"], "smooth": ["week"], **settings})


def test_a_reported_curve_is_said_to_spread_a_sudden_change():
    study = simulate(40, 20)
    for model, said in (({"test": ["age"]}, True), ({"test": ["group"], "adjust": ["age"]}, False)):
        notes = estimate(study.table, study.metadata, smooth=["age"], **model)[1].run["diagnostics"]["notes"]
        assert any("before its cause" in note for note in notes) == said
