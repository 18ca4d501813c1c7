"""The report warns of rows that only the taxonomy shows not to be microbes."""

import numpy as np
import pytest

from q2_ifaa.simulate import simulate

STUDY = simulate(40, 40, seed=1)
CHLOROPLAST = "d__Bacteria;p__Cyanobacteria;c__Cyanobacteriia;o__Chloroplast"


def with_plastids(analyse, name, control, treated):
    shares = np.where(STUDY.metadata["group"] == "treated", treated, control)
    table = STUDY.table.assign(**{name: np.rint(STUDY.table.sum(axis=1) * shares / (1 - shares))})
    taxonomy = STUDY.taxonomy.copy()
    taxonomy[name] = CHLOROPLAST
    return analyse(table.iloc[::-1], STUDY.metadata, taxonomy, test=["group"], load="load")


def test_their_shares_and_the_command_are_given(analyse, read):
    result = with_plastids(analyse, "ASV41", 0.23, 0.8)
    text = read(result.report()).text("#warnings")
    assert "23% where group is control, 80% where group is treated" in text
    assert f"1 of the {len(result.findings)} findings" in text
    assert read(result.report()).texts("#warnings .message code")[0].startswith("qiime taxa filter-table")
    assert f"1 of the {len(result.findings)} findings" in read(result.report(table=None)).text("#warnings")


@pytest.mark.parametrize(("name", "treated", "times"), [(CHLOROPLAST, 0.8, 1), ("ASV41", 0.01, 0)], ids=["id", "few"])
def test_the_warning_is_given_once_and_only_where_it_matters(analyse, read, name, treated, times):
    page = read(with_plastids(analyse, name, 0.01, treated).report())
    assert page.text("body").count("not known microbes") == times
