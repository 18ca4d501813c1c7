import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from q2_ifaa.core.effects.multiplicity import adjust, adjust_by_column, simes


@pytest.mark.parametrize(("ours", "theirs"), [("BH", "fdr_bh"), ("BY", "fdr_by"), ("holm", "holm")])
def test_adjustment_equals_statsmodels_and_passes_over_gaps(ours, theirs):
    p = np.random.default_rng(0).random((30, 2)) ** 4
    p[::7, 0] = np.nan
    q = adjust(p, ours)
    assert (np.isnan(q) == np.isnan(p)).all()
    np.testing.assert_allclose(q[~np.isnan(p)], multipletests(p[~np.isnan(p)], method=theirs)[1])


def test_simes_is_the_smallest_bh_value_of_a_row():
    p = np.array([[0.01, 0.012, 0.5], [0.3, np.nan, 0.04], [np.nan] * 3])
    np.testing.assert_allclose(simes(p), [0.018, 0.08, np.nan])


@pytest.mark.parametrize("rate", [0.01, 0.05, 0.2])
def test_q_values_give_the_findings_of_benjamini_and_bogomolovs_two_stages(rate):
    p = np.random.default_rng(1).random((40, 6)) ** np.array([6, 1, 3, 1, 1.5, 1])
    columns = np.array(list("aabcde"))
    least = [multipletests(p[:, columns == name].ravel(), method="fdr_bh")[1].min() for name in "abcde"]
    chosen = np.array(list("abcde"))[multipletests(least, rate, "fdr_bh")[0]]
    expected = np.zeros(p.shape, dtype=bool)
    for name in chosen:
        found = multipletests(p[:, columns == name].ravel(), rate * len(chosen) / 5, "fdr_bh")[0]
        expected[:, columns == name] = found.reshape(40, -1)
    assert 0 < len(chosen) < 5
    assert ((adjust_by_column(p, list(columns), "BH") <= rate) == expected).all()


def test_storeys_q_is_bhs_times_the_share_of_unchanged_features():
    rng = np.random.default_rng(2)
    p = np.append(rng.random(600), rng.random(400) ** 20)
    bh, unchanged = multipletests(p, method="fdr_bh")[1], (1 + (p > 0.5).sum()) / 500
    assert unchanged == pytest.approx(0.6, abs=0.06)
    np.testing.assert_allclose(adjust(p, "storey"), np.maximum(bh * unchanged, np.maximum(p, bh.min())))


def test_storey_has_a_finding_only_where_bh_has_and_none_over_the_rate():
    together = np.linspace(0.051, 0.2, 100)
    assert adjust(together, "storey").min() > 0.05
    assert (adjust(np.append(together, 1e-5), "storey") <= 0.05).tolist() == [False] * 100 + [True]
