from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.core.effects import Effects, log_odds_interval
from q2_ifaa.simulate import simulate


def rows(study, **settings):
    coefficients = estimate(study.table, study.metadata, **{"test": ["group"], "n_permutations": 9} | settings)[1]
    return coefficients.table.set_index("feature_id"), coefficients.run["diagnostics"]["terms"]


@pytest.mark.parametrize("shift", [-0.7, 0.7])
def test_margins_tell_which_findings_a_run_with_another_total_keeps(shift):
    study = simulate(100, 200, changed=0.4, fold=(1.5, 8), seed=1)
    found, (term,) = rows(study, load="load")
    found = found.query("significant")
    assert found["load_lfc_min"].le(term["load_lfc"]).all() and found["load_lfc_max"].ge(term["load_lfc"]).all()
    study.metadata["load"] *= np.exp(shift * (study.metadata["group"] == "treated"))
    moved = rows(study, load="load")[0].loc[found.index]
    stands = (found["load_lfc_min"] <= term["load_lfc"] + shift) & (term["load_lfc"] + shift <= found["load_lfc_max"])
    assert 0.5 < stands.mean() < 0.9
    assert (stands == (moved["direction"] == found["direction"])).mean() > 0.88


def test_a_feature_lost_from_most_and_blooming_in_the_rest_is_mixed():
    study, rng = simulate(120, 50, changed=0), np.random.default_rng(0)
    treated = study.metadata["group"] == "treated"
    study.table["both"] = np.rint(rng.lognormal(4 + 2 * treated, 0.5) * (~treated | (rng.random(120) < 0.25)))
    row = rows(study)[0].loc["both"]
    assert (row["direction"], row["evidence"]) == ("mixed", "both")
    assert row["ci_lower"] > 0 > row["log_odds_upper"] and row["note"].startswith("Seen less often, but more abundant")


def test_undoing_attenuation_adds_at_most_threefold():
    found = rows(simulate(200, 200, changed=0.3, fold=(30, 100), depth=1000, noise=1.5, seed=1))[0].dropna(subset="lfc")
    added = found["lfc"].abs() - found["lfc_observed"].abs()
    assert added.min() >= -1e-9 and added.max() == pytest.approx(np.log(3), rel=0.01)


def test_a_column_with_no_effect_gains_nothing_from_one_beside_it():
    studies = (simulate(80, 150, changed=0.4, seed=seed) for seed in range(10))
    found = [rows(study, test=["group", "sex"])[0].query("significant")["term"].tolist() for study in studies]
    assert min(terms.count("group::treated") for terms in found) > 30
    assert sum("sex::male" in terms for terms in found) <= 1


def test_the_change_called_detectable_is_found_about_four_times_in_five():
    options = {"n_samples": 60, "n_features": 300, "spread": 0.3, "absent": 0.1}
    (term,) = rows(simulate(**options, changed=0))[1]
    assert term["n_samples"] == 60
    fold = np.exp(term["detectable_lfc"])
    studies = [simulate(**options, changed=0.01, fold=(fold, fold), seed=seed) for seed in range(12)]
    assert 0.65 < np.mean([rows(study)[0]["significant"][study.truth != 0].mean() for study in studies]) < 0.97


def test_intervals_hold_large_changes_in_rare_features():
    studies = [simulate(100, 200, changed=0.1, fold=(10, 30), depth=2000, seed=seed) for seed in range(8)]
    found = pd.concat(rows(study)[0].assign(truth=study.truth) for study in studies).query("truth != 0 and lfc == lfc")
    assert found["truth"].between(found["ci_lower"], found["ci_upper"]).mean() > 0.92


def test_every_finding_has_a_clear_test_of_its_own():
    found = rows(simulate(100, 400, changed=0.45, fold=(1.5, 4), depth=2000, seed=2))[0].query("significant")
    assert len(found) > 40 and found[["p_abundance", "p_presence"]].min(axis=1).max() <= 0.05


def test_a_change_in_presence_stays_within_its_bounds_whatever_the_unit():
    study = simulate(60, 80, changed=0.3, depth=1000, seed=3)
    study.metadata["dose"] = (study.metadata["group"] == "treated") / 1000 + study.metadata["age"] / 1e5
    assert rows(study, test=["dose"])[0]["presence_change"].abs().max() == 1


def test_an_odds_ratio_that_goes_against_its_test_is_withheld():
    effects = Effects(*np.ones((len(fields(Effects)), 3, 1)))
    effects = replace(effects, z_presence=np.array([[3.0], [-3.0], [-0.5]]), log_odds_df=np.full((3, 1), 1e6))
    np.testing.assert_allclose(
        log_odds_interval(effects)[..., 0].T, [[1, -0.96, 2.96], [np.nan] * 3, [1, -0.96, 2.96]], 1e-3
    )
