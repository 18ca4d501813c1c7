"""The same data give the same answer, whatever the samples, subjects, features and levels are called."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate, ranks
from q2_ifaa.core.settings import PUBLISHED
from q2_ifaa.simulate import simulate

QUICK = {"test": ["group"], "n_permutations": 19}
WIDE = [f"noise{i}" for i in range(30)]
CASES = {
    "more features than set the anchor": ({"n_features": 400, "depth": 2000, "depth_gap": 3}, {"adjust": ["age"]}),
    "an anchor in doubt": ({"n_features": 150, "changed": 0.6, "fold": (2, 20)}, {}),
    "pairs": ({"design": "paired", "depth_gap": 2}, {"subject": "subject"}),
    "cages": ({"n_samples": 96, "design": "clustered"}, {"subject": "subject"}),
    "more columns than least squares can take": ({}, {"adjust": WIDE}),
    "the published settings": ({}, PUBLISHED | {"n_bootstraps": 30}),
}


def renamed(study, rng):
    """The study under other names, and the features' old names by their new ones."""
    samples, features = ([f"x{i:04}" for i in rng.permutation(n)] for n in study.table.shape)
    metadata = study.metadata.set_axis(samples)
    if "subject" in metadata:
        codes = pd.factorize(metadata["subject"])[0]
        metadata["subject"] = [f"p{i:03}" for i in rng.permutation(codes.max() + 1)[codes]]
    old = pd.Series(study.table.columns, features)
    table, taxonomy = study.table.set_axis(samples).set_axis(features, axis=1), study.taxonomy[old].set_axis(features)
    return replace(study, table=table, metadata=metadata, taxonomy=taxonomy), old


def assert_same(first, second, old):
    columns = ["lfc", "se", "p", "q", "significant", "direction", "evidence"]
    first, second = (rows.set_index("feature_id")[columns] for rows in (first, second))
    assert first["significant"].any()
    pd.testing.assert_frame_equal(second.rename(old).loc[first.index], first, rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("case", CASES)
def test_names_reach_neither_a_coefficient_nor_set_a(case, seed):
    (simulation, settings), rng = CASES[case], np.random.default_rng(seed)
    study = simulate(**simulation, seed=seed)
    study.metadata[WIDE] = rng.normal(size=(len(study.table), len(WIDE)))
    other, old = renamed(study, rng)
    (selection, coefficients), (again, repeated) = (
        estimate(each.table, each.metadata, **QUICK | settings) for each in (study, other)
    )
    assert_same(coefficients.table, repeated.table, old)
    pd.testing.assert_series_equal(again.table["associated"].rename(old).sort_index(), selection.table["associated"])


def test_neither_names_nor_the_seed_reach_taxa_under_a_detection_limit():
    study = simulate(80, 200, depth=3000, depth_gap=5, seed=1)
    study = replace(study, table=study.table.where(study.table >= 4, 0))
    other, old = renamed(study, np.random.default_rng(0))
    first, second = (
        ranks(each.table, each.metadata, each.taxonomy, **QUICK, random_state=seed).table
        for seed, each in enumerate((study, other))
    )
    assert_same(first, second, old)


def test_the_seed_reaches_no_coefficient_of_a_wide_design():
    study = simulate(seed=1)
    study.metadata[WIDE] = np.random.default_rng(0).normal(size=(60, len(WIDE)))
    first, second = (estimate(study.table, study.metadata, **QUICK, adjust=WIDE, random_state=s)[1] for s in (0, 1))
    pd.testing.assert_frame_equal(first.table, second.table, check_exact=True)


def trial(seed, moved):
    """Two arms of 20 at three visits. `moved(arm, visit)` says how far the first twelve features have changed."""
    rng = np.random.default_rng(seed)
    who, visit = np.divmod(np.arange(120), 3)
    logs = rng.normal(0, 1.5, 80) + rng.normal(size=(40, 80))[who] + rng.normal(0, 0.6, (120, 80))
    logs[:, :12] += np.outer(moved(who % 2, visit), rng.choice([-2, 2], 12))
    shares = np.exp(logs) / np.exp(logs).sum(axis=1, keepdims=True)
    table = pd.DataFrame(rng.poisson(shares * rng.lognormal(9, 0.4, (120, 1)))).rename(str).add_prefix("f")
    columns = {"arm": np.array(["a0", "b1"])[who % 2], "visit": np.array(["c0", "d1", "e2"])[visit], "host": who}
    return table, pd.DataFrame(columns, table.index).astype(str)


@pytest.mark.parametrize(
    "model",
    [
        {"test": ["visit"], "by": ["arm"]},
        {"test": ["arm"], "by": ["visit"]},
        {"test": ["arm"], "interactions": ["arm:visit"]},
        {"test": ["arm", "visit"], "interactions": ["arm:visit"]},
        {"test": ["visit"], "adjust": ["arm"]},
    ],
    ids=str,
)
@pytest.mark.parametrize("gap", [False, True])
def test_the_spelling_of_levels_reaches_neither_a_coefficient_nor_set_a(model, gap):
    table, metadata = trial(0, lambda arm, visit: arm * visit / 2 + (visit > 0))
    if gap and "by" in model:  # one arm misses a visit
        table = table[(metadata["arm"] != "b1") | (metadata["visit"] != "d1")]
    backwards = {"a0": "z0", "b1": "y1", "c0": "x0", "d1": "w1", "e2": "v2"}
    (selection, first), (again, second) = (
        estimate(table, sheet, **model, subject="host", reference_levels=baselines, n_permutations=19)
        for sheet, baselines in (
            (metadata, ["arm::a0", "visit::c0"]),
            (metadata.replace(backwards), ["arm::z0", "visit::x0"]),
        )
    )
    first, second = (
        each.table.assign(feature_id=each.table["feature_id"] + each.table["term"].str.replace(r"::.", "", regex=True))
        for each in (first, second)
    )
    assert_same(first, second, {})
    pd.testing.assert_series_equal(again.table["count"], selection.table["count"])


@pytest.mark.parametrize("drift", [0, 1])
def test_a_signed_count_is_that_of_its_own_term(drift):
    table, metadata = trial(1, lambda arm, visit: np.maximum(arm, drift) * (visit == 2))
    rows = estimate(table, metadata, test=["visit"], by=["arm"], subject="host", n_permutations=19)[0].table
    counts = rows.loc[table.columns[:12]].filter(like="signed_count::").abs().mean().rename(lambda name: name[14:])
    moved = ["visit::e2 at arm::b1", "visit::e2 at arm::a0" if drift else "visit::e2:arm::b1"]
    assert (counts[moved] > 5).all() and (counts.drop(moved) < 1).all(), counts
