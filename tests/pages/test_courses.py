import numpy as np
import pandas as pd
import pytest
from scipy import stats

from q2_ifaa.core import courses, estimate, ranks
from q2_ifaa.pages import write_tree_report
from q2_ifaa.simulate import simulate

BY = {"test": ["week"], "by": ["group"], "categorical": ["week"], "subject": "subject"}
ALONG = {"test": ["group"], "smooth": ["week"], "interactions": ["group:week"], "subject": "subject"}


@pytest.fixture(scope="module")
def study():
    return simulate(150, 40, design="trial", noise=0.5, absent=0.05, seed=1)


@pytest.fixture(scope="module")
def arms(analyse, study):
    return analyse(study.table, study.metadata, **BY)


def test_a_fitted_visit_is_its_mean_with_students_interval(arms, study):
    line, y = courses.timeline(arms.run, None), np.random.default_rng(0).normal(size=(3, 150))
    assert (line.levels, line.groups) == (["0", "2", "4", "8", "12"], ["control", "treated"])
    found = courses.fit_course(y, line, 1, np.arange(5.0))[:, 4]
    own = y[:, (study.metadata["group"] == "treated") & (study.metadata["week"] == 12)]
    expected = [own.mean(axis=1), stats.sem(own, axis=1) * stats.t.ppf(0.975, 14)]
    np.testing.assert_allclose(found.T, expected, atol=1e-5)


def test_the_overview_marks_every_finding_and_opens_its_course(arms, read):
    page = read(arms.report())
    assert len(page.marks("#when .glyphs_marks path")) == len(arms.findings) > 5
    last = page.marks("#when .cells_marks path")[-1]
    page.locator("#when .cells_marks path").last.click()
    assert page.input_value("#course-feature") == str(last["feature"])
    name = page.text("#feature-text h3")
    assert name in page.text("#course") and name in page.text("#course-effects")
    dots = [dot for dot in page.marks("#course .mark-symbol path") if "present" in dot]
    assert len(dots) == (arms.counts[name] > 0).sum()
    drawn = {(dot["tip"][0], dot["mean"]) for dot in page.marks("#course-effects .mark-symbol path") if "tip" in dot}
    lfc = arms.coefficients.table.set_index(["feature_id", "term"])["lfc"][name, "week::4 at group::treated"]
    assert ("week: 4 vs 0, where group is treated", float(f"{lfc:.5g}")) in drawn


def test_a_level_comes_with_its_warning_and_its_interaction(arms, read):
    page = read(arms.report())
    page.select_option("#term", label="week: 4 vs 0, where group is treated")
    assert "does not show that the effects differ" in page.text("#term-answer")
    assert "where group is treated" in page.text("#term-answer")
    assert "where group is control" in page.text("#feature-text") and "× group" in page.text("#feature-text")
    assert "at each level or knot of group" in page.text("#methods-text")
    assert "week:group" in page.text("#global-tally")
    assert page.layout_faults(375) == page.layout_faults(1280) == []


@pytest.mark.parametrize("model", [{"test": ["week"], "smooth": ["week"]}, {**ALONG, "test": ["group", "week"]}])
def test_every_page_takes_curves(analyse, study, read, model, tmp_path):
    run = analyse(study.table, study.metadata, **model)
    page = read(run.report())
    for option in (0, len(run.run["model"]["terms"]) - 1):
        page.select_option("#term", str(option))
        page.hear()
    assert "natural cubic spline with knots at 0, 2, " in page.text("#methods-text")
    assert page.marks("#course .mark-area path") and page.marks("#course-effects .mark-area path")
    page = read(run.report(table=None, metadata=None))
    assert "Give the report the feature table" in page.text("#course-card")
    assert "week" in read(run.heatmap()).text("#term")
    write_tree_report(tmp_path, ranks(study.table, study.metadata, study.taxonomy, **model), run.table)
    assert "week" in read(tmp_path).text("#term")


def test_three_subjects_get_leads_and_their_own_courses(analyse, read):
    study = simulate(60, 60, design="paired", seed=2)
    metadata = study.metadata[["group"]].assign(subject=np.repeat(list("abc"), 20), day=np.tile(range(20), 3))
    own = np.random.default_rng(0).lognormal(0, 1, (6, 60))[np.arange(60) // 20 * 2 + np.arange(60) % 2]
    page = read(analyse((study.table * own).round(), metadata, test=["group"], subject="subject").report())
    assert "leads, not findings" in page.text("#missed")
    assert "over day" in page.text("#courses h2") and "Seen, by subject" in page.text("#course")


def test_a_study_without_time_has_no_courses(study):
    run = estimate(study.table, study.metadata, test=["group"], adjust=["age"], by=["sex"], subject="subject")[1].run
    assert courses.timeline(run, study.metadata.drop(columns="week")) is None
    assert courses.timeline(run, pd.DataFrame(study.metadata["week"])).time["name"] == "week"
