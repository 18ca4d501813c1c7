"""The findings that hold even if total load changed threefold either way."""

import io
import math
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from q2_ifaa.core import ranks
from q2_ifaa.core.datatypes import Coefficients
from q2_ifaa.core.verdicts import with_verdicts
from q2_ifaa.pages import write_report, write_tree_report
from q2_ifaa.simulate import simulate

STUDY = simulate(n_samples=60, n_features=50, changed=0.3, fold=(2, 20), seed=4)


def holding(findings, units=1):
    """Those whose margin holds both a third and three times, over so many units of the term."""
    inside = [
        all(row.load_lfc_min <= math.log(fold) / units <= row.load_lfc_max for fold in (1 / 3, 3))
        for row in findings.itertuples()
    ]
    assert 0 < sum(inside) < len(findings)
    return findings[inside]


def listed(page):
    """The names in the table, over all its pages."""
    names = page.texts("#table tbody button")
    while page.locator("#table-pages [data-step='1'][aria-disabled=false]").count():
        page.click("#table-pages [data-step='1']")
        names += page.texts("#table tbody button")
    return names


def test_the_summary_counts_them_and_leads_to_them(read, analyse):
    result = analyse(STUDY.table, STUDY.metadata, test=["diet", "group"], n_permutations=19)
    page, firm = read(result.report()), holding(result.findings)
    counted = f"{len(firm)} of {len(result.findings)} findings hold even if total load changed threefold either way."
    assert page.text("#on-load p").startswith(counted)
    own = firm.query("term == 'group::treated' and verdict == 'firm'")
    assert page.text("#verdicts .firm a") == f"{len(own)} firm"

    page.select_option("#term", index=0)
    page.fill("#search", "nothing")
    page.click("#verdicts .firm a")
    assert 0 <= page.locator("#filter").bounding_box()["y"] < 400
    assert sorted(listed(page)) == sorted(own["feature_id"])
    saved = pd.read_excel(io.BytesIO(page.download("#download"))).query("holds_threefold")
    assert sorted(saved["feature_id"] + saved["term"]) == sorted(firm["feature_id"] + firm["term"])


def test_along_a_number_the_change_is_over_the_step_that_margins_use(read, analyse):
    metadata = STUDY.metadata.assign(dose=(STUDY.metadata["group"] == "treated") * 100 + STUDY.metadata["age"] / 10)
    result = analyse(STUDY.table, metadata, test=["dose"], n_permutations=19)
    span = 2 * metadata["dose"].std(ddof=0)
    said = read(result.report()).text("#on-load p")
    assert said.startswith(f"{len(holding(result.findings, span))} of {len(result.findings)} findings hold")
    assert f"threefold either way per {span:.3g} units of dose." in said


def test_it_is_said_when_none_holds(read, trial):
    rows = trial.coefficients.table
    narrow = rows.assign(load_lfc_min=rows["load_lfc_min"].clip(lower=-math.log(2.99)))
    page = read(trial.report(coefficients=with_verdicts(replace(trial.coefficients, table=narrow))))
    assert page.text("#on-load p").startswith("No finding is sure to hold if total load changed threefold either way.")
    assert "0 firm" in page.text("#verdicts")
    page.select_option("#filter", "firm")
    assert page.text("#table tbody") == "Nothing matches."


@pytest.mark.parametrize(("version", "said"), [(1, "Results of this older format"), (2, "1 of 2 findings holds")])
def test_saved_results_are_counted_if_they_hold_margins(read, tmp_path, version, said):
    import qiime2

    saved = qiime2.Artifact.load(Path(__file__).parents[1] / f"types/saved/v{version}/coefficients.qza").view(
        Coefficients
    )
    rows = saved.table.copy()  # it has no findings of its own
    found = rows.query("term == 'group::treated'").nlargest(2, "lfc").index
    rows.loc[found, ["significant", "direction", "evidence"]] = True, "up", "abundance"
    if version > 1:
        rows.loc[found, ["load_lfc_min", "load_lfc_max"]] = [[-1.2, math.inf], [-1, math.inf]]
    write_report(tmp_path, None, with_verdicts(replace(saved, table=rows)))
    page = read(tmp_path)
    assert page.text("#on-load p").startswith(said)
    assert page.locator("#filter [value=firm]").count() == (version > 1)


@pytest.mark.parametrize("load", [None, "load"])
def test_the_report_on_ranks_counts_each_test_once(read, tmp_path, load):
    result = ranks(STUDY.table, STUDY.metadata, STUDY.taxonomy, test=["group"], load=load)
    write_tree_report(tmp_path, result)
    page, findings = (
        read(tmp_path),
        result.table.query("significant and same_as == '' and (rank != 'domain' or @load == 'load')"),
    )
    assert re.search(r"unless .*total load", page.text("#table tbody"))
    if load:
        assert "threefold" not in page.text("body")
        return
    assert page.text("#on-load p").startswith(f"{len(holding(findings))} of {len(findings)} findings hold")
    page.select_option("#filter", "firm")
    assert len(listed(page)) == (findings["verdict"] == "firm").sum()
