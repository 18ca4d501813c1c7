"""Repeated measures whose information lies both within and between subjects, or at two levels."""

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate


def sequenced(shift, rng):
    amounts = np.exp(rng.normal(0, 1, shift.shape[1]) + shift + rng.normal(0, 0.7, shift.shape))
    counts = rng.poisson(30_000 * amounts / amounts.sum(axis=1, keepdims=True))
    return pd.DataFrame(counts).rename("s{}".format).rename("f{:03}".format, axis=1)


def fit(table, columns, **model):
    return estimate(table, pd.DataFrame(columns, table.index), test=["x"], **model, n_permutations=19)


def by(groups, rng, sd=1.0):
    return rng.normal(0, sd, (groups.max() + 1, 100))[groups]


def changes(x, size):
    return np.outer(x, size * (np.arange(100) < 10))


def test_unpaired_subjects_count_beside_a_few_pairs():
    rng, who, x = np.random.default_rng(0), np.r_[0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5:75], np.arange(80) % 2 * 1.0
    coefficients = fit(sequenced(by(who, rng) + changes(x, 1.1), rng), {"x": x, "who": who}, subject="who")[1]
    assert coefficients.table["significant"][:10].sum() >= 8 and coefficients.table["significant"][10:].sum() <= 1
    (term,) = coefficients.run["diagnostics"]["terms"]
    assert (term["n_samples"], term["n_subjects"], term["n_subjects_within"]) == (80, 75, 5)


def test_eight_pairs_find_a_large_change():
    rng, who, x = np.random.default_rng(1), np.arange(16) // 2, np.arange(16) % 2 * 1.0
    rows = fit(sequenced(by(who, rng) + changes(x, 2), rng), {"x": x, "who": who}, subject="who")[1].table
    assert rows["significant"][:10].sum() >= 7 and rows["significant"][10:].sum() <= 1


def test_subjects_that_differ_cannot_make_an_effect_that_does_not_show_within_them():
    rng, who = np.random.default_rng(2), np.arange(400) // 20
    chance = np.linspace(-0.4, 1.4, 20).clip(0, 1)[who]
    x = (rng.random(400) < chance) * 1.0
    rows = fit(sequenced(by(who, rng, 0.3) + changes(chance, 2), rng), {"x": x, "who": who}, subject="who")[1].table
    assert not rows["significant"].any()


def test_cages_are_the_units_when_the_treatment_goes_by_cage():
    mouse, cage = np.arange(96) // 3, np.arange(96) // 12
    columns, found = {"x": cage % 2 * 1.0, "mouse": mouse, "cage": cage}, {None: 0, "cage": 0}
    for rng in map(np.random.default_rng, range(8)):
        table = sequenced(by(mouse, rng, 0.5) + by(cage, rng), rng)
        for cluster in found:
            found[cluster] += fit(table, columns, subject="mouse", cluster=cluster)[1].table["significant"].any()
    assert found[None] >= 7 and found["cage"] <= 1


@pytest.mark.parametrize(
    ("model", "message"),
    [({"cluster": "cage"}, "needs `subject`"), ({"subject": "cage", "cluster": "mouse"}, "lies in both.*swap")],
)
def test_groupings_that_do_not_nest_are_refused(model, message):
    columns = {"x": np.arange(48) % 2 * 1.0, "mouse": np.arange(48) // 2, "cage": np.arange(48) // 6}
    with pytest.raises(ValueError, match=message):
        fit(sequenced(np.zeros((48, 20)), np.random.default_rng(0)), columns, **model)


def test_three_subjects_that_respond_each_in_its_own_way_give_no_findings():
    who, x, found = np.arange(90) // 30, np.arange(90) % 2 * 1.0, 0
    for rng in map(np.random.default_rng, range(30)):
        levels, responses = rng.normal(size=(2, 3, 300))[:, who]
        shift = levels + responses * rng.lognormal(-0.5, 0.7, 300) * (x[:, None] - 0.5) + rng.normal(size=(90, 300))
        table = sequenced(shift, rng) * (rng.random((90, 300)) < rng.beta(3, 1.5, 300))
        found += fit(table, {"x": x, "who": who}, subject="who", check_alternatives=False)[1].table["significant"].any()
    assert found <= 1


def test_one_clear_feature_does_not_let_the_subjects_differences_count_for_the_others():
    rng, who = np.random.default_rng(2), np.arange(400) // 20
    chance = np.linspace(-0.4, 1.4, 20).clip(0, 1)[who]
    x = (rng.random(400) < chance) * 1.0
    shift = by(who, rng, 0.3) + changes(chance, 2) + np.outer(x, 2 * (np.arange(100) == 99))
    coefficients = fit(sequenced(shift, rng), {"x": x, "who": who}, subject="who")[1]
    assert coefficients.table.query("significant")["feature_id"].tolist() == ["f099"]
    assert coefficients.run["model"]["terms"][0]["stratum"] == "within"


def test_the_test_of_presence_moves_no_estimate():
    rng, who, x = np.random.default_rng(0), np.r_[np.arange(30) // 2, 15:45], np.arange(60) % 2 * 1.0
    table = sequenced(by(who, rng) + changes(x, 1), rng) * (rng.random((60, 100)) < 0.8)
    on, off = (fit(table, {"x": x, "who": who}, subject="who", test_presence=t)[1].table["lfc"] for t in (True, False))
    np.testing.assert_allclose(on, off)
