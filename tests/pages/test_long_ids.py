"""Sequences and lineages as ids are short on the page, and whole where they are needed."""

import hashlib
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from q2_ifaa.core import ratios
from q2_ifaa.pages.words.ids import short_id, with_short_sequences
from q2_ifaa.pages.words.labels import label_features
from q2_ifaa.simulate import simulate

LONG = re.compile("[ACGT]{33}")


def short(sequence):
    return f"{sequence[:6]}… #{hashlib.md5(sequence.encode()).hexdigest()[:6]}"


@pytest.fixture(scope="module")
def amplicons(analyse):
    """Sequences that differ only in the middle. The taxonomy knows every other one."""
    study = simulate(n_features=40)
    middles = np.random.RandomState(0).choice(list("ACGT"), (40, 10))
    study.table.columns = ["TACGTAG" * 10 + "".join(middle) + "GAATTCC" * 10 for middle in middles]
    taxonomy = pd.Series("k__Bacteria; g__Dorea", index=study.table.columns[::2])
    return analyse(study.table, study.metadata, taxonomy, test=["group", "diet"])


@pytest.fixture(scope="module")
def folder(amplicons):
    return amplicons.report()


@pytest.mark.parametrize("named", [False, True])
def test_the_report_shortens_sequences_and_a_click_shows_them(shared, amplicons, named):
    page = shared
    page.select_option("#term", label="group: treated vs control")  # which closes the ids that were opened
    page.evaluate("$('global').querySelector('details').open = true")
    assert not LONG.search(page.text("body"))
    assert not any(map(LONG.search, page.texts("svg text")))
    found = amplicons.findings.query("term == 'group::treated'")["feature_id"]
    sequence = found[found.isin(amplicons.taxonomy.index) == named].iloc[0]
    assert ("Dorea · " if named else "") + short(sequence) in page.texts("#forest .names_marks text")
    for query in (sequence, sequence[65:85].lower(), short(sequence)):
        page.fill("#search", query)
        assert page.texts("#table tbody button") == ["Dorea" if named else short(sequence)]
    page.click("#table tbody button")
    for part in ("#table", "#feature-text"):
        assert short(sequence) in page.text(part)
        assert sequence not in page.text(part)
        page.click(f"{part} summary")
        assert sequence in page.text(part)
    assert page.layout_faults(360) == []


def test_the_download_pairs_each_whole_id_with_its_label(read, amplicons):
    book = openpyxl.load_workbook(io.BytesIO(read(amplicons.report(taxonomy=None)).download("#download")))
    header, *rows = book["Results"].values
    assert {row[0]: row[header.index("label")] for row in rows} == {each: short(each) for each in amplicons.counts}


def test_a_reference_is_short_in_every_sentence_but_those_to_be_copied(read, amplicons):
    reference = amplicons.run["model"]["references"][0]
    coefficients = ratios(amplicons.counts, amplicons.metadata, reference, test=["group"])
    page = read(amplicons.report(selection=None, coefficients=coefficients))
    assert f"relative to {short(reference)}" in page.text("#feature .sentence")
    assert not LONG.search(page.text("#summary") + page.text("#findings") + page.text("#features"))
    page.click("#anchor summary")
    assert reference in page.text("#anchor")
    assert reference in page.text("#paragraph")
    header, first, *_ = openpyxl.load_workbook(io.BytesIO(page.download("#download")))["Results"].values
    assert f"relative to {reference}" in first[header.index("finding")]


def test_the_heatmap_shortens_sequences_and_a_click_shows_them(read, amplicons):
    page = read(amplicons.heatmap(taxonomy=None))
    sequences = [row["tip"][1] for row in page.marks("#heatmap .layer_0_marks path")]
    assert set(map(short, sequences)) <= set(page.texts("#heatmap text"))
    assert not LONG.search(page.text("body"))
    page.click(f"#heatmap text:text-is('{short(sequences[2])}')")
    assert page.texts("#chosen .whole") == [sequences[2]]
    page.click("#heatmap .cells_marks path", position={"x": 5, "y": 5})
    assert page.texts("#chosen .whole") == [sequences[0]]
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert page.texts("#chosen .whole") == [sequences[1]]


def test_other_long_ids_keep_their_ends_and_stay_apart():
    ids = [f"PWY-1: superpathway of purine nucleotides {n} biosynthesis|g__Dorea.s__Dorea_longicatena" for n in "AB"]
    names = label_features(ids, None, ";").names
    assert len(set(names)) == 2
    assert all(re.fullmatch("PWY-1: superpathway.*….*longicatena #.{6}", name) and len(name) < 60 for name in names)


@pytest.mark.parametrize("feature", ["4b5eeb300368260019c1fbc7a3c718fc", "Lachnospiraceae_bacterium_5_1_63FAA"])
def test_usual_ids_are_left_alone(feature):
    assert short_id(feature) == with_short_sequences(feature) == feature


def test_a_sequence_in_a_message_is_shortened():
    assert with_short_sequences(f"Check '{'ACGT' * 30}'.") == f"Check '{short('ACGT' * 30)}'."


@pytest.mark.parametrize("as_ids", [False, True])
@pytest.mark.parametrize("prefixed", [False, True])
def test_lineages_joined_by_bars_are_named_as_those_joined_by_semicolons(as_ids, prefixed):
    lineages = ["k__Bacteria;f__S24-7;g__", "k__Bacteria;g__Dorea;s__longicatena", "k__Bacteria;g__Blautia"]
    lineages = lineages if prefixed else [re.sub(".__", "", lineage) for lineage in lineages]
    for joint in ";|":
        joined = [lineage.replace(";", joint) for lineage in lineages]
        given = (joined, None) if as_ids else (list("abc"), pd.Series(joined, list("abc")))
        names = label_features(*given, ";").names
        assert names == ["S24-7 (family)" if prefixed else "S24-7", "Dorea longicatena", "Blautia"]


@pytest.mark.parametrize("ids", [["gi|1|ref|A", "gi|2|ref|B"], ["PWY-1|g__Dorea", "PWY-1|g__Blautia"]])
def test_ids_with_bars_are_not_always_lineages(ids):
    assert label_features(ids, None, ";").names == ids


def test_a_table_of_metaphlan_lineages_names_itself(read, analyse):
    study = simulate(n_features=40)
    table = study.table.rename(columns="k__Bacteria|p__Firmicutes|g__Dorea|s__Dorea_longicatena|t__{}".format)
    result = analyse(table, study.metadata, test=["group"])
    lineage = result.findings["feature_id"].iloc[0]
    name = f"Dorea_longicatena {lineage.split('__')[-1]}"
    page = read(result.report())
    assert page.text("#feature h3") == name
    assert page.texts("#feature-text .tag") == [lineage]
    assert name in read(result.heatmap()).texts("#heatmap text")


def test_a_long_id_that_starts_with_its_name_is_tagged_by_the_rest():
    taxonomy = pd.Series({"Parvimonas_unclassified": "k__Bacteria; g__Parvimonas; s__Parvimonas_unclassified"})
    assert label_features(taxonomy.index, taxonomy, ";").full_names() == ["Parvimonas · unclassified"]
