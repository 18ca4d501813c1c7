"""Nothing overlaps or is cut off, in a wide window or a narrow one."""

from pathlib import Path

import biom
import pandas as pd
import pytest

from q2_ifaa.simulate import simulate

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real tables in ../shared/data are missing")


def vsl3():
    names = ("table", "metadata", "taxonomy")
    table, metadata, taxonomy = (pd.read_csv(DATA / f"vsl3/{name}.tsv", sep="\t", index_col=0) for name in names)
    return (table.T, metadata, taxonomy["Taxon"]), {"test": ["dysplasia"], "adjust": ["treatment"], "fwer": 0.3}


def moving_pictures():
    import qiime2

    folder = DATA / "moving-pictures"
    table = qiime2.Artifact.load(folder / "table.qza").view(biom.Table).to_dataframe(dense=True).T
    taxonomy = qiime2.Artifact.load(folder / "taxonomy.qza").view(pd.Series)
    return (table, qiime2.Metadata.load(folder / "metadata.tsv").to_dataframe(), taxonomy), {"test": ["body-site"]}


def long_names():
    study = simulate(n_features=40)
    column = "treatment_received_in_the_four_weeks_before_the_second_sample_was_taken"
    levels = {"control": "a placebo capsule twice daily for four weeks", "treated": "amoxicillin_with_clavulanate_" * 2}
    metadata = study.metadata.assign(**{column: study.metadata["group"].map(levels)})
    return (study.table.rename(columns=lambda name: "ACGT" * 40 + name), metadata), {"test": [column]}


@pytest.mark.parametrize(
    "study", [long_names, pytest.param(vsl3, marks=needs_data), pytest.param(moving_pictures, marks=needs_data)]
)
def test_pages_fit_their_window(read, analyse, study):
    inputs, settings = study()
    result = analyse(*inputs, **settings)
    for folder in (result.report(), result.heatmap()):
        page = read(folder)
        assert page.locator(".plot > svg").count()
        for width in (1280, 800, 360):
            assert page.layout_faults(width) == [], width


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_slope_can_be_drawn_whatever_its_unit(read, analyse, unit):
    study = simulate(n_features=40)
    dose = (study.metadata["group"] == "treated") + study.metadata["age"] / 200
    page = read(analyse(study.table, study.metadata.assign(dose=unit * dose), test=["dose"]).report())
    assert page.locator("figure:not(#refits) .plot > svg").count() == 8
    assert page.layout_faults(360) == []


def test_every_column_can_be_drawn_in_a_narrow_window(read, trial, trial_report):
    for folder, control in ((trial_report, "#show-by"), (trial.heatmap(), "#order")):
        page = read(folder)
        for column in trial.metadata:
            page.select_option(control, label=column)
            assert page.layout_faults(360) == [], column


def test_the_check_notices_labels_that_collide(read, nothing):
    page = read(nothing.report())
    page.add_style_tag(content="#forest text { font-size: 30px }")
    assert any("overlaps" in fault for fault in page.layout_faults(1280))
