import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import abundances, estimate, ranks
from q2_ifaa.core.study import as_table, check_origin, with_taxonomy
from q2_ifaa.simulate import simulate

COUNTS = simulate(60, 100, seed=1).table
PATHS = [("k__Bacteria", f"p__P{i // 40}", f"g__G{i // 4:02}", f"s__S{i:02}") for i in range(100)]


def rank(depth, name="|".join):
    return COUNTS.T.groupby([name(path[:depth]) for path in PATHS]).sum().T


def stacked(name="|".join):
    return pd.concat([rank(depth, name) for depth in (1, 2, 3, 4)], axis=1)


def humann(depth):
    return rank(depth, lambda path: "|".join([f"PWY-{path[2][3:]}: a; b", *(f"g__X.{s}" for s in path[3:])]))


def used(study):
    return pd.DataFrame(study.table.values.toarray().T, COUNTS.index, study.table.feature_ids).loc[:, lambda t: t.any()]


def percent(table):
    return (100 * table.div(COUNTS.sum(axis=1), axis=0)).round(5)


def rescaled(table):
    return table.div(table.sum(axis=1), axis=0)


STACKED = {
    "MetaPhlAn": (percent(stacked()), percent(rank(4))),
    "semicolons": (stacked("; ".join), rank(4, "; ".join)),
    "through R": (stacked(".".join), rank(4, ".".join)),
    "no lineages": (stacked(lambda path: path[-1]), rank(4, lambda path: path[-1])),
    "rescaled": (rescaled(percent(stacked())), rescaled(percent(stacked())).iloc[:, -100:]),
    "HUMAnN": (pd.concat([humann(3), humann(4)], axis=1), humann(4)),
    "HUMAnN's pathways": (pd.concat([humann(3) * 2, humann(4)], axis=1), humann(4)),
    "grand total": (COUNTS.assign(Sum=COUNTS.sum(axis=1)), COUNTS),
    "logs": (np.log2(stacked() + 1), rank(4)),
}


@pytest.mark.parametrize("name", STACKED)
def test_only_the_finest_rows_are_used(checked, name):
    table, finest = STACKED[name]
    study = checked(table)
    pd.testing.assert_frame_equal(used(study), finest.sort_index(axis=1), check_dtype=False)
    assert set(study.features_left_out) == set(table.columns) - set(finest.columns)
    assert "HUMAnN" in name or f"finest rows were used: {finest.shape[1]} features" in study.notes[-1]


@pytest.mark.parametrize("name", ["|".join, ";".join, lambda path: path[-1]], ids=["bars", "semicolons", "bare"])
def test_totals_are_found_in_a_table_that_was_rounded_far_and_then_rescaled(checked, name):
    table = rescaled(percent(stacked(name)).round(2))
    assert set(checked(table).features_left_out) == set(table.columns[:-100])


def test_the_findings_are_those_of_the_species_alone(trial):
    ours, alone = (estimate(table, trial.metadata, test=["group"])[1] for table in (stacked(), rank(4)))
    assert ours.run["model"]["references"] == alone.run["model"]["references"]
    found = [result.table.query("significant").reset_index(drop=True) for result in (ours, alone)]
    pd.testing.assert_frame_equal(*found)


def test_reads_that_were_classified_no_further_are_no_total(checked):
    names = [";".join(path[:3] if i % 4 == 0 else path) for i, path in enumerate(PATHS)]
    study = checked(COUNTS.set_axis(names, axis=1))
    assert not (study.features_left_out or study.notes or study.warnings)


def test_parents_that_may_be_totals_get_a_warning(checked):
    study = checked(pd.concat([rank(3, ";".join) * 2, rank(4, ";".join)], axis=1))
    assert "one rank" in dict(study.warnings)["stacked_ranks"]


def test_a_total_cannot_be_a_reference(checked):
    with pytest.raises(ValueError, match="'k__Bacteria.p__P0', which is the total of other rows"):
        checked(stacked(), reference_features=["k__Bacteria|p__P0"])


def kraken(name="|".join):
    """A stacked table in which 40% of the organisms get no species, and the reads that stop at each row."""
    table = stacked(name)
    stops = [name(path[:3] if i % 5 < 2 else path) for i, path in enumerate(PATHS)]
    return table.drop(columns=[name(p) for i, p in enumerate(PATHS) if i % 5 < 2]), COUNTS.T.groupby(stops).sum().T


@pytest.mark.parametrize("scale", [1, 1 / COUNTS.sum(axis=1)], ids=["counts", "proportions"])
@pytest.mark.parametrize("name", ["|".join, ";".join])
def test_a_parent_keeps_its_own_reads(checked, name, scale):
    table, own = (frame.mul(scale, axis=0) for frame in kraken(name))
    study = checked(table)
    pd.testing.assert_frame_equal(used(study), own, check_dtype=False)
    assert "Of 25 coarser rows" in study.notes[-1] and not study.warnings


def test_genera_are_whole_again_in_ranks_and_their_own_reads_say_what_they_are(trial):
    ours, whole = (ranks(table, trial.metadata, test=["group"]).table for table in (kraken()[0], kraken()[1]))
    pd.testing.assert_frame_equal(
        *(t.query("rank == 'genus'")[["name", "lfc", "q"]].reset_index(drop=True) for t in (ours, whole))
    )
    assert "not the whole taxon" in ours.set_index("feature_id").loc["k__Bacteria|p__P0|g__G00", "note"]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("noise", [0.3, 0.8])
def test_features_named_by_their_best_rank_all_stay(checked, seed, noise):
    data = simulate(60, 200, spread=1, noise=noise, seed=seed)
    names = [f"g__G{i}" if i < 116 else f"s__G{i - 116}_sp{i}" for i in range(200)]
    study = checked(data.table.set_axis(names, axis=1), data.metadata)
    assert study.table.values.sum() == data.table.sum().sum() and not study.notes


def test_one_total_among_rows_that_are_none_goes_alone(checked):
    table = COUNTS.set_axis([f"g__G{i}" if i < 40 else f"s__G{i // 2 - 20}_sp{i}" for i in range(100)], axis=1)
    study = checked(table.assign(g__G3=table["s__G3_sp46"] + table["s__G3_sp47"]))
    assert list(study.features_left_out) == ["g__G3"] and not study.feature_notes and not study.warnings


def test_a_parent_with_reads_of_its_own_cannot_be_a_reference(checked):
    with pytest.raises(ValueError, match="which is the total of other rows"):
        checked(kraken()[0], reference_features=["k__Bacteria|p__P0|g__G00"])


@pytest.mark.parametrize("finest_only", [False, True], ids=["this release", "the release before"])
def test_a_report_reads_the_table_as_its_run_did(finest_only):
    table, own = kraken()
    totals = (own.filter(like="s__") if finest_only else own).sum(axis=1)
    run = {"samples": {"ids": list(table.index), "totals": list(totals)}, "features": {"n_input": table.shape[1]}}
    np.testing.assert_array_equal(check_origin(as_table(table), run).values.sum(axis=0).A1, totals)


def test_a_parent_that_is_no_total_keeps_all_its_reads_in_a_stacked_table(checked):
    table = (
        stacked(";".join).drop(columns=["k__Bacteria", "k__Bacteria;p__P2"]).assign(**{"k__Bacteria;p__P2;g__G24": 1})
    )
    assert (used(checked(table))["k__Bacteria;p__P2;g__G24"] == 1).all()


def test_large_rows_of_reads_classified_no_further_may_equal_their_species_by_chance(checked):
    rng = np.random.RandomState(0)
    names = [name for i in range(50) for name in (f"f__F;g__G{i}", f"f__F;g__G{i};s__S{i}")]
    table = pd.DataFrame(rng.poisson([7, 1.5] * 50, (60, 100)), COUNTS.index, names)
    assert checked(table).table.values.sum() == table.sum().sum()


def taxpasta(scale):
    """Every rank as a row of whole numbers, named by a number; and the taxonomy."""
    table = (percent(stacked(";".join)) * scale).astype(int)
    ids = [str(1000 + 7919 * i % 100_003) for i in range(table.shape[1])]
    return table.set_axis(ids, axis=1), pd.Series(table.columns.str.replace(r"\w__", "", regex=True), ids)


@pytest.mark.parametrize("scale", [1e4, 1e6])
@pytest.mark.parametrize("padded", [False, True])
def test_the_taxonomy_shows_the_stacking_of_numbered_rows(trial, scale, padded):
    table, taxonomy = taxpasta(scale)
    taxonomy += (3 - taxonomy.str.count(";")).map(lambda n: ";__" * n * padded)
    ours, alone = (ranks(each, trial.metadata, taxonomy, test=["group"]) for each in (table, table.iloc[:, -100:]))
    found = [result.table.query("significant")[["feature_id", "lfc"]].to_numpy().tolist() for result in (ours, alone)]
    assert found[0] == found[1] != []
    with pytest.warns(UserWarning, match="lacks 29 rows of the table"):
        assert list(abundances(table, ours)) == list(table.columns[-100:])


@pytest.mark.parametrize("scale", [1e4, 1e6])
def test_without_the_taxonomy_the_sums_get_a_warning(checked, scale):
    assert "give their `taxonomy`" in dict(checked(taxpasta(scale)[0]).warnings)["stacked_ranks"]


def test_a_taxonomy_changes_no_table_whose_sums_prove_nothing(trial):
    own = kraken(";".join)[1]
    table = own.set_axis(map(str, range(own.shape[1])), axis=1)
    assert with_taxonomy(table, pd.Series(own.columns, table.columns), ";") is table
    assert with_taxonomy(trial.table, trial.taxonomy, ";") is trial.table


@pytest.mark.parametrize("stratum", ["|g__X.{}", "|{}.t__SGB1"], ids=["HUMAnN 3", "HUMAnN 4"])
def test_a_whole_table_of_pathways_is_sent_to_its_unstratified_rows(checked, stratum):
    strata = rank(4, lambda path: f"PWY-{path[2][3:]}: a; b{stratum.format(path[3])}")
    table = pd.concat([humann(3) * 3, strata], axis=1)
    study = checked(table)
    assert "hold 33% of those totals" in (message := dict(study.warnings)["stratified_table"]) and not study.notes
    assert "the rows without a '|'" in message and not checked(table.filter(regex=r"^[^|]*$")).warnings
