import numpy as np
import pytest

from q2_ifaa.core import ranks
from q2_ifaa.core.study import find_non_microbes

CHLOROPLAST = "d__Bacteria;p__Cyanobacteria;c__Cyanobacteriia;o__Chloroplast;f__Chloroplast;g__Chloroplast"


def with_row(trial, name, control, treated):
    shares = np.where(trial.metadata["group"] == "treated", treated, control)
    return trial.table.assign(**{name: np.rint(trial.table.sum(axis=1) * shares / (1 - shares))})


@pytest.mark.parametrize(
    "lineage",
    [
        CHLOROPLAST,
        "k__Bacteria; p__Proteobacteria; c__Alphaproteobacteria; o__Rickettsiales; f__mitochondria; g__; s__",
        "D_0__Bacteria;D_1__Cyanobacteria;D_2__Oxyphotobacteria;D_3__Chloroplast",
        "d:Bacteria(1.00),p:Cyanobacteria/Chloroplast(1.00),c:Chloroplast(0.98)",
        "k__Eukaryota|k__Metazoa|p__Chordata|s__Homo_sapiens",
        *("Homo sapiens", "Mus musculus", "ASV12_Chloroplast", "mitochondria_unclassified", "host"),
        *("UNCLASSIFIED", "UNKNOWN", "Unassigned;__;__", "UNMAPPED", "UNINTEGRATED|g__Dorea.s__Dorea_longicatena"),
    ],
)
def test_these_are_no_microbes(lineage):
    assert list(find_non_microbes({"x": lineage, "y": "Blautia", "z": "Dorea"})) == ["x"]


@pytest.mark.parametrize(
    "lineage",
    [
        "d:Bacteria,p:Cyanobacteria/Chloroplast,c:Cyanobacteria",
        "d__Bacteria;f__Midichloriaceae;s__Candidatus_Midichloria_mitochondrii",
        "d__Bacteria;g__Blautia;s__human_gut",
        "d__Bacteria;p__Firmicutes;unclassified",
        "d__Eukaryota;k__Fungi;p__Ascomycota",
        *("Firmicutes_unclassified", "unclassified_Clostridiales", "unknown Clostridiales [meta_mOTU_v2_5890]"),
        *("HOMOSER-METSYN-PWY", "PWY-1: aerobic respiration in mitochondria", "PWY-1|unclassified"),
    ],
)
def test_these_are(lineage):
    assert not find_non_microbes({"x": lineage, "y": "Blautia", "z": "Dorea"})


def test_animals_are_the_subject_of_a_diet_study():
    assert not find_non_microbes({f"otu{i}": f"k__Metazoa;p__Arthropoda;g__G{i}" for i in range(5)})


@pytest.mark.parametrize(("name", "control", "treated"), [(CHLOROPLAST, 0.23, 0.8), ("UNCLASSIFIED", 0.2, 0.6)])
def test_the_run_gives_their_share_in_each_group_and_the_cure(checked, trial, name, control, treated):
    study = checked(with_row(trial, name, control, treated), load="load")
    message = dict(study.warnings)["not_microbes"]
    assert f"{control:.0%} where group is control, {treated:.0%} where group is treated" in message
    assert "qiime feature-table filter-features" in message and f"drop(columns=[{name!r}])" in message
    assert name in study.table.feature_ids


def test_a_numeric_column_is_cut_in_half(checked, trial):
    message = dict(checked(with_row(trial, CHLOROPLAST, 0.3, 0.3), test=["age"]).warnings)["not_microbes"]
    assert "30% where age is up to" in message and "30% where age is over" in message


@pytest.mark.parametrize(("name", "control", "treated"), [(CHLOROPLAST, 0.001, 0.01), ("UNCLASSIFIED", 0.4, 0.45)])
def test_too_few_to_matter_get_no_warning(checked, trial, name, control, treated):
    assert checked(with_row(trial, name, control, treated)).warnings == ()


def test_the_host_may_be_the_reference(checked, trial):
    assert checked(with_row(trial, "Homo sapiens", 0.2, 0.6), reference_features=["Homo sapiens"]).warnings == ()


def test_ranks_sees_them_in_the_taxonomy(trial):
    taxonomy = trial.taxonomy.copy()
    taxonomy["ASV101"] = CHLOROPLAST
    run = ranks(with_row(trial, "ASV101", 0.23, 0.8), trial.metadata, taxonomy, test=["group"]).run
    (message,) = (warning["message"] for warning in run["diagnostics"]["warnings"] if warning["code"] == "not_microbes")
    assert "qiime taxa filter-table" in message and "--p-exclude 'Chloroplast'" in message


@pytest.mark.parametrize("name", ["-1", "*", "mapped_unclassified", "READS_UNMAPPED", "phiX174", "0", "9606", "10090"])
def test_profilers_rows_for_the_rest_and_the_host_are_known(checked, trial, name):
    table = with_row(trial, name, 0.2, 0.7).rename(columns=lambda id: str(int(id[3:]) * 977) if "ASV" in id else id)
    assert repr(name) in dict(checked(table, load="load").warnings)["not_microbes"]


def test_serial_numbers_are_no_taxon_ids_and_a_lineage_outranks_a_number():
    assert not find_non_microbes({str(i): str(i) for i in range(0, 10_000, 6)})
    assert not find_non_microbes(dict.fromkeys(("9606", "562", "853", "1680"), "d__Bacteria;g__Dorea"))
    assert list(find_non_microbes({"0": "", "562": "Bacteria", "853": "Bacteria", "1680": "Bacteria"})) == ["0"]
