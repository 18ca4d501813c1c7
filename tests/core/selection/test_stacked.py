"""The paper's Phase 1, against a regression for each pair and a search over every model size."""

import math

import numpy as np
import pytest
from scipy import sparse

from benchmarks.simulated.comparisons import lognormal, paper
from q2_ifaa.core import estimate, published
from q2_ifaa.core.selection.stacked import beyond_changed_references, ebic_levels, tally_stacked
from q2_ifaa.core.selection.strata import Stratum
from q2_ifaa.core.settings import PUBLISHED, Settings
from q2_ifaa.simulate import simulate


def fit(y, columns):
    slopes, _, rank, _ = np.linalg.lstsq(columns, y, rcond=None)
    return ((y - columns @ slopes) ** 2).sum(), len(y) - rank, slopes


def selected_plainly(counts, reference, tested, adjusting):
    gains, signs, squares, n = {}, {}, 0, 0
    for feature, row in enumerate(counts):
        both = (row > 0) & (counts[reference] > 0)
        if feature != reference and both.any():
            ratio = np.log(row[both] / counts[reference, both])
            null, df, _ = fit(ratio, adjusting[both])
            left, _, slopes = min((fit(ratio, np.c_[adjusting, x][both]) for x in tested), key=lambda each: each[0])
            gains[feature], signs[feature], squares, n = null - left, np.sign(slopes[-1]), squares + null, n + df
    order = sorted((feature for feature in gains if gains[feature] > 1e-8), key=gains.get, reverse=True)
    if not (order := order[: n // 2]):
        return {}

    def ebic(d):
        models = math.comb((len(counts) - 1) * len(tested), d)
        return n * math.log(squares - sum(map(gains.get, order[:d]))) + d * math.log(n) + 2 * math.log(models)

    return {feature: signs[feature] for feature in order[: min(range(len(order) + 1), key=ebic)]}


@pytest.mark.parametrize("q", [1, 2])
def test_counts_equal_a_plain_loops(q):
    rng = np.random.default_rng(q)
    orderings, adjusting = rng.normal(size=(4, q, 30)), np.c_[np.ones(30), rng.integers(0, 2, 30)]
    logs = rng.normal(size=(25, 30)) + np.outer(rng.normal(size=25) * (np.arange(25) < 10), orderings[0, 0])
    counts = np.exp(logs + 0.7 * np.outer(np.arange(25) > 20, orderings[1, 0]))
    counts *= rng.random(counts.shape) < np.linspace(1, 0.1, 25)[rng.permutation(25), None]
    stratum, references = Stratum(None, False, np.arange(q), adjusting, orderings, np.ones(q), 28), np.arange(0, 25, 2)
    found = tally_stacked(sparse.csr_matrix(counts), references, stratum, np.eye(q), Settings(["x"]))
    expected, signed = np.zeros((25, 4)), np.zeros(25)
    for ordering, tested in enumerate(orderings):
        for reference in references:
            for feature, sign in selected_plainly(counts, reference, tested, adjusting).items():
                expected[feature, ordering] += 1
                signed[feature] += sign * (ordering == 0)
    assert expected[:, 0].max() > 3
    assert found.merits.astype(int).tolist() == expected.tolist()
    assert q > 1 or found.signed[:, 0].tolist() == signed.tolist()


def test_nothing_is_selected_where_there_is_nothing_to_gain():
    assert ebic_levels(np.zeros((5, 2)), 0, 0, 4).tolist() == [np.inf, np.inf]


def test_set_a_is_mostly_right_under_the_papers_widest_depth_gap():
    hits, chosen = [], []
    for seed in range(5):
        study = paper(np.random.default_rng(seed), (6, 90))
        set_a = published(study.table, study.metadata, test=["x"], n_bootstraps=2)[0].table["associated"]
        hits.append((set_a & (study.truth["x"] != 0)).sum())
        chosen.append(set_a.sum())
    assert sum(hits) > max(0.78 * sum(chosen), 0.6 * 5 * 125)


def test_changed_references_do_not_carry_the_unchanged_features_into_set_a():
    assert beyond_changed_references(np.array([37, 37, 36, 3, 3, 2, 0])) == 4
    study = simulate(seed=1)
    table = published(study.table, study.metadata, test=["group"], adjust=["age"], n_bootstraps=2)[0].table
    assert (study.truth[table.index[table["associated"]]] != 0).mean() > 0.9


def test_set_a_keeps_its_rate_where_nothing_changed():
    studies = [lognormal(np.random.default_rng(seed), n=30, k=30) for seed in range(40)]
    sets = [published(s.table, s.metadata, test=["x"], n_bootstraps=2, n_references=10)[0].table for s in studies]
    assert sum(table["associated"].any() for table in sets) <= 13  # passed 98 times in 100 at a rate of 0.2


def test_estimate_at_the_published_settings_keeps_its_own_penalty_and_so_its_recall_on_sparse_tables():
    study = lognormal(np.random.default_rng(0), n=100, changed=0.3, up=1)
    flags = estimate(study.table, study.metadata, test=["x"], **PUBLISHED, n_bootstraps=2)[0]
    action = published(study.table, study.metadata, test=["x"], n_bootstraps=2)[0]
    assert [each.run["diagnostics"]["selection"]["penalty_rule"] for each in (flags, action)] == ["fixed", "ebic"]
    assert flags.table["associated"][study.truth["x"] != 0].mean() > 0.4
