"""The page of `plan` shows the core's figures, and says what they stand on."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from q2_ifaa import core
from q2_ifaa.pages import write_plan
from q2_ifaa.pages.words import replication
from q2_ifaa.simulate import simulate


@pytest.fixture(scope="module")
def plan(trial):
    return core.plan(trial.counts, trial.coefficients, [40, 120, 400], [2, 4])


@pytest.fixture(scope="module")
def folder(plan, trial, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    write_plan(folder, plan, trial.taxonomy)
    return folder


@pytest.fixture
def show(read, tmp_path):
    def opened(*arguments, taxonomy=None, **given):
        write_plan(tmp_path, core.plan(*arguments, **given), taxonomy)
        return read(tmp_path)

    return opened


def test_the_answer_the_tables_and_the_grant_give_the_cores_figures(shared, plan):
    needed = plan.sizing.needed.set_index(["kind", "fold_change"])["n"]["common"]
    assert shared.text("#answer") == f"It takes about {needed[2]:.0f} samples to find 2-fold changes in common features"
    assert f"{needed[4]:.0f} samples for 4-fold changes" in shared.text("#grant")
    assert "10% of the features change" in shared.text("#grant")
    powers = plan.sizing.at_sizes.query("kind == 'common'").sort_values(["n", "fold_change"])["power"]
    assert shared.texts("#common td") == list(map(replication.chance, powers))
    assert len(shared.marks("#power-common .mark-line path")) == 2
    assert shared.text("#depth p").startswith("More samples.")
    assert replication.ONE_POPULATION in shared.text("#confirm")
    assert "up to 5 times a pilot's size, which here is 300" in shared.text("#too-far")


def test_each_comparison_has_its_own_forecast(shared, plan):
    for option in shared.texts("#term option")[::-1]:
        shared.select_option("#term", label=option)
        name = next(term["name"] for term in plan.outlook.pilot.run["model"]["terms"] if term["title"] == option)
        rows = plan.outlook.at_sizes[plan.outlook.at_sizes["term"] == name]
        assert shared.texts("#forecast table[data-term]:visible td")[::3] == list(map(str, rows["findings"]))
        assert option in shared.text("#findings")


def test_the_workbook_has_every_tested_feature_and_every_lead(shared, plan):
    sheets = pd.read_excel(io.BytesIO(shared.download("#workbook")), sheet_name=None)
    rows = plan.sizing.features.query("n == 120 and fold_change == 4").dropna()
    assert sheets["Power by feature"]["4-fold, n = 120"].tolist() == pytest.approx(rows["power"].tolist())
    assert sheets["Size to confirm"]["feature_id"].tolist() == plan.outlook.confirmations["feature_id"].tolist()


@pytest.mark.parametrize("width", [360, 800, 1280])
def test_nothing_overlaps_or_is_cut_off(shared, width):
    assert shared.layout_faults(width) == []


def test_a_pilot_without_findings_says_how_little_it_can_tell(show, nothing):
    page = show(coefficients=nothing.coefficients)
    assert re.fullmatch(r"A study of 120 samples would have 0 to \d+ findings", page.text("#answer"))
    assert "cannot tell many weak effects from none" in page.text("#forecast")
    assert not page.texts("#needed")


def test_a_paired_plan_counts_subjects_and_states_its_correlation(show, trial):
    page = show(trial.counts, fold_changes=[1.01], paired=True, correlation=0.4)
    assert page.text("#answer").startswith("It takes over 10,000 subjects")
    assert "a correlation of 0.4 within subjects, as assumed" in page.text("#basis")


def test_taxa_are_named_and_a_users_text_stays_text(show):
    study, name = simulate(40, 40), "<b>arm</b> {{ 1 }}"
    metadata = study.metadata.rename(columns={"group": name})
    page = show(None, core.ranks(study.table, metadata, study.taxonomy, test=[name]), taxonomy=study.taxonomy)
    assert f"for {name}: treated vs control" in page.text("#grant")
    assert not any(";" in each for each in page.texts("#confirm .name")) and page.texts("#confirm .name")


def test_sets_keep_their_names_beside_a_taxonomy(show):
    study = simulate(40, 40)
    risen = core.sets(study.table, study.metadata, {"risers": list(study.truth.index[study.truth > 0])}, test=["group"])
    assert show(study.table, risen, taxonomy=study.taxonomy).texts("#confirm .name") == ["risers"]


def test_the_report_says_what_to_expect_of_a_finding(read, trial, trial_report):
    page = read(trial_report)
    finding = trial.findings.query("evidence == 'abundance' and term == 'group::treated'").iloc[0]
    page.fill("#search", finding["feature_id"])
    page.click("#table tbody tr:first-child button")
    said = page.text("#feature-text")
    assert f"Expect a ratio of about {np.exp(finding['lfc_expected']):#.2g}." in said
    assert f"is {replication.chance(finding['replication_chance'])}. {replication.ONE_POPULATION}" in said


def test_the_figures_for_other_populations_are_the_benchmarks():
    measured = " ".join((Path(__file__).parents[2] / "docs" / "benchmarks.md").read_text(encoding="utf-8").split())
    confirmed, expected = re.findall(r"\d+%", replication.ONE_POPULATION)
    assert f"{confirmed} were confirmed where {expected} were expected" in measured
