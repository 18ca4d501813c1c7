import json
import uuid
import zipfile

import pandas as pd
import pytest
import qiime2
from qiime2.plugin import ValidationError

from q2_ifaa.core import Coefficients, estimate
from q2_ifaa.simulate import simulate


def cell(column, value):
    def damage(text):
        header, first, *rest = (line.split("\t") for line in text.splitlines())
        first[header.index(column)] = value
        return "".join("\t".join(row) + "\n" for row in (header, first, *rest))

    return damage


def in_record(change):
    def damage(text):
        run = json.loads(text)
        change(run)
        return json.dumps(run)

    return damage


def without_last_row(text):
    return "".join(text.splitlines(keepends=True)[:-1])


def with_last_row_twice(text):
    return text + text.splitlines(keepends=True)[-1]


DAMAGE = [
    ("run.json", lambda text: text[:200], "run.json is not valid JSON"),
    ("run.json", lambda text: "[]", "format_version must be a whole number"),
    ("run.json", lambda text: '{"format_version": 99}', "format version 99.*Update q2-ifaa"),
    ("run.json", in_record(lambda run: run["model"].pop("terms")), "model.terms is missing"),
    ("run.json", in_record(lambda run: run["samples"]["ids"].insert(0, 7)), r"samples.ids\[0\] cannot be 7"),
    ("run.json", in_record(lambda run: run["samples"]["kept"].pop()), "samples.kept does not have one value per"),
    ("selection.tsv", lambda text: "", "selection.tsv must start with the column feature_id"),
    ("selection.tsv", lambda text: text.replace("::treated", "::other"), "must have the columns.*::treated.*::other"),
    ("selection.tsv", without_last_row, "holds 50 features, but run.json records 51"),
    ("selection.tsv", with_last_row_twice, "more than one row.*'rare'"),
    ("selection.tsv", cell("associated", "yes"), "row 2: 'associated' must be True or False, not 'yes'"),
    ("selection.tsv", cell("note", "\udcff"), "not tab-separated UTF-8"),
    ("selection.tsv", cell("note", '"open'), "not tab-separated UTF-8"),
    ("coefficients.tsv", lambda text: text.rpartition("\t")[0], "row 154: \\d+ cells for \\d+ columns"),
    ("coefficients.tsv", cell("lfc", "1,5"), "row 2: 'lfc' must be a number or empty, not '1,5'"),
    ("coefficients.tsv", cell("q", "1.5"), "'q' must be a number from 0 to 1"),
    ("coefficients.tsv", cell("direction", "left"), "'direction' must be up, down, mixed or empty"),
    ("coefficients.tsv", cell("term", "other"), "unexpected row for feature 'ASV01' and term 'other'"),
    ("coefficients.tsv", without_last_row, "lacks the row for feature 'rare'"),
    ("global_tests.tsv", without_last_row, "lacks the row for feature 'rare' and column 'diet'"),
]


@pytest.mark.parametrize(("name", "damage", "reason"), DAMAGE, ids=[reason for *_, reason in DAMAGE])
def test_damage_is_refused_with_the_reason(name, damage, reason, pilot_results, exported):
    artifact = pilot_results.selection if name == "selection.tsv" else pilot_results.coefficients
    path = exported(artifact) / name
    path.write_text(damage(path.read_text("utf-8")), "utf-8", errors="surrogateescape")
    with pytest.raises(ValidationError, match=reason):
        qiime2.Artifact.import_data(artifact.type, path.parent)


def test_refits_are_saved_and_checked(exported):
    study = simulate(80, 40, seed=2)
    takes = (study.metadata["group"] == "treated") ^ (pd.RangeIndex(80) % 7 == 0)
    study.table.loc[takes, study.table.columns[:5]] *= 12
    result = estimate(study.table, study.metadata[["group"]].assign(**{"=drug": 1 * takes}), test=["group"])[1]
    artifact = qiime2.Artifact.import_data("FeatureData[IFAACoefficients]", result)
    pd.testing.assert_frame_equal(artifact.view(Coefficients).refits, result.refits, check_exact=True)
    assert "=drug" in set(artifact.view(qiime2.Metadata).to_dataframe()["explained_by::group::treated"])
    path = exported(artifact) / "refits.tsv"
    path.write_text(cell("term", "other")(path.read_text("utf-8")), "utf-8")
    with pytest.raises(ValidationError, match="refits.tsv names the term 'other'"):
        qiime2.Artifact.import_data(artifact.type, path.parent)


def test_the_record_says_which_columns_have_a_global_test(pilot_results, exported):
    """A column with small levels may have none."""
    folder = exported(pilot_results.coefficients)
    for name, change in (
        ("run.json", in_record(lambda run: run["model"].update(global_tests=[]))),
        ("global_tests.tsv", lambda text: text.splitlines(keepends=True)[0]),
    ):
        (folder / name).write_text(change((folder / name).read_text("utf-8")), "utf-8")
    assert qiime2.Artifact.import_data("FeatureData[IFAACoefficients]", folder).view(Coefficients).global_tests.empty


def test_a_missing_file_is_named(pilot_results, exported):
    folder = exported(pilot_results.coefficients)
    (folder / "global_tests.tsv").unlink()
    with pytest.raises(ValidationError, match="global_tests.tsv"):
        qiime2.Artifact.import_data("FeatureData[IFAACoefficients]", folder)


@pytest.mark.parametrize("name", ["selection", "coefficients"])
def test_an_export_imports_again(name, pilot_results, exported):
    artifact = getattr(pilot_results, name)
    again = qiime2.Artifact.import_data(artifact.type, exported(artifact))
    pd.testing.assert_frame_equal(again.view(pd.DataFrame), artifact.view(pd.DataFrame), check_exact=True)


@pytest.mark.parametrize("name", ["selection", "coefficients"])
def test_a_newer_artifact_asks_for_an_update_whatever_else_changed(name, pilot_results, tmp_path):
    artifact = getattr(pilot_results, name)
    ids = str(artifact.uuid), str(uuid.uuid4())  # QIIME 2 would take a known id from its cache
    saved = artifact.save(str(tmp_path / name))
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(tmp_path / "newer.qza", "w") as new:
        for path in old.namelist():
            text = old.read(path).decode().replace(*ids).replace('"format_version": ', '"format_version": 99')
            new.writestr(path.replace(*ids).replace(f"{name}.tsv", "renamed.tsv"), text)
    with pytest.raises(ValidationError, match="format version 99.*Update q2-ifaa"):
        qiime2.Artifact.load(tmp_path / "newer.qza").view(pd.DataFrame)
