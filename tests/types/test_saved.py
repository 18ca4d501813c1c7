"""Artifacts that releases saved open whole, and work in every action."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import qiime2

from q2_ifaa.core.datatypes import FORMAT_VERSION, Coefficients, Selection

SAVED = Path(__file__).parent / "saved"
# Named one by one, so that a file that goes missing fails its tests.
SELECTIONS = [f"{run}selection" for run in ("v1/", "v1/load-", "v2/", "v2/load-")]
COEFFICIENTS = [
    f"{run}coefficients"
    for run in ("v1/", "v1/load-", "v1/ratios-", "v2/", "v2/load-", "v2/ratios-", "v2/ranks-", "v2/combine-")
]


def load(name):
    return qiime2.Artifact.load(SAVED / f"{name}.qza")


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


def assert_opens(name, view):
    artifact = load(name)
    artifact.validate("max")
    result = artifact.view(view)
    assert result.run == json.load(stored(name, "run.json"))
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
    differentials = ifaa.differentials(load(name), drop_missing=False).differentials.view(pd.DataFrame)
    assert differentials.count().sum() == result.table["lfc"].count() > 0


@pytest.mark.parametrize("name", COEFFICIENTS)
def test_pages(name, ifaa, exported):
    partner = name.replace("coefficients", "selection")
    selection = load(partner) if partner in SELECTIONS else None
    table = None if "combine" in name else load("v1/table")
    pages = [*ifaa.report(load(name), selection, table)]
    if selection is not None:
        pages += ifaa.heatmap(selection, table)
    for page in pages:
        assert "treated" in (exported(page) / "index.html").read_text(encoding="utf-8")


@pytest.mark.xfail(strict=True, reason="Version 3 is not released yet. Its artifacts are saved when it is.")
def test_the_current_format_version_has_saved_artifacts():
    assert load(f"v{FORMAT_VERSION}/coefficients").view(Coefficients).run["format_version"] == FORMAT_VERSION
