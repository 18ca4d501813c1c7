"""Negative controls stay out of the model, and mark the findings that come from the reagents."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from q2_ifaa import core
from q2_ifaa.core.study import as_table
from q2_ifaa.simulate import simulate

DILUTIONS = Path(__file__).parents[4] / "shared" / "data" / "cases" / "hulpusch2023_a"
MODEL = {"test": ["group"], "blanks": ["kind::blank"]}
REAGENTS = ["reagent1", "reagent2"]


def contaminated(leak=0.0, seed=0):
    """Treated samples have less to sequence, so more of their reads are the reagents'. Each blank has one neighbour."""
    study, rng = simulate(60, 80, changed=0.3, seed=seed), np.random.default_rng(seed)
    table, treated = study.table.copy(), study.metadata["group"] == "treated"
    table[REAGENTS] = rng.poisson(np.where(treated, 400, 40)[:, None], (60, 2))
    shares = table.div(table.sum(axis=1), axis=0)
    expected = 2000 * (leak * shares.sample(3, random_state=seed) + (1 - leak) / 2 * table.columns.isin(REAGENTS))
    blanks = pd.DataFrame(rng.poisson(expected), ["b1", "b2", "b3"], table.columns)
    metadata = pd.concat([study.metadata.assign(kind="stool"), pd.DataFrame({"kind": "blank"}, blanks.index)])
    taxonomy = pd.concat([study.taxonomy, pd.Series("d__Bacteria; p__P; c__C; o__O; f__F; g__Ralstonia", REAGENTS)])
    return replace(study, table=pd.concat([table, blanks]), metadata=metadata, taxonomy=taxonomy)


@pytest.fixture(scope="module")
def study():
    return contaminated()


@pytest.mark.parametrize("form", [pd.DataFrame, as_table])
def test_contaminants_are_marked_and_no_figure_changes(study, form):
    labelled = study.metadata.fillna({"group": "control"})  # a blank stays out even if it has every value
    selection, marked = core.estimate(form(study.table), labelled, **MODEL)
    plain = core.estimate(study.table.iloc[:60], study.metadata, test=["group"])[1]
    pd.testing.assert_frame_equal(marked.table.loc[:, :"load_lfc_max"], plain.table.loc[:, :"load_lfc_max"])
    found = marked.table.query("in_blanks")
    assert found["feature_id"].tolist() == REAGENTS
    assert set(found["verdict"]) == {"doubtful"} and set(found["n_blanks"]) == {3}
    shares = study.table.div(study.table.sum(axis=1), axis=0)[REAGENTS]
    assert found["blank_ratio"].tolist() == pytest.approx((shares[60:].mean() / shares[:60].mean()).tolist())
    assert marked.run["samples"]["blanks"] == ["b1", "b2", "b3"] and selection.run == marked.run
    assert "does not clear the other findings" in marked.run["diagnostics"]["warnings"][0]["message"]


@pytest.mark.parametrize(("leak", "most"), [(0.02, 0.01), (0.3, 0.05)])
def test_leaks_from_the_samples_seldom_mark_a_real_finding(leak, most):
    studies = (contaminated(leak, seed) for seed in range(6))
    rows = pd.concat(core.estimate(each.table, each.metadata, **MODEL)[1].table for each in studies).query(
        "significant"
    )
    real = rows[~rows["feature_id"].isin(REAGENTS)]
    assert (real["n_blanks"] > 0).mean() > 0.2
    assert real["in_blanks"].mean() <= most


def test_taxa_and_sets_are_marked_too(study):
    taxa = core.ranks(study.table, study.metadata, study.taxonomy, **MODEL).table
    assert set(taxa.query("in_blanks")["name"]) == {*REAGENTS, "P", "C", "O", "F", "Ralstonia"}
    (row,) = core.sets(study.table, study.metadata, {"kit": REAGENTS}, **MODEL).table.itertuples()
    assert "doubtful_in_members" in row.verdict_reasons


def test_blanks_that_were_not_declared_are_pointed_out(study):
    warnings = core.estimate(study.table, study.metadata, test=["group"])[1].run["diagnostics"]["warnings"]
    assert [each["cure"] for each in warnings if each["code"] == "blanks_unused"] == [{"blanks": ["kind::blank"]}]


def test_empty_blanks_clear_nothing(study):
    result = core.estimate(study.table.mul(study.metadata["kind"] != "blank", axis=0), study.metadata, **MODEL)[1]
    assert not result.table["in_blanks"].any()
    assert any("have no reads" in note for note in result.run["diagnostics"]["notes"])


@pytest.mark.parametrize(
    ("blanks", "n", "words"),
    [
        (["blank"], 63, "joined by two colons"),
        (["Kind::blank"], 63, "Did you mean 'kind'"),
        (["kind::Blank"], 63, "Did you mean 'blank'"),
        (["kind::blank", "kind::stool"], 63, "every sample"),
        (["kind::blank"], 60, "before they were filtered out"),
    ],
)
def test_bad_blanks_are_refused(study, blanks, n, words):
    with pytest.raises(ValueError, match=words):
        core.estimate(study.table.iloc[:n], study.metadata, test=["group"], blanks=blanks)


def test_a_real_dilution_series():
    if not DILUTIONS.is_dir():
        pytest.skip("the dilution series of ../shared/data is not here")
    files = ("table.tsv.gz", "metadata.tsv", "contaminants.tsv")
    table, metadata, truth = (pd.read_csv(DILUTIONS / name, sep="\t", index_col=0) for name in files)
    rows = core.estimate(table.T, metadata, test=["log10_dilution"], blanks=["kind::blank"])[1].table
    rows = rows.join(truth, on="feature_id").query("significant")
    assert rows.query("contaminant == 1 and n_blanks > 0")["in_blanks"].mean() >= 0.55
    assert not rows.query("contaminant == 0")["in_blanks"].any()
