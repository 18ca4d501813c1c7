import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.multitest import multipletests

from q2_ifaa.core import estimate, ranks
from q2_ifaa.simulate import SPIKE_IN, simulate

QUICK = {"n_permutations": 4}


def rows_of(table, metadata, taxonomy, **settings):
    return ranks(table, metadata, taxonomy, **{"test": ["group"], **settings}).table.set_index("feature_id")


@pytest.fixture(scope="module")
def study():
    return simulate(60, 120, depth_gap=3, spike_in=True, seed=2)


@pytest.fixture(scope="module")
def rows(study):
    return rows_of(study.table, study.metadata, study.taxonomy)


@pytest.mark.parametrize(
    "settings",
    [
        {"test": ["group", "diet"], "adjust": ["age"]},
        {"test": ["group"], "load": "load", "subject": "subject"},
        {"test": ["group"], "final_references": 3, "inference": "bootstrap", "n_bootstraps": 20},
        {"test": ["group"], "reference_features": [SPIKE_IN]},
    ],
    ids=["several terms", "load", "Phase 1", "spike-in"],
)
def test_features_get_the_effects_that_estimate_gives(settings):
    study = simulate(40, 60, depth_gap=3, design="paired", spike_in=True)
    table = study.table.where(study.table > 2, 0)
    plain = estimate(table, study.metadata, **settings, **QUICK)[1].table
    ranked = ranks(table, study.metadata, study.taxonomy, **settings, **QUICK).table
    columns = ["feature_id", "term", "lfc", "se", "p_abundance", "p_presence", "n_present"]
    pd.testing.assert_frame_equal(ranked.query("rank == 'feature'")[columns].reset_index(drop=True), plain[columns])
    assert ranked.query("rank == 'phylum'")["p"].notna().all()


def test_a_taxon_is_the_sum_of_its_features_without_the_spike_in(study):
    settings = {"reference_features": [SPIKE_IN], "match_depth": False, "test_presence": False}
    rows = rows_of(study.table, study.metadata, study.taxonomy, **settings)
    phyla = study.taxonomy.drop(SPIKE_IN).str.split("; ").str[:2].str.join(";")
    treated = sm.add_constant((study.metadata["group"] == "treated") * 1.0)
    for phylum, members in phyla.groupby(phyla):
        ratio = np.log(study.table[members.index].sum(axis=1) / study.table[SPIKE_IN])
        assert rows.loc[phylum, "lfc"] == pytest.approx(sm.OLS(ratio, treated).fit().params["group"], abs=1e-6)


def test_a_taxon_with_one_child_is_one_test(rows):
    repeats = rows[(rows["same_as"] != "") & rows["q"].notna()]
    assert repeats["significant"].any()
    columns = ["lfc", "p", "q", "significant", "direction"]
    assert repeats[columns].reset_index(drop=True).equals(rows.loc[repeats["same_as"], columns].reset_index(drop=True))


def test_each_rank_is_a_family_of_tests(study):
    rows = rows_of(study.table, study.metadata, study.taxonomy, p_adjust_method="BH")
    for rank in ("phylum", "order"):  # no taxon of these has the p of another rank
        family = rows[rows["rank"] == rank]
        alone = (family["same_as"] == "") & ~family.index.isin(rows["same_as"])
        expected = multipletests(family["p"], method="fdr_bh")[1]
        assert family["q"][alone].to_numpy() == pytest.approx(expected[alone])


def test_a_finding_that_one_verdict_costs_is_told_of(study, rows):
    plain = estimate(study.table, study.metadata, test=["group"], **QUICK)[1].table.set_index("feature_id")
    feature = (rows["q"] / plain["q"][plain["q"] < 0.3]).idxmax()
    between = np.sqrt(rows["q"][feature] * plain["q"][feature])
    row = rows_of(study.table, study.metadata, study.taxonomy, fdr=between).loc[feature]
    assert not row["significant"]
    assert row["note"].startswith("Passes at the rank of feature")


def test_features_too_rare_to_test_count_towards_their_genus(study):
    treated = study.metadata.index[study.metadata["group"] == "treated"]
    rare = pd.DataFrame({f"rare{i}": (study.table.index == s) * 50 for i, s in enumerate(treated)}, study.table.index)
    taxonomy = pd.concat([study.taxonomy, pd.Series("d__Bacteria; g__Rara", rare.columns)])
    rows = rows_of(study.table.join(rare), study.metadata, taxonomy)
    assert rows.loc[rare.columns, "note"].str.startswith("Left out").all()
    assert rows.loc["d__Bacteria;g__Rara", ["direction", "n_features", "n_present"]].tolist() == ["up", 30, 30]


@pytest.mark.parametrize("profile", [False, True], ids=["denoised", "profile"])
def test_depth_does_not_move_a_taxon_of_features_near_the_detection_limit(profile):
    """Thinning the sums, and not their features, finds most of these genera."""
    study = simulate(100, 600, changed=0, spread=1.5, depth=3000, depth_gap=8, seed=1)
    table = study.table.where(study.table >= 5, 0)
    by_abundance = table.sum().sort_values().index
    taxonomy = pd.Series([f"d__B; g__G{i // 20}" for i in range(600)], by_abundance)
    if profile:
        rng = np.random.RandomState(0)
        table = table * rng.lognormal(0, 1, 600) * rng.lognormal(0, 0.05, table.shape)
        table = table.div(table.sum(axis=1), axis=0)
    genera = rows_of(table, study.metadata, taxonomy).query("rank == 'genus'")
    assert genera["p"].count() >= 15
    assert not genera["significant"].any()


def test_a_profiles_taxon_follows_its_abundant_feature_not_its_most_detectable():
    study = simulate(80, 200, changed=0, absent=0.05, seed=1)
    rng, treated = np.random.RandomState(0), study.metadata["group"] == "treated"
    table = study.table * rng.lognormal(0, 0.05, study.table.shape)
    major, minor = table.sum().sort_values().index[[-60, -20]]
    table[major] *= np.where(treated, 50, 10)
    table[minor] /= 100
    taxonomy = pd.Series("d__B", table.columns).mask(table.columns.isin([major, minor]), "d__B; g__Pair")
    result = ranks(table.div(table.sum(axis=1), axis=0), study.metadata, taxonomy, test=["group"])
    lfc = result.table.set_index("feature_id")["lfc"]
    assert result.run["table_kind"] == "continuous"
    assert lfc["d__B;g__Pair"] == pytest.approx(np.log(5), abs=0.6)


def test_the_order_of_the_input_does_not_matter(study):
    table = study.table.where(study.table > 3, 0)
    first, second = (rows_of(t, study.metadata, study.taxonomy) for t in (table, table.iloc[::-1, ::-1]))
    pd.testing.assert_frame_equal(first, second)


def test_a_collapsed_table_is_its_own_taxonomy(study):
    table = study.table.T.groupby(study.taxonomy.str.replace(" ", "")).sum().T
    rows = rows_of(table, study.metadata, study.taxonomy)
    genera = rows.query("rank == 'genus' and n_features == 1")
    assert len(genera) > 30
    assert (genera["same_as"] + ";" == genera.index).all()


def test_a_rank_without_a_common_taxon_keeps_its_rows(study):
    table = study.table.assign(rare=[5] + [0] * 59)
    taxonomy = pd.concat([study.taxonomy, pd.Series({"rare": "d__Bacteria; s__Rara avis"})])
    assert rows_of(table, study.metadata, taxonomy).query("rank == 'species'")["note"].item().startswith("Left out")


def test_the_whole_community_is_not_passed_off_as_measured(study):
    rows = rows_of(study.table, study.metadata, study.taxonomy, load_fold_range=[4, 5])
    assert "not measured" in rows.loc["d__Bacteria", "note"]


def test_a_taxonomy_that_does_not_fit_is_told_of(study):
    run = ranks(study.table, study.metadata, study.taxonomy[2:], test=["group"]).run
    assert "lacks 2 features ('ASV001', 'ASV002')" in run["diagnostics"]["warnings"][-1]["message"]
    with pytest.raises(ValueError, match="holds none of the table's features"):
        rows_of(study.table, study.metadata, study.taxonomy.add_prefix("other"))
    with pytest.raises(ValueError, match="names no taxon"):
        rows_of(study.table, study.metadata, pd.Series("Unassigned", study.taxonomy.index))


def test_a_lone_reference_is_not_tested_under_the_name_of_its_genus():
    study = simulate(60, 120)
    taxonomy = pd.Series([f"d__B;g__G{i}" for i in range(study.table.shape[1])], study.table.columns)
    result = ranks(study.table, study.metadata, taxonomy, test=["group"], final_references=1)
    (reference,) = result.run["model"]["references"]
    rows = result.table.set_index("feature_id").loc[[reference, taxonomy[reference]]]
    assert rows["p"].isna().all() and rows["note"].str.startswith("The reference").all()
