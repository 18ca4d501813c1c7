"""What no change is measured against, and how sure the run is of it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

MODEL = {"test": ["group"], "n_permutations": 9}


def run(study, **settings):
    coefficients = estimate(study.table, study.metadata, **MODEL | settings)[1]
    diagnostics = coefficients.run["diagnostics"]
    codes = [warning["code"] for warning in diagnostics["warnings"]]
    return coefficients.table.set_index("feature_id"), diagnostics["terms"][0], codes


def measured(study):
    means = np.log(study.metadata["load"]).groupby(study.metadata["group"]).mean()
    return means["treated"] - means["control"]


@pytest.fixture(scope="module")
def scattered():
    """Every feature changes, each by its own amount, so that none stands for no change."""
    return simulate(60, 150, changed=1, fold=(1.01, 30), noise=1.2, seed=1)


@pytest.fixture(scope="module")
def fallen():
    """Most features fall alike, so the majority is clear and wrong."""
    return simulate(120, 120, changed=0.8, rising=0, fold=(3, 4), seed=1)


def test_a_clear_majority_is_followed():
    study = simulate(100, 200, changed=0.3, rising=1, seed=1)
    _, term, codes = run(study)
    assert term["majority_weight"] > 0.99 and codes == []
    assert term["load_lfc"] == pytest.approx(measured(study), abs=0.15) and term["load_lfc"] > 0.4


def test_without_a_majority_the_changes_are_those_of_an_unchanged_total(scattered):
    rows, term, codes = run(scattered)
    assert term["majority_weight"] < 0.01 and abs(term["load_lfc"]) < 0.02 and codes[0] == "anchor_in_doubt"
    scattered.metadata["one"] = 1.0
    relative = run(scattered, load="one")[0]
    assert abs((rows["lfc_observed"] - relative["lfc_observed"]).median()) < 0.1
    assert (rows["se"] / relative["se"]).median() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_a_few_precise_features_that_agree_by_chance_are_no_majority(seed):
    assert run(simulate(200, 60, changed=1, fold=(1.01, 30), seed=seed))[1]["majority_weight"] < 0.1


def spread_out(spread):
    """Every feature's change is drawn from one normal distribution."""
    study, rng = simulate(40, 300, changed=0, noise=2.5, depth=1e6, seed=1), np.random.default_rng(0)
    moved = np.exp(np.outer(study.metadata["group"] == "treated", rng.normal(0, spread, 300)))
    return replace(study, table=(study.table * moved).round())


def test_the_weight_of_the_majority_falls_smoothly_as_it_spreads():
    weights = [run(spread_out(spread))[1]["majority_weight"] for spread in np.linspace(0.5, 1.7, 61)]
    assert weights[0] > 0.99 and weights[-1] < 0.05 and np.abs(np.diff(weights)).max() < 0.25


def test_trust_majority_gives_the_mode_alone(scattered):
    _, term, codes = run(scattered, trust_majority=True)
    assert term["load_lfc"] == term["majority_lfc"] != 0 and "anchor_in_doubt" not in codes


@pytest.mark.parametrize("design", ["independent", "paired"])
def test_the_seed_reaches_no_coefficient(design):
    study = simulate(depth_gap=3, design=design, seed=2)
    subject = "subject" if design == "paired" else None
    first, second = (run(study, subject=subject, random_state=seed)[0] for seed in (0, 1))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_a_range_from_the_literature_overrules_the_majority(fallen):
    fold = np.exp(measured(fallen))
    rows, term, _ = run(fallen, load_fold_range=[fold / 1.3, fold * 1.3])
    assert term["load_lfc"] == pytest.approx(np.log(fold))
    assert np.log(1.3) / 1.96 < term["load_lfc_se"] < 0.2
    assert abs((rows["lfc"] - fallen.truth).median()) < 0.2 < 0.8 < term["blind_error"]


def test_a_quarter_of_the_loads_anchors_every_sample(fallen):
    metadata = fallen.metadata.assign(load=fallen.metadata["load"].where(np.arange(120) % 8 < 2))
    coefficients = estimate(fallen.table, metadata, **MODEL, load="load")[1]
    (term,), record = coefficients.run["diagnostics"]["terms"], coefficients.run
    assert (len(record["samples"]["ids"]), record["model"]["anchor"]) == (120, "partial_load")
    assert abs(term["load_lfc"] - measured(fallen)) < 2 * term["load_lfc_se"] < 0.3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"load": "treated only"}, "cannot tell how it changes with 'group'"),
        ({"load": "two"}, "only 2 of the usable samples"),
        ({"load_fold_range": [2, 1]}, "two positive fold changes"),
        ({"load_fold_range": [-1.0, 1.0]}, "two positive fold changes"),
        ({"load_fold_range": [1, 2], "load": "load"}, "only one of them"),
        ({"load_fold_range": [1, 2], "test": ["group", "age"]}, "one tested column"),
    ],
)
def test_knowledge_that_cannot_be_used_is_refused(settings, message):
    study = simulate(40, 30)
    study.metadata["treated only"] = study.metadata["load"].where(study.metadata["group"] == "treated")
    study.metadata["two"] = study.metadata["load"][:2]
    with pytest.raises(ValueError, match=message):
        run(study, **settings)
