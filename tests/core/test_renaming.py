"""The same data give the same answer, whatever the samples, subjects and features are called."""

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
