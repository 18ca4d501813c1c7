"""Metadata and taxonomy as spreadsheets save them, through QIIME 2's own readers."""

import pandas as pd
import pytest
import qiime2
from q2_types.feature_data import TSVTaxonomyFormat

from q2_ifaa.actions.views import lineages


def plain(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


SAVED = {
    "CRLF": lambda rows: plain(rows).replace("\n", "\r\n"),
    "empty rows": lambda rows: plain([*rows[:3], [""] * len(rows[0]), *rows[3:], *[[""] * len(rows[0])] * 2]),
    "padded cells": lambda rows: plain([rows[0], *([f" {cell} " for cell in row] for row in rows[1:])]),
    "quoted cells": lambda rows: plain([rows[0], *([f'"{cell}"' for cell in row] for row in rows[1:])]),
    "empty columns": lambda rows: plain([[*row, "", ""] for row in rows]),
    "no last line end": lambda rows: plain(rows).rstrip("\n"),
    "byte-order mark": lambda rows: "\ufeff" + plain(rows),
}


def rows_of(frame):
    return [[frame.index.name, *frame.columns], *frame.reset_index().astype(str).to_numpy().tolist()]


def read_taxonomy(text, tmp_path):
    path = tmp_path / "taxonomy.tsv"
    path.write_bytes(text.encode())
    return lineages(qiime2.Artifact.import_data("FeatureData[Taxonomy]", path).view(TSVTaxonomyFormat))


@pytest.mark.parametrize("form", SAVED)
def test_metadata(form, ifaa, pilot, pilot_inputs, pilot_results, tmp_path):
    path = tmp_path / "metadata.tsv"
    path.write_bytes(SAVED[form](rows_of(pilot.metadata)).encode())
    found = ifaa.estimate(pilot_inputs["table"], qiime2.Metadata.load(path), test=["group", "diet"], adjust=["age"])
    pd.testing.assert_frame_equal(found.coefficients.view(pd.DataFrame), pilot_results.coefficients.view(pd.DataFrame))


@pytest.mark.parametrize("form", [form for form in SAVED if form != "byte-order mark"])  # QIIME 2 refuses that one
def test_taxonomy(form, pilot, tmp_path):
    found = read_taxonomy(SAVED[form](rows_of(pilot.taxonomy.to_frame())), tmp_path)
    pd.testing.assert_series_equal(found, pilot.taxonomy)


def test_taxonomy_keeps_ids_as_text_and_skips_empty_lineages(tmp_path):
    found = read_taxonomy("Feature ID\tTaxon\nNA\ta\n001\tNA\n1\t\n", tmp_path)
    assert found.to_dict() == {"NA": "a", "001": "NA"}


def test_two_lineages_for_one_feature_are_refused(tmp_path):
    with pytest.raises(ValueError, match="'x' more than one lineage"):
        read_taxonomy("Feature ID\tTaxon\nx\ta\nx \tb\n", tmp_path)
