"""Quick, seeded error rates on the project's own simulator. benchmarks/simulated/ measures them closely."""

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

RUNS = 20


def runs(simulation, **settings):
    for seed in range(RUNS):
        study = simulate(**simulation, seed=seed)
        selection, coefficients = estimate(study.table, study.metadata, test=["group"], n_permutations=39, **settings)
        rows = coefficients.table.set_index("feature_id")
        yield rows.assign(truth=study.truth, set_a=selection.table["associated"], run=seed)


def runs_with_a_false_finding(simulation, **settings):
    return (
        pd.concat(runs({"changed": 0, **simulation}, **settings)).groupby("run")[["significant", "set_a"]].any().sum()
    )


def test_a_depth_gap_gives_no_false_findings_unless_matching_is_off():
    gap = {"n_samples": 120, "n_features": 150, "depth": 1000, "depth_gap": 10}
    matched, unmatched = (runs_with_a_false_finding(gap, match_depth=on) for on in (True, False))
    assert matched["significant"] <= 3 and matched["set_a"] <= 8
    assert unmatched["significant"] >= 18


def spoiled(how, seed):
    """No effect, but something about the treated samples' reads differs."""
    study, rng = simulate(120, 150, changed=0, depth=20_000, seed=seed), np.random.default_rng(seed)
    counts, treated = study.table.to_numpy(), (study.metadata["group"] == "treated").to_numpy()[:, None]
    if how == "a quarter failed":
        counts = rng.binomial(counts, np.where(treated & (rng.random(treated.shape) < 0.25), 0.02, 1))
    else:
        counts = rng.binomial(counts, np.where(treated, 0.05, 0.05 if how == "singletons removed" else 0.25))
    table = {
        "a quarter failed": counts,
        "singletons removed": counts * ~(treated & (counts == 1)),
        "counts under 25 removed": counts * (counts >= 25),
        "percentages to 3 decimals": np.round(100 * counts / counts.sum(axis=1, keepdims=True), 3),
        "reads per 10,000": np.round(1e4 * counts / counts.sum(axis=1, keepdims=True)),
    }[how]
    return pd.DataFrame(table, study.table.index, study.table.columns), study.metadata


@pytest.mark.parametrize(
    "how",
    [
        "a quarter failed",
        "singletons removed",
        "counts under 25 removed",
        "percentages to 3 decimals",
        "reads per 10,000",
    ],
)
def test_how_the_reads_were_made_gives_no_false_findings(how):
    found = [estimate(*spoiled(how, seed), test=["group"], n_permutations=4)[1].table for seed in range(8)]
    assert sum(rows["significant"].sum() for rows in found) <= 3


def test_cages_give_no_false_findings_unless_they_are_ignored():
    cages = {"n_samples": 48, "design": "clustered", "noise": 1.2, "n_features": 300, "absent": 0.05}
    named, ignored = (runs_with_a_false_finding(cages, subject=subject) for subject in ("subject", None))
    assert named["significant"] <= 3 and named["set_a"] <= 8
    assert ignored["significant"] >= 10


@pytest.mark.parametrize("design", ["independent", "paired"])
def test_a_bloom_in_shallow_samples_is_estimated_without_bias(design):
    bloom = {"n_samples": 100, "changed": 0.25, "rising": 1, "depth": 4000, "depth_gap": 0.5, "design": design}
    rows = pd.concat(runs(bloom, subject="subject" if design == "paired" else None))
    changed = rows.query("truth != 0").dropna(subset="lfc")
    assert (rows.query("significant")["truth"] == 0).mean() < 0.07
    assert changed["significant"].mean() > 0.6
    assert changed["truth"].between(changed["ci_lower"], changed["ci_upper"]).mean() > 0.9
    assert np.median(changed["lfc"] / changed["truth"]) == pytest.approx(1, abs=0.1)
