import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.core.numerics.partial_ridge import PartialRidge
from q2_ifaa.simulate import simulate


def refit(x, y, selected, column):
    """The definition: a ridge of 1/n, which is 1 on the Gram matrix, on all unselected columns but this one."""
    ridge = ~selected & (np.arange(len(selected)) != column)
    return np.linalg.solve(x.T @ x + np.diag(ridge * 1.0), x.T @ y)[column]


@pytest.mark.parametrize("p", [4, 50])
def test_estimates_and_resamples_equal_the_definition(p):
    rng = np.random.default_rng(p)
    x = np.column_stack([np.ones(40), rng.normal(size=(40, p - 1))])
    seen = (rng.random((3, 40)) < 0.85) * 1.0
    y = 5 + 3 * x[:, 1:4].T + rng.normal(0, 0.5, (3, 40))
    regression = PartialRidge(seen, x, None, y)
    for feature, here in enumerate(seen > 0):
        selected = regression.selected[feature]
        assert selected[[0, feature + 1]].all() and selected.sum() <= 8
        # Signs that undo the residuals' inflation make the resample the data themselves.
        unflipped = next(regression.bootstrap(y, 1 / regression.inflation[feature, :, None]))[feature, 0]
        for column in range(1, p, 3):
            ours = (seen * regression.pull(np.eye(p)[column]) * y)[feature].sum()
            expected = refit(x[here], y[feature, here], selected, column)
            assert (ours, unflipped[column]) == pytest.approx((expected, expected), abs=1e-4)


@pytest.mark.parametrize("design", ["independent", "paired", "clustered"])
def test_with_few_columns_the_bootstrap_agrees_with_least_squares(design):
    study = simulate(80, 40, design=design, spread=1, seed=1)
    model = {"test": ["group"], "adjust": ["age"], "subject": None if design == "independent" else "subject"}
    analytic, bootstrap = (
        estimate(study.table, study.metadata, **model, inference=how)[1].table for how in ("analytic", "bootstrap")
    )
    assert (analytic["lfc"] - bootstrap["lfc"]).abs().median() < 0.02
    assert 0.95 < (bootstrap["se"] / analytic["se"]).median() < 1.15


@pytest.mark.parametrize("role", ["test", "adjust"])
def test_more_columns_than_samples_take_the_partial_ridge_by_themselves(role):
    study = simulate(60, 40, fold=(8, 16), spread=1, seed=2)
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 70)), study.metadata.index).add_prefix("m")
    model = {"test": ["group"], "adjust": []}
    model[role] += list(noise)
    metadata = study.metadata.join(noise)
    selection, coefficients = estimate(study.table, metadata, **model, n_bootstraps=50, n_permutations=19)
    found = coefficients.table.query("significant")
    assert coefficients.run["model"]["inference"] == "partial_ridge"
    assert set(found["term"]) == {"group::treated"} and len(found) >= 4
    np.testing.assert_allclose(found["lfc"], study.truth[found["feature_id"]], atol=1)
    signed = selection.table.loc[found["feature_id"], "signed_count::group::treated"]
    assert (np.sign(signed.to_numpy()) == np.sign(found["lfc"].to_numpy())).all()
    with pytest.raises(ValueError, match="72 coefficients and only 60 samples.*'auto'"):
        estimate(study.table, metadata, **model, inference="analytic")


def test_a_column_that_the_selected_ones_fix_where_a_feature_is_seen_has_no_estimate():
    rng = np.random.default_rng(0)
    x = np.column_stack([np.ones(40), np.arange(40) % 2, np.arange(40) % 2, rng.normal(size=(40, 30))])
    x[:10, 2] = 1 - x[:10, 2]
    seen = np.array([np.ones(40), x[:, 1], np.arange(40) >= 10])
    regression = PartialRidge(seen, x, None, rng.normal(size=(3, 40)), free=np.isin(np.arange(33), [0, 2]))
    assert regression.estimable(np.eye(33)[1]).tolist() == [True, False, False]
