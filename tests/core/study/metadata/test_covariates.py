import numpy as np
import pandas as pd
import pytest
import qiime2


@pytest.fixture
def from_file(sheet, tmp_path):
    """The metadata as QIIME 2 reads it when column `x` holds these cells."""

    def load(cells, declared="", extra_rows=()):
        rows = [("id", "x"), ("#q2:types", declared), *zip(sheet.index, cells, strict=True), *extra_rows]
        path = tmp_path / "metadata.tsv"
        path.write_text("".join(f"{name}\t{cell}\n" for name, cell in rows), encoding="utf-8")
        return qiime2.Metadata.load(str(path)).to_dataframe()

    return load


@pytest.mark.parametrize("stray", ["NA", "n/a", "31,5", "<5", "1 200", "−3", "4O", "not collected"])
def test_a_stray_among_numbers_is_named(study, from_file, stray):
    cells = [*range(20, 30), stray, stray]
    with pytest.raises(ValueError, match=f"'x' looks numeric.*'{stray}' in sample 's10'"):
        study(metadata=from_file(cells), test=["x"])


@pytest.mark.parametrize(
    "cells, extra_rows, named",
    [
        ([f"{i},5" for i in range(4)] * 3, [], "'0,5' in sample 's00'"),
        ([0, 1] * 5 + [1, "NA"], [], "'NA' in sample 's11'"),
        ([1, 2, 3, 4, 5, 6] * 2, [("blank", "NA")], "'NA' in sample 'blank'"),
    ],
)
def test_strays_are_found_among_repeated_numbers_and_in_unused_rows(study, from_file, cells, extra_rows, named):
    with pytest.raises(ValueError, match=f"looks numeric.*{named}"):
        study(metadata=from_file(cells, extra_rows=extra_rows), test=["x"])


@pytest.mark.parametrize(
    "levels",
    [
        ["1", "2", "3"],
        ["1", "2", "3", "4", "5", "6"],
        ["001", "1", "1.0"],
        ["001", "1e5", "NA", "True"],
        ["1", "2", "NA"],
        ["a b", "it's", "x:y;z", "腸"],
    ],
)
def test_declared_levels_come_out_as_they_went_in(study, from_file, levels):
    cells = levels * (12 // len(levels))
    (column,) = study(
        metadata=from_file(cells, "categorical"), test=["x"], reference_levels=[f"x::{levels[1]}"]
    ).columns
    assert [column.levels[code] for code in column.values] == cells
    assert column.levels[column.baseline] == levels[1]


@pytest.mark.parametrize(
    "cells, note",
    [
        ([1, 2, "NA"] * 4, "fitted as categories, and holds 'NA' in sample 's02'"),
        (["a", "b", "n/a"] * 4, "'n/a' in sample 's02'"),
        (["gut", "Gut", "skin"] * 4, "'Gut', 'gut' differ only in letter case"),
        (["caf\u00e9", "cafe\u0301", "tea"] * 4, "or typography"),
        (["gut", "gut.", "skin"] * 4, "'gut', 'gut.' differ"),
    ],
)
def test_a_doubtful_reading_is_noted(study, from_file, cells, note):
    (only,) = study(metadata=from_file(cells), test=["x"]).notes
    assert note in only


@pytest.mark.parametrize(
    "cells", [[0, 1] * 6, list(range(12)), [0.5, 1, 2] * 4, [0, 7, 28] * 4, ["none", "low", "high"] * 4]
)
def test_ordinary_columns_get_no_note(study, from_file, cells):
    assert study(metadata=from_file(cells), test=["x"]).notes == ()


@pytest.mark.parametrize(
    "cells, declared, message",
    [
        (["a"] * 12, "", "'x' is 'a' in all 12 usable samples"),
        ([3] * 11 + [""], "", "'x' is '3' in all 11 usable samples"),
        (list("abcdefghijkl"), "", "12 different labels in 12 samples.*Take it out"),
        ([*range(10), 0, 1], "categorical", "10 different labels.*write 'numeric'"),
        (["a", "b"] * 5 + ["a", "c"], "", "only one sample: 'c' in sample 's11'"),
        (["a", "b"] * 5 + ["a", "B"], "", "only one sample.*'B', 'b' differ only in letter case"),
        ([0] * 11 + [1], "", "only one sample: 1 in sample 's11'"),
    ],
)
def test_a_column_that_cannot_be_tested_is_refused(study, from_file, cells, declared, message):
    with pytest.raises(ValueError, match=message):
        study(metadata=from_file(cells, declared), test=["x"])


def test_a_lone_level_can_be_adjusted_for_but_cannot_interact(study, sheet):
    sheet.loc["s11", "host"] = "h5"
    assert "only one sample: 'h5' in sample 's11'" in study(adjust=["host"]).notes[0]
    with pytest.raises(ValueError, match="only one sample"):
        study(interactions=["group:host"])


@pytest.mark.parametrize(
    "values, levels",
    [
        ([True, False] * 6, ("False", "True")),
        (pd.Categorical([2, 1] * 6, categories=[3, 2, 1]), ("1", "2")),
        (pd.Categorical(["1.5", "2.5", "3.5", "NA"] * 3), ("1.5", "2.5", "3.5", "NA")),
        (pd.array(["a", "b", None] * 4, dtype="string"), ("a", "b")),
        (pd.array([1, 2, None] * 4, dtype="Int64"), ()),
        (np.array([1, 2.5, None, pd.NA] * 3, dtype=object), ()),
    ],
)
def test_pandas_types_decide_between_levels_and_numbers(study, sheet, values, levels):
    sheet["group"] = values
    assert study().columns[0].levels == levels


@pytest.mark.parametrize(
    "values, message", [([*range(11), np.inf], "inf in sample 's11'"), (pd.date_range("2020", periods=12), "dates")]
)
def test_values_with_no_finite_number_are_refused(study, sheet, values, message):
    sheet["group"] = values
    with pytest.raises(ValueError, match=message):
        study()


@pytest.mark.parametrize("invisible", ["\0", "\u200b"])
def test_an_invisible_character_makes_a_level_that_is_pointed_out(study, sheet, invisible):
    sheet["group"] = [f"a{invisible}", "a", "b"] * 4
    prepared = study()
    assert prepared.columns[0].levels == ("a", f"a{invisible}", "b")
    assert "typography" in prepared.notes[0]


def test_numbered_subjects_are_labels(study, sheet):
    sheet["host"] = np.repeat([1.0, 2.0, 10.0], 4)
    assert study(subject="host").subjects.tolist() == ["1"] * 4 + ["2"] * 4 + ["10"] * 4


@pytest.mark.parametrize(
    "labels, note",
    [
        (list("abcdefghijkl"), "no samples are grouped"),
        (["m1", "M1"] * 6, "letter case"),
        (["a", "NA"] * 6, "'NA' count"),
    ],
)
def test_doubtful_subjects_are_noted(study, sheet, labels, note):
    sheet["host"] = labels
    assert note in study(subject="host").notes[0]


def test_a_single_subject_is_refused(study, sheet):
    sheet["host"] = "h1"
    with pytest.raises(ValueError, match="is 'h1' in every usable sample"):
        study(subject="host")


@pytest.mark.parametrize("cell, shown", [(0, "0"), (-1.5, "-1.5"), (np.inf, "inf"), ("<LOD", "'<LOD'")])
def test_load_must_be_a_positive_number(study, sheet, cell, shown):
    sheet["cells"] = [*sheet["cells"].iloc[:11], cell]
    with pytest.raises(ValueError, match=f"'cells' holds {shown} in sample 's11'"):
        study(load="cells")


@pytest.mark.parametrize(
    "name, values, note",
    [
        ("cells", np.linspace(9, 11, 12), "as logarithms would"),
        ("log10_copies", np.linspace(2, 9, 12), "as logarithms would"),
        ("cells", np.ones(12), "relative abundance"),
        ("biological_load", np.linspace(2, 20, 12), None),
    ],
)
def test_a_load_that_may_not_be_an_amount_is_doubted(study, sheet, name, values, note):
    sheet[name] = values
    prepared = study(load=name)
    assert prepared.load.tolist() == values.tolist()
    assert [note in text for _, text in prepared.warnings] == ([True] if note else [])
