"""The checks, on simulated studies in which it is known what explains each finding."""

import datetime

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate, ranks
from q2_ifaa.core.alternatives.confounders import MOST_COLUMNS
from q2_ifaa.simulate import simulate

MARKS = ["explained_by", "lost_by_grouping", "rests_on", "community_shift"]
ADDED = [*MARKS, "verdict", "verdict_reasons"]
CODES = {"not_independent", "few_groups", "explained"}
N = 120
STUDY = simulate(N, 60, changed=0.15, fold=(4, 10), seed=2)
TREATED = STUDY.metadata["group"] == "treated"
TAKES = TREATED ^ (np.arange(N) % 6 == 0)
RAISED = (STUDY.table.loc[:, STUDY.truth == 0] > 0).mean().nlargest(16).index[-6:]
TABLE = STUDY.table.copy()
TABLE.loc[TAKES, RAISED] *= 12
METADATA = STUDY.metadata[["group", "age"]].assign(drug=TAKES.map({True: "yes", False: "no"}))


def run(table, metadata, **settings):
    return estimate(table, metadata, **{"test": ["group"], "n_permutations": 9, "reference_rounds": 1} | settings)[1]


def record(result):
    return result.run["diagnostics"]["alternatives"]


def warned(result):
    return {w["code"]: w["message"] for w in result.run["diagnostics"]["warnings"] if w["code"] in CODES}


def marked(result, column="explained_by"):
    return result.table.query(f"{column} != ''").set_index("feature_id")[column].to_dict()


def assert_marks_the_raised(result, column):
    assert dict.fromkeys(RAISED, column).items() <= marked(result).items()
    assert (STUDY.truth[list(marked(result))] == 0).all()


def with_effects(table, labels, size, seed=0):
    """Each label gets an effect of its own on each feature."""
    codes = pd.factorize(labels)[0]
    effects = np.random.default_rng(seed).normal(0, size, (codes.max() + 1, table.shape[1]))
    return (table * np.exp(effects[codes])).round()


def test_a_confounder_is_named_beside_its_findings_and_no_true_one():
    result = run(TABLE, METADATA)
    assert_marks_the_raised(result, "drug")
    assert "give 'drug' in `adjust`" in warned(result)["explained"]
    by_hand = run(TABLE, METADATA, adjust=["drug"]).table.set_index("feature_id")
    refit = result.refits.query("check == 'adjust'").set_index("feature_id")
    assert len(refit) == result.table["significant"].sum() > len(RAISED)
    figures = ["lfc", "ci_lower", "log_odds_ratio", "log_odds_upper"]
    pd.testing.assert_frame_equal(refit[figures], by_hand.loc[refit.index, figures])


@pytest.mark.parametrize("seed", range(4))
def test_losing_significance_to_a_correlated_column_is_not_being_explained(seed):
    study = simulate(N, 60, changed=0.3, fold=(1.8, 2.5), seed=seed)
    metadata = study.metadata[["group"]].assign(
        echo=1.0 * ((study.metadata["group"] == "treated") ^ (np.arange(N) % 15 == 0))
    )
    result, adjusted = run(study.table, metadata), run(study.table, metadata, adjust=["echo"])
    assert result.table["significant"].sum() > adjusted.table["significant"].sum() + 5
    assert len(marked(result)) <= 1


def test_a_column_with_gaps_is_judged_on_the_samples_that_have_it():
    gaps = np.arange(N) % 4 == 1
    dose = (10.0 * TAKES + np.arange(N) / N).astype(str).mask(gaps, "not collected")
    result = run(TABLE, METADATA.drop(columns="drug").assign(dose=dose))
    assert_marks_the_raised(result, "dose")
    refit = result.refits.query("check == 'same_samples'").set_index("feature_id")
    by_hand = run(TABLE[~gaps], METADATA[~gaps]).table.set_index("feature_id")
    assert set(refit["n_samples"]) == {90}
    pd.testing.assert_series_equal(refit["lfc"], by_hand.loc[refit.index, "lfc"])


def test_numbered_batches_are_adjusted_for_as_labels():
    study = simulate(N, 60, changed=0, seed=3)
    order = np.argsort(
        np.argsort((study.metadata["group"] == "treated") + 0.8 * np.random.default_rng(0).normal(size=N))
    )
    batch = np.array([2, 4, 1, 3])[order // 30]
    result = run(with_effects(study.table, batch, 1.2), study.metadata[["group"]].assign(batch=batch))
    assert warned(result)["explained"].endswith("give 'batch' in `adjust` and `categorical`.")


@pytest.mark.parametrize("numbered", [False, True])
def test_a_forgotten_subject_is_found_whatever_it_is_called(numbered):
    study = simulate(96, 150, changed=0, design="clustered", seed=1)
    people, table = study.metadata["subject"], with_effects(study.table, study.metadata["subject"], 1.5)
    metadata = study.metadata[["group", "sex"]].assign(x=pd.factorize(people)[0] if numbered else people)
    result, right = run(table, metadata), run(table, metadata, subject="x")
    assert list(warned(result)) == ["not_independent"]
    assert "Give 'x' as `subject`" in warned(result)["not_independent"]
    lost = result.table["significant"] & ~right.table["significant"]
    assert marked(result, "lost_by_grouping") == dict.fromkeys(result.table.loc[lost, "feature_id"], "x") != {}
    assert warned(right) == {}


def test_cages_are_found_above_mice_only_if_their_mice_are_alike():
    study = simulate(128, 60, changed=0, design="clustered", seed=1)
    metadata = study.metadata[["group", "subject"]].copy()
    place = metadata.groupby("group")["subject"].transform(lambda mice: pd.factorize(mice)[0] // 4)
    metadata["cage"] = metadata["group"] + place.astype(str)
    table = with_effects(study.table, metadata["subject"], 0.7)
    apart = run(table, metadata, subject="subject")
    assert (warned(apart), record(apart)["nested"]) == ({}, ["cage"])
    table = with_effects(table, metadata["cage"], 0.7, seed=1)
    assert "Give 'cage' as `cluster`" in warned(run(table, metadata, subject="subject"))["not_independent"]
    both = [(each["column"], each["option"]) for each in record(run(table, metadata))["groupings"]]
    assert both == [("subject", "subject"), ("cage", "cluster")]


def test_a_few_sites_are_better_adjusted_for():
    metadata = STUDY.metadata[["group"]].assign(person=range(N), site=[f"site{i // 2 % 3}" for i in range(N)])
    table = with_effects(STUDY.table, metadata["site"] + metadata["group"], 0.5)
    result = run(table, metadata, subject="person", cluster="site")
    n = run(table, metadata, subject="person", adjust=["site"]).table["significant"].sum()
    assert f"give 'site' in `adjust` instead: that finds {n} changes." in warned(result)["few_groups"]


def test_columns_that_fix_the_comparison_are_noted_once_and_explain_nothing():
    same = {
        "arm": TREATED.map({True: "A", False: "B"}),
        "code": 1 * TREATED,
        "score": 5 * TREATED + np.arange(N) % 7 / 2,
    }
    result = run(STUDY.table, STUDY.metadata[["group"]].assign(**same))
    (note,) = (note for note in result.run["diagnostics"]["notes"] if "cannot be told" in note)
    assert "'arm', 'code', 'score'" in note
    assert marked(result) == warned(result) == {}


def test_a_finding_stands_out_of_a_shift_only_if_it_has_a_change_of_its_own():
    rng = np.random.default_rng(0)
    chance = 0.45 + 0.25 * TREATED.to_numpy()[:, None] + rng.uniform(-0.25, 0.25, (N, 1))
    table = pd.DataFrame(
        rng.poisson(rng.lognormal(5, 1, (N, 80))) * (rng.random((N, 80)) < chance), TREATED.index
    ).add_prefix("f")
    table["lost"] = 200 * (rng.random(N) < np.where(TREATED, 0.15, 0.85))
    result = run(table, METADATA[["group"]])
    marks, (shift,) = marked(result, "community_shift"), record(result)["shifts"]
    assert marks.pop("lost") == "beyond"
    assert len(marks) > 20
    assert list(marks.values()).count("beyond") <= 1
    richness = np.log1p((table > 0).sum(axis=1))
    assert shift["richness_lfc"] == pytest.approx(richness[TREATED].mean() - richness[~TREATED].mean(), abs=0.02)
    assert any(
        f"'treated' show {np.expm1(shift['richness_lfc']):.0%} more" in note
        for note in result.run["diagnostics"]["notes"]
    )


@pytest.mark.parametrize("subject", [None, "subject"])
def test_a_finding_that_one_sample_or_subject_makes_is_marked_with_it(subject):
    study = simulate(16, 40, changed=0, absent=0, design="paired", seed=4)
    treated, table = study.metadata["group"] == "treated", study.table.copy()
    odd, wobble = treated.idxmax(), np.random.default_rng(0).uniform(1, 1.2, 16)
    table["steady"], table["lone"], table["real"] = 500, (500 * wobble).round(), (500 * wobble * (1 + treated)).round()
    table.loc[odd, "lone"] *= 30
    lax = {"p_adjust_method": "none", "fdr": 0.5}  # robust errors seldom let such a finding through
    result = run(table, study.metadata, subject=subject, reference_features=["steady"], **lax)
    assert {"lone", "real"} <= set(result.table.query("significant")["feature_id"])
    assert marked(result, "rests_on")["lone"] == (study.metadata.loc[odd, subject] if subject else odd)
    assert "real" not in marked(result, "rests_on")


@pytest.mark.parametrize("kind", ["denoised", "profile"])
def test_a_taxon_is_refitted_as_ranks_would_fit_it(kind):
    table = TABLE.where(TABLE >= 4, 0)
    if kind == "profile":
        table = table * np.random.default_rng(0).lognormal(0, 0.5, table.shape[1]) / 1e4
    refit = ranks(table, METADATA, STUDY.taxonomy, test=["group"]).refits.query("check == 'adjust'")
    by_hand = ranks(table, METADATA, STUDY.taxonomy, test=["group"], adjust=["drug"]).table.set_index("feature_id")
    by_hand = by_hand.loc[refit["feature_id"]]
    assert (by_hand["n_features"] > 1).sum() > 5
    np.testing.assert_allclose(refit[["lfc", "ci_lower"]], by_hand[["lfc", "ci_lower"]], atol=1e-6)


def test_final_references_that_a_load_leaves_unused_do_not_stop_the_checks():
    result = run(TABLE, METADATA.assign(load=STUDY.metadata["load"]), load="load", final_references=5)
    assert [each["column"] for each in record(result)["adjusted"]] == ["drug"]


def test_a_shift_within_one_level_is_told_in_words():
    table = STUDY.table.copy()
    table.loc[TREATED] *= np.random.default_rng(0).random((TREATED.sum(), table.shape[1])) > 0.5
    notes = record(run(table, STUDY.metadata[["group", "sex"]], by=["sex"]))["notes"]
    assert "shifts: where 'sex' is 'female', samples whose 'group' is 'treated' show" in notes[0]


def test_taxa_are_explained_as_their_features_are():
    taxonomy = STUDY.taxonomy.copy()
    taxonomy[RAISED] = "d__Bacteria; p__Dosed"
    result = ranks(TABLE, METADATA, taxonomy, test=["group"])
    explained = result.table.query("explained_by == 'drug'")
    assert {"Dosed", *RAISED} <= set(explained["name"])
    assert (result.table["significant"] & (result.table["n_features"] > 1) & (result.table["explained_by"] == "")).any()
    plain = ranks(TABLE, METADATA, taxonomy, test=["group"], check_alternatives=False)
    pd.testing.assert_frame_equal(result.table.drop(columns=ADDED), plain.table.drop(columns=ADDED), check_exact=True)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"inference": "bootstrap", "n_bootstraps": 50, "final_references": 3},
        {"load": "load", "adjust": ["age"], "interactions": ["group:sex"]},
        {"test": ["group", "age"], "by": ["sex"], "smooth": ["age"]},
        {"test": ["group", "diet"], "all_pairs": True, "test_presence": False, "match_depth": False},
    ],
)
def test_no_figure_or_finding_changes(settings):
    metadata = STUDY.metadata.assign(drug=METADATA["drug"])
    on, off = (run(TABLE, metadata, check_alternatives=check, **settings) for check in (True, False))
    assert marked(on) != marked(off) == {}
    assert (off.refits, record(off)) == (None, None)
    pd.testing.assert_frame_equal(on.table.drop(columns=ADDED), off.table.drop(columns=ADDED), check_exact=True)
    pd.testing.assert_frame_equal(on.global_tests, off.global_tests, check_exact=True)


def test_ids_order_and_seed_make_no_difference():
    study, rng = simulate(N, 300, seed=2), np.random.default_rng(0)
    table = study.table.copy()
    table.loc[TAKES, table.columns[:20]] *= 12
    first = run(table, METADATA)
    features, samples = (dict(zip(ids, map(str, rng.permutation(len(ids))), strict=True)) for ids in table.axes[::-1])
    again = run(
        table.rename(index=samples, columns=features).sample(frac=1, random_state=1).iloc[:, ::-1],
        METADATA.rename(index=samples).sample(frac=1, random_state=2).iloc[:, ::-1],
        random_state=5,
    )
    assert {features[name]: cell for name, cell in marked(first).items()} == marked(again) != {}
    renamed = first.refits.assign(feature_id=first.refits["feature_id"].map(features))
    pd.testing.assert_frame_equal(
        renamed.sort_values("feature_id", kind="stable", ignore_index=True), again.refits, atol=1e-5, rtol=1e-3
    )


@pytest.mark.filterwarnings("error")
def test_an_untidy_sheet_is_neither_refused_nor_remarked_on():
    rng, place = np.random.default_rng(0), np.arange(N)
    untidy = {
        "barcode": [f"b{i}" for i in place],
        "constant": "one",
        "empty": np.nan,
        "blank": " ",
        "nearly empty": np.where(place < 3, "ok", None),
        "only treated": pd.Series(rng.random(N), TREATED.index).where(TREATED),
        "date": pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(9, size=N), "D"),
        "day": [datetime.date(2020, 1, 1 + i) for i in rng.integers(20, size=N)],
        "wait": pd.to_timedelta(rng.integers(4, size=N), "h"),
        "lists": [[i, i] for i in rng.integers(3, size=N)],
        "mixed": rng.choice(np.array([1, "a", 2.5, None, True], dtype=object), N),
        "flag": rng.random(N) < 0.5,
        "nullable": pd.array(rng.choice([1, 2, 3, None], N), dtype="Int64"),
        "text": pd.array(rng.choice(["a", "b\0c", None], N), dtype="string"),
        "category": pd.Categorical(rng.integers(15, size=N)),
        "huge": rng.normal(size=N) * 1e300,
        "tiny": rng.normal(size=N) * 1e-300,
        "infinite": np.where(place % 9, rng.random(N), np.inf),
        "one odd": 1.0 * (place == 4),
    }
    metadata = STUDY.metadata[["group"]].assign(**untidy)
    metadata[7] = rng.random(N)
    result, bare = run(STUDY.table, metadata), run(STUDY.table, metadata[["group"]])
    assert record(result)["n_columns"] == 15
    for key in ("warnings", "notes"):
        assert result.run["diagnostics"][key] == bare.run["diagnostics"][key]
    assert record(result)["n_refits"] == record(bare)["n_refits"]


def test_many_related_columns_make_few_refits_and_one_warning():
    rng = np.random.default_rng(0)
    doses = {f"dose{i}": (TAKES + rng.normal(0, 0.1, N)).mask(rng.random(N) < 0.1) for i in range(30)}
    result = run(TABLE, METADATA.assign(**doses))
    assert list(warned(result)) == ["explained"]
    assert (len(record(result)["adjusted"]), len(record(result)["untried"])) == (MOST_COLUMNS, 31 - MOST_COLUMNS)
    assert record(result)["n_refits"] <= 2 * MOST_COLUMNS + 1
    assert len(record(result)["notes"]) <= 2


def test_a_measured_fall_in_load_is_not_overturned_by_the_richness_that_it_costs():
    study = simulate(80, 150, changed=0.9, rising=0, fold=(4, 8), depth=2000, seed=1)
    result = run(study.table, study.metadata[["group", "load"]], load="load")
    assert result.table["significant"].sum() > 50
    assert record(result)["shifts"] == [] and not marked(result, "community_shift")
