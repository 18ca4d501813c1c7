"""The pages of `published` say that its findings are set A, and claim no false discovery rate."""

import re
from dataclasses import replace

import numpy as np
import pytest

from q2_ifaa.core import published
from q2_ifaa.core.results import with_set_a_as_findings
from q2_ifaa.core.study import as_table
from q2_ifaa.pages import write_heatmap, write_report
from q2_ifaa.simulate import simulate


@pytest.fixture(scope="module")
def run():
    study = simulate(n_samples=60, n_features=50, seed=1)
    return *published(study.table, study.metadata, test=["group", "diet"], n_bootstraps=50), as_table(study.table)


def test_the_heatmap(read, run, tmp_path):
    write_heatmap(tmp_path, run[0], run[2])
    text = read(tmp_path).text("header")
    assert "the findings of this run are set A" in text
    assert "screening step" not in text


def test_the_report(read, run, tmp_path):
    write_report(tmp_path, *run)
    page = read(tmp_path)
    assert sum(map(int, re.findall(r"\d+", page.text("#answer")))) == run[0].table["associated"].sum()
    assert "family-wise error rate of 20%, as the features of set A" in page.text("#lead")
    methods = page.text("#methods-text")
    assert re.search("IFAA .* as implemented in.*extended BIC.*The findings are the features of set A.*Chen J", methods)
    assert not re.search("(?i)false discovery|Benjamini|margin|extends|global test", page.text("body"))
    assert not re.search("come from Phase 2|need not match|dashed line|corrected for the number", page.text("body"))


def test_a_feature_of_set_a_that_has_no_fold_change(read, run, tmp_path):
    selection, coefficients, table = run
    rows = coefficients.table.copy()
    rows.loc[rows["significant"], ["lfc", "se", "ci_lower", "ci_upper", "lfc_observed", "p_abundance", "p"]] = np.nan
    selection, coefficients = with_set_a_as_findings(selection, replace(coefficients, table=rows))
    write_report(tmp_path, selection, coefficients, table)
    page = read(tmp_path)
    page.locator("#leading .names_marks text").first.click()
    assert re.search("(Higher|Lower).*too few samples with the reference", page.text("#feature"))
