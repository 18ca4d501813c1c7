"""Users' names come out as they went in, and as text."""

import io

import openpyxl
import pandas as pd
import pytest

from q2_ifaa.pages.words.labels import label_features, short_name
from q2_ifaa.simulate import simulate

IDS = ["001", "1e5", "NA", "True", "=1+1", "@x", "SEPT2", "a  b", "</script><b>x</b>", "<r>x</r>", "__proto__", "菌 🦠"]
IDS += ["_x0041_", "{=A1}", "http://a.b", "a.b[0]'\"\\"]
COLUMN, BASELINE, LEVEL = "<i>site</i>: a.b[0] 'x'", "constructor", '=<u>"é"</u>\\ {{ x }}'
LINEAGE = "k__B; g__<em>x</em>&lt"


@pytest.fixture(scope="module")
def odd(analyse):
    study = simulate(n_features=60, changed=len(IDS) / 60, spread=0.5, absent=0.1)
    table = study.table.rename(columns=dict(zip(study.truth.index[study.truth != 0], IDS, strict=True)))
    metadata = pd.DataFrame({COLUMN: study.metadata["group"].map({"control": BASELINE, "treated": LEVEL})})
    table.index = metadata.index = [f"<s>{i:03}" for i in range(60)]
    taxonomy = pd.Series({"001": LINEAGE})
    return analyse(table, metadata, taxonomy, test=[COLUMN], reference_levels=[f"{COLUMN}::{BASELINE}"])


def test_the_report_shows_names_exactly(read, odd):
    page = read(odd.report())
    assert f"{COLUMN}, against the baseline {BASELINE}" in page.text("#design")
    assert f"as abundant in {LEVEL} as in {BASELINE}" in page.text("#feature")
    assert {*IDS[1:], "<em>x</em>&lt · 001", f"higher in {LEVEL}"} <= set(page.texts("#forest text"))
    for feature in IDS[1:]:
        page.fill("#search", feature)
        assert feature in page.locator("#table tbody button").all_inner_texts()
    assert page.locator("i, u, s, main em:text('x')").count() == 0
    assert "The taxonomy lacks 59 features, shown by id" in page.text("#notes")


def test_the_heatmap_shows_names_exactly(read, odd):
    page = read(odd.heatmap(sort_by=COLUMN))
    assert {*IDS[1:], LEVEL, f"{BASELINE} (baseline)", "<s>000"} <= set(page.texts("#heatmap text"))
    assert page.locator("i, u, s").count() == 0
    assert page.eval_on_selector("#heatmap text", "node => getComputedStyle(node).whiteSpace") == "pre"


def test_the_download_holds_names_as_text(read, odd):
    sheet = openpyxl.load_workbook(io.BytesIO(read(odd.report()).download("#download")))["Results"]
    ids = sheet["A"][1:]
    assert {cell.value for cell in ids} >= set(IDS) - {"_x0041_"}  # which openpyxl leaves escaped
    assert {cell.data_type for cell in ids} == {"s"}
    assert "f" not in {cell.data_type for row in sheet for cell in row}


@pytest.mark.parametrize(
    ("lineage", "name"),
    [
        ("k__Bacteria; f__Bacteroidaceae; g__Bacteroides; s__fragilis", "Bacteroides fragilis"),
        ("d__Bacteria;g__Blautia;s__Blautia_obeum", "Blautia_obeum"),
        ("k__Bacteria; o__Bacteroidales; f__S24-7; g__; s__", "S24-7 (family)"),
        ("d__Bacteria; g__Blautia; s__uncultured_bacterium", "Blautia"),
        ("D_0__Bacteria;D_5__Dorea;D_6__gut metagenome", "Dorea"),
        ("k__Bacteria;__;__", "Bacteria (kingdom)"),
        ("Bacteria;Firmicutes;NA", "Firmicutes"),
        ("Unassigned", "Unassigned"),
    ],
)
def test_a_name_is_the_last_informative_rank(lineage, name):
    assert short_name(lineage, ";") == name


def test_features_that_would_look_alike_are_told_apart():
    ids = ["ACGTACGTACGTACGTA", "ACGTACGTACGTACGTC", "x"]
    labels = label_features(ids, pd.Series("k__B|g__Dorea", index=ids), "|")
    assert labels.names == ["Dorea"] * 3
    assert labels.tags == ["ACGTAC… #1", "ACGTAC… #2", "x"]


def test_ids_with_semicolons_are_not_always_lineages():
    ids = ["otu1;size=30", "otu2;size=7"]
    assert label_features(ids, None, ";").names == ids


def test_a_collapsed_table_names_itself(read, analyse):
    study = simulate(n_features=60)
    table = study.table.T.groupby(study.taxonomy).sum().T
    collapsed = analyse(table, study.metadata, study.taxonomy, test=["group"])
    lineage = collapsed.findings["feature_id"].iloc[0]
    page = read(collapsed.report())
    assert page.text("#feature h3") == short_name(lineage, ";") != lineage
    assert page.texts("#feature-text .tag") == [lineage]
    assert "The taxonomy was not used" in page.text("#notes")
