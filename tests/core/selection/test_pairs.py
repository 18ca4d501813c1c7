"""Phase 1's matrix products against a plain loop over pairs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from sklearn.linear_model import Lasso

from q2_ifaa.core import Settings
from q2_ifaa.core.anchor import find_anchor, of_samples
from q2_ifaa.core.reads import observe
from q2_ifaa.core.reads.recovery import as_given
from q2_ifaa.core.selection import select, sets
from q2_ifaa.core.selection.pairs import Logs, Pairs
from q2_ifaa.core.selection.sets import in_order_of_data
from q2_ifaa.core.selection.strata import build_strata
from q2_ifaa.core.selection.tally import log_abundances
from q2_ifaa.core.selection.zscores import Scorer, penalty_level
from q2_ifaa.core.study import check_study
from q2_ifaa.simulate import simulate

PLAIN = {"match_depth": False, "test_presence": False}


def residual(y, matrix):
    return y - matrix @ np.linalg.lstsq(matrix, y, rcond=None)[0]


def observed_in(study, **settings):
    return observe(check_study(study.table, study.metadata, Settings(**settings)), 0.1)


@pytest.mark.parametrize(("n", "n_adjusting"), [(70, 0), (70, 2), (70, 12), (2500, 1)])
def test_scores_equal_a_loop_over_pairs(n, n_adjusting):
    rng = np.random.default_rng(n_adjusting)
    seen = rng.random((30, n)) < rng.uniform(0.4 + 0.03 * n_adjusting, 1, (30, 1))
    logs = rng.normal(size=seen.shape) * seen
    adjusting = np.column_stack([np.ones(n), rng.normal(size=(n, n_adjusting))])
    tested = rng.normal(size=(30, n))
    single = [array.astype(np.float32) for array in (logs, seen, adjusting, tested)]

    pairs = Pairs(Logs(*single[:2]), Logs(single[0][:5], single[1][:5]), single[2])

    u = np.zeros((30, 5, n))
    for feature, reference in np.ndindex(30, 5):
        both = seen[feature] & seen[reference]
        e = residual((logs[feature] - logs[reference])[both], adjusting[both])
        u[feature, reference, both] = 0 if feature == reference else e / np.linalg.norm(e)
    rows = rng.integers(30, size=30)
    np.testing.assert_allclose(pairs.scores(rows, single[3]), np.einsum("krn,kn->kr", u[rows], tested), atol=5e-3)
    mean, scatter = pairs.over_references()
    np.testing.assert_allclose(mean, u.mean(axis=1), atol=1e-4)
    np.testing.assert_allclose(scatter**2, u.var(axis=1).sum(axis=1), atol=1e-3)


def test_a_pair_with_no_shared_samples_or_no_residual_scores_zero():
    seen = np.array([[1, 1, 1, 0, 0, 0], [0, 0, 1, 1, 1, 1], [0, 0, 0, 1, 1, 1]], dtype=np.float32)
    logs = seen * np.arange(6, dtype=np.float32) ** np.array([[1], [2], [0]], dtype=np.float32)
    pairs = Pairs(Logs(logs[1:], seen[1:]), Logs(logs[:1], seen[:1]), np.ones((6, 1), np.float32))
    assert not pairs.scores(np.arange(2), np.arange(12, dtype=np.float32).reshape(2, 6)).any()


def test_counts_and_permutation_maxima_equal_algorithm_1_as_a_loop():
    study = simulate(50, 40, seed=2)
    observed = observed_in(
        study, test=["group"], adjust=["age"], n_references=10, n_permutations=12, reference_rounds=1, **PLAIN
    )
    anchor = find_anchor(observed)
    found, samples = select(anchor, np.random.default_rng(0)), in_order_of_data(anchor)[1]
    (stratum,) = build_strata(of_samples(observed.study.design, samples), 12, np.random.default_rng(0))

    table, metadata = study.table.to_numpy(float)[samples].T[observed.analysed], study.metadata.iloc[samples]
    w = np.column_stack([np.ones(50), metadata["age"]])
    t = stats.t.isf(0.025, 47)
    level = t / np.sqrt(47 + t * t) * np.sqrt(48)
    counts, signed = np.zeros((len(table), 13), int), np.zeros(len(table))
    for feature, own in enumerate(table):
        x = stratum.orderings[:, 0].T.astype(float)
        x = x / np.sqrt(x[own > 0].var(axis=0) * 50 / 48)
        for reference in set(found.references) - {feature}:
            both = own * table[reference] > 0
            e = residual(np.log(own[both] / table[reference, both]), w[both])
            z = e @ x[both] / np.linalg.norm(e)
            counts[feature] += abs(z) > level
            signed[feature] += np.sign(z[0]) * (abs(z[0]) > level)

    treated = residual(1.0 * (metadata["group"] == "treated"), w)
    assert np.corrcoef(stratum.orderings[0, 0], treated)[0, 1] > 0.999
    assert counts[:, 0].max() >= 8
    assert found.counts.tolist() == counts[:, 0].tolist()
    assert found.signed[:, 0].tolist() == signed.tolist()
    assert found.maxima.tolist() == sorted(counts[:, 1:].max(axis=0))
    above, reaching = (
        (compare(found.maxima, found.counts[:, None]).sum(axis=1) + 1) / 13
        for compare in (np.greater, np.greater_equal)
    )
    assert ((above <= found.p_fwer) & (found.p_fwer <= reaching)).all()


@pytest.mark.parametrize("model", [{"test": ["group"], "adjust": ["age"]}, {"test": ["group", "age"]}])
@pytest.mark.parametrize("rounds", [1, 3])
def test_passing_over_columns_far_under_the_penalty_leaves_set_a(monkeypatch, model, rounds):
    anchor = find_anchor(observed_in(simulate(60, 120, seed=4), **model, reference_rounds=rounds))
    quick = select(anchor, np.random.default_rng(0))
    monkeypatch.setitem(sets.REACH, rounds > 1, 1e6)
    full = select(anchor, np.random.default_rng(0))

    assert full.associated.any()
    assert quick.associated.tolist() == full.associated.tolist()
    assert (quick.counts <= full.counts).all()


def test_set_a_keeps_its_error_rate_with_many_tested_columns():
    """Chance selections add up over columns, so they must count alike in the real ordering and the others."""
    errs = 0
    for seed in range(10):
        study = simulate(60, 80, changed=0, absent=0.5, noise=0.4, depth=2000, seed=seed)
        rng = np.random.default_rng(seed)
        columns = {f"x{j}": rng.normal(size=60) for j in range(150)}
        study = replace(study, metadata=pd.DataFrame(columns, study.metadata.index))
        errs += select(find_anchor(observed_in(study, test=list(columns), n_permutations=39)), rng).associated.any()
    assert errs <= 4


def test_a_pairs_lasso_equals_scikit_learns():
    study = simulate(60, 12, changed=0.5, absent=0, depth=1_000_000, seed=3)
    study.metadata["dose"] = (study.metadata["group"] == "treated") + np.random.default_rng(0).normal(0, 0.5, 60)
    observed = observed_in(study, test=["group", "dose", "age"], **PLAIN)
    (stratum,) = build_strata(observed.study.design, 1, np.random.default_rng(0))
    values, seen = log_abundances(as_given(sparse.csr_matrix(study.table.T * 1.0)).values, np.zeros(60))
    distinct = np.arange(12)[:, None] > 0
    scorer = Scorer(stratum, stratum.logs(values, seen), stratum.logs(values[:1], seen[:1]), distinct, None, 0.05, 1)
    features = np.arange(1, 12)
    ours = scorer.coefficients(features, features * 0, "lasso") * stratum.lengths * penalty_level(0.05, 59)

    # The 1% ridge that keeps MCP bounded is rows of data to scikit-learn.
    x = observed.study.design.screen / np.sqrt(60)
    stacked = np.vstack([x * np.sqrt(0.99), 0.1 * np.eye(3)])
    for feature, fitted in zip(features, ours, strict=True):
        y = stats.zscore(values[feature] - values[0]) * np.sqrt(59 / 60 / 0.99)
        lasso = Lasso(penalty_level(0.05, 59) / 63, fit_intercept=False, tol=1e-10).fit(stacked, np.append(y, [0] * 3))
        np.testing.assert_allclose(fitted, lasso.coef_, atol=5e-3)
    assert ours.any() and not ours.all()
