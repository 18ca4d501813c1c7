import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import combine, estimate, ranks, ratios
from q2_ifaa.simulate import simulate

FIGURES = ["lfc", "ci_lower", "ci_upper", "log_odds_ratio", "log_odds_lower", "p", "q"]


@cache
def study(cohort):
    return simulate(50, 60, fold=(2, 4), cohort=cohort)


def fit(cohort, table=None, metadata=None, **settings):
    table, metadata = (
        (study(cohort).table if table is None else table),
        (study(cohort).metadata if metadata is None else metadata),
    )
    return estimate(table, metadata, **{"test": ["group"], "n_permutations": 4, **settings})[1]


@pytest.fixture(scope="module")
def results():
    return [fit(cohort) for cohort in range(4)]


@pytest.fixture(scope="module")
def pooled(results):
    return combine(results, list("ABCD"))


def codes(result):
    return [warning["code"] for warning in result.run["diagnostics"]["warnings"]]


def test_pooling_finds_what_single_cohorts_miss_and_the_right_way_round(results, pooled):
    found, truth = pooled.table.query("significant"), study(0).truth
    right = found["direction"].map({"up": 1, "down": -1}).to_numpy() == np.sign(truth[found["feature_id"]])
    assert right.sum() == (truth != 0).sum() > min(result.table["significant"].sum() for result in results)
    assert not found["survives"].to_numpy()[~right].any()


def test_leaving_one_out_is_pooling_the_others(results, pooled):
    others = combine(results[:2] + results[3:]).table.set_index("feature_id")
    without = pooled.cohorts.query("cohort == 'C'").set_index("feature_id")
    pd.testing.assert_series_equal(without["q_without"], others["q"], check_names=False)
    survives = pooled.cohorts.groupby("feature_id")["q_without"].max() <= 0.05
    assert pooled.table["survives"].tolist() == (survives.to_numpy() & pooled.table["significant"]).tolist()


def test_an_effect_in_one_cohort_alone_is_said_to_be(results):
    table, feature = study(3).table.copy(), study(3).table.loc[:, study(3).truth == 0].sum().sort_values().index[-14]
    table.loc[study(3).metadata["group"] == "treated", feature] *= 30
    row = combine([*results[:3], fit(3, table)], list("ABCD")).table.set_index("feature_id").loc[feature]
    assert (row["significant"], row["only_in"], row["lfc_i2"] > 0.9) == (False, "D", True)
    assert row["note"].startswith("A finding in 'D' alone: the other cohorts do not bear it out. The size")


def test_a_feature_gained_in_every_cohort_is_found_on_presence():
    gained = [fit(c, study(c).table.assign(new=(study(c).metadata["group"] == "treated") * 40)) for c in range(3)]
    row = combine(gained).table.set_index("feature_id").loc["new"]
    assert (row["direction"], row["evidence"]) == ("up", "presence")


@pytest.mark.parametrize(
    "renamed, settings, term_map",
    [
        ({}, {"reference_levels": ["group::treated"]}, []),
        ({"control": "healthy", "treated": "ill"}, {}, ["group::ill=group::treated"]),
        ({"control": "healthy", "treated": "a=b:c"}, {}, ["group::healthy=-group::treated"]),
        ({"control": "healthy"}, {}, ["D:group::treated=group::treated"]),
    ],
    ids=["reversed", "mapped", "mapped in reverse", "another baseline"],
)
def test_one_comparison_pools_alike_however_it_is_written(results, pooled, renamed, settings, term_map):
    other = fit(3, metadata=study(3).metadata.replace({"group": renamed}), **settings)
    again = combine([*results[:3], other], list("ABCD"), term_map)
    pd.testing.assert_frame_equal(again.table[FIGURES], pooled.table[FIGURES], atol=0.02)
    assert again.cohorts["direction"].equals(pooled.cohorts["direction"])
    assert any(note.startswith("In 'D', ") for note in again.run["diagnostics"]["notes"])
    if term_map:
        with pytest.raises(ValueError, match="No term is in every cohort.*`term_map`"):
            combine([*results[:3], other])


def test_interactions_and_trends_are_turned_round_too():
    order = [f"diet::{level}" for level in ("vegan", "vegetarian", "omnivore")]
    model = {"test": ["group", "diet"], "interactions": ["group:sex"], "ordered_levels": order}
    turned = {
        **model,
        "interactions": ["sex:group"],
        "ordered_levels": order[::-1],
        "reference_levels": ["group::treated"],
    }
    alike, unlike = (combine([fit(0, **model), fit(1, **second)]).table for second in (model, turned))
    assert {"diet (trend)", "group::treated:sex::male"} <= set(unlike["term"])
    pd.testing.assert_frame_equal(unlike[["term", "lfc"]], alike[["term", "lfc"]], atol=0.1)


def test_cohorts_without_a_test_of_presence_are_pooled_on_abundance():
    found = combine([fit(cohort, test_presence=False) for cohort in range(3)]).table.query("significant")
    assert set(found["evidence"]) == {"abundance"}


def test_slopes_per_standard_deviation_are_pooled_per_unit():
    per_unit, per_sd = (combine([fit(c, test=["age"], standardize=s) for c in range(2)]) for s in (False, True))
    pd.testing.assert_frame_equal(per_sd.table[FIGURES], per_unit.table[FIGURES], rtol=1e-4)


def test_a_term_that_only_one_cohort_has_is_told_of(results):
    pooled = combine([results[0], fit(1, test=["group", "age"])])
    assert {"term_not_shared", "two_cohorts"} <= set(codes(pooled))
    assert set(pooled.table["term"]) == {"group::treated"}


def test_the_example_of_a_term_map_joins_terms_that_are_not_matched_yet():
    renamed = study(1).metadata.replace({"group": {"treated": "ill"}})
    pooled = combine([fit(0, test=["group", "age"]), fit(1, metadata=renamed, test=["group", "age"])], ["A", "B"])
    assert any("as 'B:group::ill=group::treated'." in each["message"] for each in pooled.run["diagnostics"]["warnings"])


def test_an_assumed_load_is_no_surer_for_being_assumed_four_times():
    assumed = [fit(cohort, load_fold_range=[0.5, 8]) for cohort in range(4)]
    pooled = combine(assumed).table
    assert pooled["se"].min() > 0.9 * np.log(16) / (2 * 1.96)
    assert not pooled["significant"][study(0).truth.to_numpy() == 0].any()


def test_ranks_are_pooled_where_features_differ():
    ranked = [
        ranks(
            study(c).table.add_prefix(str(c)), study(c).metadata, study(c).taxonomy.add_prefix(str(c)), test=["group"]
        )
        for c in range(3)
    ]
    pooled = combine(ranked)
    assert "few_shared_ids" not in codes(pooled)
    assert set(pooled.table.dropna(subset=["q"])["rank"]) == {"domain", "phylum", "class", "order", "family", "genus"}


def test_cohorts_that_share_few_ids_are_told_of(results):
    def renamed(n):
        names = {name: f"other {name}" for name in study(3).table.columns[:n]}
        return [*results[:3], replace(results[3], table=results[3].table.replace({"feature_id": names}))]

    assert "few_shared_ids" in codes(combine(renamed(40)))
    with pytest.raises(ValueError, match="in 'cohort 4', none were tested in another cohort.*taxa collapse"):
        combine(renamed(60))


@pytest.mark.parametrize(
    "arguments, message",
    [
        (lambda r: [r[:1]], "at least two"),
        (lambda r: [[(None, result) for result in r]], "not a tuple.*second"),
        (lambda r: [dict(zip("ABCD", r, strict=True))], "list.*`names`"),
        (lambda r: [r, [2019, 2020, 2021, 2022]], "`names` must be text"),
        (lambda r: [r, ["A"]], "1 name for 4 cohorts"),
        (lambda r: [r, list("ABCA")], "'A' is empty or repeated"),
        (lambda r: [[*r, fit(0, adjust=["age"])]], "share 50 samples"),
        (lambda r: [[r[0], combine(r[1:])]], "pooled result itself"),
        (lambda r: [[r[0], ratios(study(1).table, study(1).metadata, "ASV01", test=["group"])]], "the same thing"),
        (lambda r: [r, None, ["group=group::treated"]], "not TERM=TERM"),
        (lambda r: [r, None, ["cohort 2:group::treated=-group::treated"]], "opposite sides"),
        (lambda r: [r, None, None, 5], "fdr"),
    ],
)
def test_refusals(results, arguments, message):
    with pytest.raises(ValueError, match=message):
        combine(*arguments(results))


def rarefied(table):
    rng = np.random.default_rng(0)
    return pd.DataFrame([rng.multinomial(2000, row) for row in proportions(table).to_numpy()], *table.axes)


def proportions(table):
    return table.div(table.sum(axis=1), axis=0)


@pytest.mark.parametrize("scale", [rarefied, proportions])
def test_shared_controls_are_told_of_where_totals_cannot_show_them(scale):
    whole = simulate(90, 60)
    table, controls = scale(whole.table), (whole.metadata["group"] == "control").to_numpy()
    halves = [controls | (np.arange(90) % 4 // 2 == half) for half in (0, 1)]
    assert "shared_samples" in codes(combine([fit(0, table[half], whole.metadata) for half in halves]))
    assert "shared_samples" not in codes(combine([fit(c, scale(study(c).table)) for c in range(4)]))


def test_unrelated_rarefied_cohorts_with_one_short_sample_are_not_taken_for_the_same():
    tables = [rarefied(study(cohort).table) for cohort in range(3)]
    for cohort, table in enumerate(tables):
        table.iloc[cohort] //= 2
    assert "shared_samples" not in codes(combine([fit(cohort, table) for cohort, table in enumerate(tables)]))


def test_a_second_cohort_that_leans_the_other_way_bears_nothing_out(results):
    feature = results[0].table.query("direction == 'up'")["feature_id"].iloc[0]

    def row(**figures):
        table = results[1].table.set_index("feature_id")
        table.loc[feature, list(figures)] = list(figures.values())
        other = replace(results[1], table=table.reset_index())
        return combine([results[0], other], ["A", "B"]).table.set_index("feature_id").loc[feature]

    leaning = {"p": 0.03, "p_abundance": 0.02, "p_presence": 0.9, "significant": False, "direction": ""}
    assert (row(lfc=0.5, **leaning)["only_in"], row(lfc=-0.5, **leaning)["only_in"]) == ("", "A")
    assert "The cohorts' findings point opposite ways." in row(lfc=-1, significant=True, direction="down")["note"]


def test_ids_that_are_only_numbered_are_doubted_unless_all_cohorts_have_the_same(results, pooled):
    assert "numbered_ids" not in codes(pooled)
    assert "numbered_ids" in codes(combine([*results[:3], fit(3, study(3).table.iloc[:, :-4])]))


def test_a_slope_in_another_unit_is_told_of():
    in_years = [fit(cohort, test=["age"]) for cohort in range(3)]
    in_months = fit(3, metadata=study(3).metadata.eval("age = 12 * age"), test=["age"])
    assert "units_differ" in codes(combine([*in_years, in_months]))
    assert "units_differ" not in codes(combine(in_years))


def test_reads_classified_no_further_are_not_pooled_with_a_whole_taxon():
    """A collapsed table may have a feature with its phylum's id, for the reads that have no class."""
    tables = [study(c).table.T.groupby(study(c).taxonomy.str.replace(" ", "")).sum().T for c in range(3)]
    phylum = ";".join(tables[0].columns[0].split(";")[:2])
    tables[0][phylum] = study(0).table.sum(axis=1) // 100
    ranked = [ranks(table, study(c).metadata, None, test=["group"]) for c, table in enumerate(tables)]
    rows = combine(ranked).table.set_index("feature_id").loc[[phylum, f"{phylum};"], ["rank", "n_cohorts"]]
    assert rows.to_numpy().tolist() == [["feature", 1], ["phylum", 3]]


def test_the_pooled_whole_community_is_not_passed_off_as_measured():
    ranked = [
        ranks(study(c).table, study(c).metadata, study(c).taxonomy, test=["group"], load_fold_range=[4, 5])
        for c in range(3)
    ]
    row = combine(ranked).table.set_index("feature_id").loc["d__Bacteria"]
    assert row["significant"] and "not measured" in row["note"]


def test_a_finding_that_no_other_cohort_tested_is_not_said_to_have_failed(results):
    table = study(3).table.assign(new=(study(3).metadata["group"] == "treated") * 40)
    pooled = combine([*results[:3], fit(3, table)], list("ABCD"))
    assert "'D' has 1 finding that no other cohort tested." in pooled.run["diagnostics"]["notes"]


def message(result, code):
    (found,) = (each["message"] for each in result.run["diagnostics"]["warnings"] if each["code"] == code)
    return found


def test_levels_of_other_names_get_no_guessed_sign_and_a_wrong_one_is_told_of(pooled):
    def named(cohort, ill, well):
        return fit(cohort, metadata=study(cohort).metadata.replace({"group": {"treated": ill, "control": well}}))

    cohorts, names = (
        [named(0, "CRC", "control"), named(1, "CRC", "control"), named(2, "cancer", "Healthy")],
        list("ABC"),
    )
    wrong, right = "C:group::cancer=group::control", "C:group::cancer=-group::control"
    advice = f"if 'cancer' means 'control', '{wrong}'; but if 'cancer' means 'CRC', '{right}'"
    with pytest.raises(ValueError, match=advice):
        combine(cohorts, names)
    assert "in 'C' run against those in 'A', 'B'" in message(combine(cohorts, names, [wrong]), "cohort_opposed")
    assert "cohort_opposed" not in codes(combine(cohorts, names, [right])) + codes(pooled)


def test_a_level_that_both_terms_have_settles_the_sign(results):
    other = fit(1, metadata=study(1).metadata.replace({"group": {"treated": "CRC", "control": "Control"}}))
    with pytest.raises(ValueError, match="as 'B:group::Control=-group::treated'"):
        combine([results[0], other], ["A", "B"])


@pytest.mark.parametrize("n_right, n_swapped", [(1, 1), (3, 1), (2, 2)])
def test_cohorts_whose_groups_were_swapped_are_told_of(results, n_right, n_swapped):
    swap = {"group": {"treated": "control", "control": "treated"}}
    swapped = [fit(c, metadata=study(c).metadata.replace(swap)) for c in range(n_right, n_right + n_swapped)]
    names = list("ABCD")[: n_right + n_swapped]
    said = message(combine(results[:n_right] + swapped, names), "cohort_opposed")
    camps = re.search("effects in (.*) run against those in (.*?):", said).groups()
    assert set(camps) == {", ".join(map(repr, camp)) for camp in (names[:n_right], names[n_right:])}


def test_only_terms_of_one_kind_are_mapped():
    def staged(cohort, stages):
        metadata = study(cohort).metadata.assign(stage=np.resize(stages, 50))
        return fit(cohort, metadata=metadata, test=["stage"], ordered_levels=[f"stage::{s}" for s in stages])

    cohorts = [staged(0, ["I", "II", "III"]), staged(1, ["I", "II", "III", "IV"])]
    said = " ".join(each["message"] for each in combine(cohorts, ["A", "B"]).run["diagnostics"]["warnings"])
    assert set(re.findall("'([AB]:stage.*?)'", said)) == {f"{name}:stage (trend)=stage (trend)" for name in "AB"}
    assert "stage (trend)" in set(combine(cohorts, ["A", "B"], ["B:stage (trend)=stage (trend)"]).table["term"])
    for entry, refusal in (
        ("stage::IV=stage (trend)", "not effects of one kind"),
        ("stage (trend)=-stage (trend)", "opp"),
    ):
        with pytest.raises(ValueError, match=refusal):
            combine(cohorts, ["A", "B"], [f"B:{entry}"])


def test_a_group_coded_as_0_and_1_may_be_mapped_to_its_levels(results):
    coded = fit(1, metadata=study(1).metadata.eval("case = 1 * (group == 'treated')", engine="python"), test=["case"])
    mapped = combine([results[0], coded], term_map=["case=group::treated"])
    pd.testing.assert_frame_equal(mapped.table[FIGURES], combine(results[:2]).table[FIGURES], atol=0.02)


def test_cohorts_that_measure_against_different_things_are_told_of(results, pooled):
    measured = [fit(cohort, load="load") for cohort in range(2)]
    said = message(combine([*measured, results[2]], list("ABC")), "anchors_differ")
    assert "in 'A', 'B', against a measured load" in said and "in 'C', against the other features" in said
    assert "anchors_differ" not in codes(combine(measured)) + codes(pooled)


def test_an_error_that_cohorts_share_does_not_hide_their_differences():
    def i2(fold, **settings):
        studies = [simulate(100, 60, changed=0.1, fold=(f, f), cohort=c) for c, f in enumerate(fold)]
        table = combine([fit(0, each.table, each.metadata, **settings) for each in studies]).table
        return table["lfc_i2"][studies[0].truth.to_numpy() != 0].median(), table["lfc_p_heterogeneity"].dropna()

    plain = i2((1.2, 2.5, 5))[0]
    assert plain > 0.85 and i2((1.2, 2.5, 5), load_fold_range=[0.1, 10])[0] == pytest.approx(plain, abs=0.05)
    assert (i2((2, 2, 2), load_fold_range=[0.1, 10])[1] < 0.01).mean() < 0.1


def test_a_cohort_that_tested_nothing_is_named_with_the_cause(results):
    treated = study(1).metadata["group"] == "treated"
    apart = study(1).table.where(treated.to_numpy()[:, None] == (np.arange(60) < 30), 0)
    nothing = fit(1, apart, test_presence=False)
    assert nothing.table["p"].isna().all()
    for cohorts in ([results[0], nothing], [nothing, *results[2:]]):
        with pytest.raises(ValueError, match="No feature could be tested in 'cohort [12]'.*by its `note`: [A-Z]"):
            combine(cohorts)


def test_a_row_that_was_pooled_on_presence_alone_says_why_it_has_no_fold_change():
    tables = (study(i).table.assign(gained=300 * (study(i).metadata["group"] == "treated")) for i in range(3))
    row = combine([fit(i, table) for i, table in enumerate(tables)]).table.set_index("feature_id").loc["gained"]
    assert row["significant"] and np.isnan(row["lfc"]) and "Only presence was pooled" in row["note"]
