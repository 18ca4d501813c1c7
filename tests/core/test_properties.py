"""What must not change a result, and what every result must satisfy."""

import doctest
import json

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import api, estimate
from q2_ifaa.core.settings import PUBLISHED
from q2_ifaa.simulate import simulate

MODEL = {"test": ["group"], "adjust": ["age"], "n_permutations": 39}
SEEDS = range(3)


def same(first, second, **tolerance):
    for a, b in zip(first, second, strict=True):
        pd.testing.assert_frame_equal(a.table, b.table, **tolerance)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("settings", [{"match_depth": False, "test_presence": False}, PUBLISHED])
def test_scaling_samples_changes_no_log_ratio_result(settings, seed):
    study = simulate(depth=3000, seed=seed)
    scaled = study.table.mul(np.random.default_rng(seed).lognormal(0, 3, len(study.table)), axis=0)
    same(*(estimate(table, study.metadata, **MODEL | settings) for table in (study.table, scaled)), rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_proportions_and_pseudocounts_give_the_result_of_the_counts(seed):
    study = simulate(depth=3000, depth_gap=5, seed=seed)
    expected = estimate(study.table, study.metadata, **MODEL)
    for table in (study.table.div(study.table.sum(axis=1), axis=0), study.table + 1):
        same(estimate(table, study.metadata, **MODEL), expected, check_exact=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_rows_and_columns_changes_nothing(seed):
    study = simulate(depth_gap=3, seed=seed)
    table = study.table.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    first = estimate(study.table, study.metadata, test=["group", "diet"], adjust=["age", "sex"])
    second = estimate(table, study.metadata.iloc[::-1, ::-1], test=["diet", "group"], adjust=["sex", "age"])
    same(first, second, check_exact=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_swapping_the_baseline_flips_the_signs(seed):
    study = simulate(depth_gap=3, seed=seed)
    (selected, fitted), (selected_back, back) = (
        [
            result.table
            for result in estimate(study.table, study.metadata, **MODEL, reference_levels=[f"group::{level}"])
        ]
        for level in ("control", "treated")
    )
    assert fitted["significant"].any()
    np.testing.assert_allclose(
        back[["lfc", "ci_upper", "presence_change"]], -fitted[["lfc", "ci_lower", "presence_change"]]
    )
    np.testing.assert_allclose(back[["se", "q"]], fitted[["se", "q"]])
    np.testing.assert_array_equal(
        selected_back["signed_count::group::control"], -selected["signed_count::group::treated"]
    )
    np.testing.assert_array_equal(selected_back["p_fwer"], selected["p_fwer"])


def test_the_units_of_a_numeric_column_only_scale_its_effects():
    study = simulate(seed=1)
    study.metadata["dose"] = (study.metadata["group"] == "treated") + np.random.default_rng(0).normal(0, 0.2, 60)
    grams, nanograms = (
        estimate(study.table, study.metadata.assign(dose=study.metadata["dose"] * unit + 5 * unit), test=["dose"])[
            1
        ].table
        for unit in (1, 1e9)
    )
    np.testing.assert_allclose(nanograms["lfc"] * 1e9, grams["lfc"], rtol=1e-5)
    np.testing.assert_allclose(nanograms["load_lfc_min"] * 1e9, grams["load_lfc_min"], atol=1e-3)
    np.testing.assert_allclose(nanograms["p"], grams["p"], rtol=1e-5)


def test_only_the_seed_changes_a_result_not_the_jobs():
    study = simulate(200, 1500, depth_gap=2)
    model = {**MODEL, "inference": "bootstrap", "n_bootstraps": 20}
    one, two = (estimate(study.table, study.metadata, **model, n_jobs=n_jobs) for n_jobs in (1, 2))
    same(one, two, check_exact=True)
    assert one[0].run == two[0].run
    reseeded = estimate(study.table, study.metadata, **model, random_state=1)
    assert reseeded[0].run["diagnostics"]["selection"] != one[0].run["diagnostics"]["selection"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(36))
def test_no_feature_aborts_a_run_and_every_gap_has_a_reason(seed):
    rng = np.random.default_rng(seed)
    design = ("independent", "paired", "clustered")[seed % 3]
    n = int(rng.choice([40, 64]))
    study = simulate(n, int(rng.choice([4, 15, 60])), absent=rng.choice([0, 0.3]), depth=300, design=design, seed=seed)
    table = study.table.assign(never=0, once=np.arange(n) == 3, constant=1, twin=study.table.iloc[:, 0]) * 1.0
    table["huge"] = rng.integers(0, 2, n) * 1e12 ** (seed % 2)
    settings = {
        "test": ["group", "age"][: 1 + seed % 2],
        "subject": None if design == "independent" else "subject",
        "prevalence_cutoff": rng.choice([0, 0.1]),
        "penalty": str(rng.choice(["mcp", "scad", "lasso"])),
        "n_permutations": 9,
        "n_bootstraps": 20,
        **[{}, PUBLISHED, {"load": "load"}, {"reference_features": ["constant", "huge"]}][seed % 4],
    }
    selection, coefficients = estimate(table, study.metadata, **settings)
    rows = coefficients.table
    assert list(selection.table.index) == sorted(table) == list(rows["feature_id"].unique())
    assert ((selection.table["note"] != "") == selection.table["count"].isna()).all()
    assert (rows.loc[rows["lfc"].isna() | rows["p"].isna(), "note"] != "").all()
    assert not np.isinf(rows.select_dtypes("number").drop(columns=["load_lfc_min", "load_lfc_max"])).any(axis=None)
    assert rows["q"].dropna().between(rows["p"].dropna() - 1e-12, 1).all()
    assert ((rows["evidence"] != "") == rows["significant"]).all()
    unclear = rows.query("significant and not (ci_lower > 0 or ci_upper < 0)")
    assert (
        unclear["evidence"] == np.where(unclear["lfc"].notna() & (unclear["p_presence"] > 0.05), "both", "presence")
    ).all()
    assert (rows["log_odds_lower"].isna() == (rows["p_presence"].isna() | rows["note"].str.contains("No odds"))).all()
    assert not len(rows.query("(direction == 'up' and ci_upper < 0) or (direction == 'down' and ci_lower > 0)"))
    assert json.loads(json.dumps(coefficients.run, allow_nan=False)) == coefficients.run


def test_the_docstring_example_runs():
    failed, attempted = doctest.testmod(api)
    assert attempted and not failed
