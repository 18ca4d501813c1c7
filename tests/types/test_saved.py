"""Artifacts that releases saved open whole, and work in every action."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import qiime2

from q2_ifaa.core.datatypes import FORMAT_VERSION, Coefficients, Selection
from q2_ifaa.simulate import simulate

SAVED = Path(__file__).parent / "saved"
# Named one by one, so that a file that goes missing fails its tests.
TRIALS = [f"v3/trial-{kind}-" for kind in ("by", "smooth", "refits", "published")]
WITH_SELECTION = ["v1/", "v1/load-", "v2/", "v2/load-", "v3/", "v3/load-", *TRIALS]
ALONE = ["v1/ratios-", "v2/ratios-", "v2/ranks-", "v2/combine-", "v3/ratios-", "v3/ranks-", "v3/combine-"]
SELECTIONS = [f"{run}selection" for run in WITH_SELECTION]
COEFFICIENTS = [f"{run}coefficients" for run in (*WITH_SELECTION, *ALONE)]
OF_ONE_COHORT = [name for name in COEFFICIENTS if "combine" not in name]
RENAMED = {"ASV07": "001", "ASV19": "NA", "ASV20": "=1+1"}
MODEL = ("test", "subject", "categorical", "by", "smooth", "interactions", "reference_feature")


def load(name):
    return qiime2.Artifact.load(SAVED / f"{name}.qza")


def table_of(name):
    return load("v3/trial-table" if "trial" in name else "v1/table")


def stored(name, file):
    (root,) = zipfile.Path(SAVED / f"{name}.qza").iterdir()
    return (root / "data" / file).open("rb")


def assert_holds(frame, name, file):
    """Every stored cell is in the view, which may have gained columns."""
    cells = pd.read_csv(stored(name, file), sep="\t", dtype=str, na_filter=False).replace("'=1+1", "=1+1")
    assert len(frame) == len(cells)
    for column in cells:
        for value, cell in zip(frame[column], cells[column], strict=True):
            if isinstance(value, float):
                assert value == float(cell) if cell else pd.isna(value), column
            else:
                assert str(value) == cell, column


def assert_within(saved, read):
    """Every saved value is in the record, which may have gained keys."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_within(value, read[key])
    elif isinstance(saved, list):
        for pair in zip(saved, read, strict=True):
            assert_within(*pair)
    else:
        assert saved == read


def assert_opens(name, view):
    artifact = load(name)
    artifact.validate("max")
    result = artifact.view(view)
    assert_within(json.load(stored(name, "run.json")), result.run)
    pd.testing.assert_frame_equal(artifact.view(pd.DataFrame), result.table)
    ids = set(artifact.view(qiime2.Metadata).ids)
    assert len(ids) == (69 if "ranks" in name else 21)
    assert {"001", "NA", "=1+1", "rare"} < ids
    return result


@pytest.mark.parametrize("name", SELECTIONS)
def test_selections(name):
    assert_holds(assert_opens(name, Selection).table.reset_index(), name, "selection.tsv")


@pytest.mark.parametrize("name", COEFFICIENTS)
def test_coefficients(name, ifaa):
    result = assert_opens(name, Coefficients)
    assert_holds(result.table, name, "coefficients.tsv")
    assert_holds(result.global_tests, name, "global_tests.tsv")
    if "combine" in name:
        assert_holds(result.cohorts, name, "cohorts.tsv")
    if "refits" in name:
        assert_holds(result.refits, name, "refits.tsv")
        assert result.refits["overturned"].any()
    differentials = ifaa.differentials(load(name), drop_missing=False).differentials.view(pd.DataFrame)
    assert differentials.count().sum() == result.table["lfc"].count() > 0


@pytest.mark.parametrize("name", COEFFICIENTS)
def test_pages(name, ifaa, exported):
    partner = name.replace("coefficients", "selection")
    selection = load(partner) if partner in SELECTIONS else None
    table = None if "combine" in name else table_of(name)
    pages = [*ifaa.report(load(name), selection, table)]
    if selection is not None:
        pages += ifaa.heatmap(selection, table)
    for page in pages:
        assert "treated" in (exported(page) / "index.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore:The result lacks", "ignore:This result is from an earlier release")
@pytest.mark.parametrize("name", OF_ONE_COHORT)
def test_abundances(name, ifaa):
    table, samples = table_of(name), load(name).view(Coefficients).run["samples"]
    offsets = pd.Series(samples["offsets"], samples["ids"], dtype=float).dropna()
    scaled = ifaa.abundances(table, load(name)).abundances.view(pd.DataFrame)
    assert set(scaled.index) == set(offsets.index)
    factors = (scaled.sum(axis=1) / table.view(pd.DataFrame).sum(axis=1) * np.exp(offsets)).dropna()
    assert factors.max() == pytest.approx(factors.min())


def test_abundances_in_the_unit_of_a_load_are_as_they_were(ifaa):
    scaled = ifaa.abundances(load("v1/table"), load("v3/load-coefficients")).abundances
    pd.testing.assert_frame_equal(scaled.view(pd.DataFrame), load("v3/load-abundances").view(pd.DataFrame))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", OF_ONE_COHORT)
def test_pooling_with_a_new_cohort(name, ifaa, exported):
    run, design = load(name).view(Coefficients).run, "trial" if "trial" in name else "paired"
    study = simulate(60, 20, design=design, seed=5, cohort=3)
    table = qiime2.Artifact.import_data("FeatureTable[Frequency]", study.table.rename(columns=RENAMED).astype(float))
    model = {key: run["settings"][key] for key in MODEL if run["settings"].get(key)}
    if "ranks" in name:
        lineages = study.taxonomy.rename(RENAMED).rename("Taxon").rename_axis("Feature ID")
        model["taxonomy"] = qiime2.Artifact.import_data("FeatureData[Taxonomy]", lineages)
    action = getattr(ifaa, run["action"].replace("published", "estimate"))
    new = action(table, metadata=qiime2.Metadata(study.metadata), **model)
    pooled = ifaa.combine([load(name), new.coefficients]).pooled
    rows = pooled.view(pd.DataFrame)
    assert rows.loc[rows["feature_id"] == "001", "lfc"].notna().any()
    assert "treated" in (exported(ifaa.report(pooled).visualization) / "index.html").read_text(encoding="utf-8")


def test_older_findings_get_a_verdict_from_the_checks_that_they_hold():
    rows = load("v3/trial-refits-coefficients").view(pd.DataFrame)
    assert ((rows["verdict"] != "") == rows["significant"]).all()
    assert set(rows.query("explained_by != ''")["verdict"]) == {"doubtful"}
    assert set(load("v3/trial-published-coefficients").view(pd.DataFrame)["verdict"]) == {""}


@pytest.mark.parametrize("name", COEFFICIENTS)
def test_an_older_result_can_be_saved_again(name):
    result = load(name).view(Coefficients)
    again = qiime2.Artifact.import_data("FeatureData[IFAACoefficients]", result).view(Coefficients)
    assert again.run == result.run
    pd.testing.assert_frame_equal(again.table, result.table)


@pytest.mark.xfail(strict=True, reason="the artifacts of a format version are saved at its release")
def test_the_current_format_version_has_saved_artifacts():
    assert load(f"v{FORMAT_VERSION}/coefficients").view(Coefficients).run["format_version"] == FORMAT_VERSION
