import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

COUNTS = simulate(60, 100, seed=1).table.astype(float)
SHARES = COUNTS.div(COUNTS.sum(axis=1), axis=0)
CSS = 1000 * COUNTS.div(COUNTS.where(COUNTS.le(COUNTS.quantile(0.6, axis=1), axis=0)).sum(axis=1), axis=0)
BLURRED = COUNTS * np.random.RandomState(0).uniform(1, 2, COUNTS.shape)
MEASURED = BLURRED.div(BLURRED.sum(axis=1), axis=0)  # as a profiler gives them: no multiples of a read
COMMON = MEASURED.loc[:, MEASURED.mean() > 0.002]
UNDONE = {
    "log2": (np.log2(COUNTS + 1), COUNTS),
    "ln": (np.log1p(COUNTS), COUNTS),
    "log10": (np.log10(COUNTS + 1), COUNTS),
    "single floats": (np.log2(COUNTS + 1).astype(np.float32), COUNTS),
    "two decimals": (np.log2(COUNTS + 1).round(2), COUNTS),
    "vegan": (np.log2(COUNTS.clip(lower=0.5)) + 1, COUNTS),
    "square root": (COUNTS**0.5, COUNTS),
    "rounded square root": ((COUNTS**0.5).round(3), COUNTS),
    "fourth root": (COUNTS**0.25, COUNTS),
    "asinh": (np.arcsinh(COUNTS), COUNTS),
    "CSS": (np.log2(CSS + 1), CSS),
    "rounded CSS": (np.log2(CSS + 1).round(4), CSS),
    "counts per million": (np.log2(1e6 * SHARES + 1), 1e6 * SHARES),
    "Hellinger": (SHARES**0.5, SHARES),
    "Hellinger, then filtered": (SHARES.iloc[:, :50] ** 0.5, SHARES.iloc[:, :50]),
    "arcsine": (np.arcsin(MEASURED**0.5), MEASURED),
    "rounded percentages": (np.log2((100 * MEASURED).round(5) + 1), (100 * MEASURED).round(5)),
    "percentages": (np.log10(100 * MEASURED + 1), 100 * MEASURED),
}


@pytest.mark.parametrize("name", UNDONE)
def test_a_transform_is_undone(checked, name):
    table, original = UNDONE[name]
    study = checked(table)
    np.testing.assert_allclose(study.table.values.toarray().T, original, rtol=0.01 if name == "two decimals" else 1e-3)
    assert "undone" in study.notes[0] and study.warnings == ()


@pytest.mark.parametrize("name", ["log2", "square root", "CSS"])
def test_the_effects_are_those_of_the_counts(trial, name):
    ours, raw = (estimate(table, trial.metadata, test=["group"])[1].table for table in (UNDONE[name][0], COUNTS))
    pd.testing.assert_frame_equal(ours[["lfc", "significant"]], raw[["lfc", "significant"]], atol=1e-3)


@pytest.mark.parametrize(
    "table",
    [np.log2(BLURRED + 1), np.log2(COUNTS + 1).round(), np.log1p(COUNTS).div(np.log1p(COUNTS).sum(axis=1), axis=0)]
    + [np.log2(BLURRED + 20), (COUNTS > 0) * 1, np.log2(100 * COMMON + 1)],
    ids=["no counts behind it", "made whole", "made proportions", "stabilised", "presence", "filtered percentages"],
)
def test_one_that_cannot_be_undone_gets_a_warning(checked, table):
    assert "raw counts" in dict(checked(table).warnings)["transformed_table"]


@pytest.mark.parametrize(
    "table",
    [COUNTS + 0.5, SHARES, SHARES.round(3), SHARES.iloc[:, :50], CSS, CSS.round(1), BLURRED, MEASURED.iloc[:, :50]]
    + [simulate(depth=150).table, simulate(depth=500, spread=0.5, noise=0.3).table],
)
def test_abundances_are_left_alone(checked, table):
    study = checked(table)
    np.testing.assert_array_equal(study.table.values.toarray().T, table)
    assert study.notes == study.warnings == ()


@pytest.mark.parametrize("original", [SHARES, MEASURED], ids=["proportions", "profile"])
@pytest.mark.parametrize("total", [1, 100])
def test_shares_less_their_rare_features_are_left_alone(checked, original, total):
    for removed in range(1, 60, 3):
        table = total * original.drop(columns=original.sum().nsmallest(removed).index)
        study = checked(table)
        np.testing.assert_array_equal(study.table.values.toarray().T, table)
        assert study.notes == study.warnings == ()


@pytest.mark.parametrize("kind", ["proportions", "profile"])
def test_a_declared_table_is_taken_at_its_word(checked, kind):
    study = checked(SHARES**0.5, table_kind=kind)
    np.testing.assert_array_equal(study.table.values.toarray().T, SHARES**0.5)


def test_fractions_cannot_be_declared_counts(checked):
    with pytest.raises(ValueError, match="holds fractions: .* for feature 'ASV001'.*'proportions'"):
        checked(SHARES, table_kind="counts")
