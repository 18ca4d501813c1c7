"""A trial's pages lead with what the treatment did, and draw no course that the data do not show."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.simulate import simulate

VISITS = ["baseline", "week 2", "month 2"]
BY = {"test": ["visit"], "by": ["arm"]}
DRIFTING, MOVED = [f"ASV{i:02}" for i in range(1, 13)], [f"ASV{i}" for i in range(21, 25)]


@pytest.fixture(scope="module")
def run_trial(analyse):
    """Time moves twelve features in both arms, and the drug moves four more."""

    def run(visits=VISITS, effect=2, **model):
        table = simulate(90, 60, changed=0, noise=0.4, absent=0, spread=0.8).table.astype(float)
        visit, subject = np.arange(90) % 3, np.arange(90) // 3
        table[DRIFTING] *= np.exp(np.outer(visit > 0, [1.2, -1.2] * 6))
        table[MOVED] *= np.exp(np.outer(subject % 2 * visit / 2, [effect, -effect] * 2))
        columns = {"arm": np.where(subject % 2, "drug", "placebo"), "visit": np.take(visits, visit), "subject": subject}
        settings = {"subject": "subject", "reference_levels": ["arm::placebo"], "n_permutations": 19}
        return analyse(table.round(), pd.DataFrame(columns, table.index), **settings | (model or BY))

    return run


@pytest.fixture(scope="module")
def arms(run_trial):
    return run_trial()


def test_the_report_and_the_heatmap_lead_with_the_interaction(read, arms):
    page = read(arms.report())
    assert page.text("#answer") == "4 features changed differently in drug than in placebo, over visit"
    assert set(page.texts("#leading .names_marks text")) == set(MOVED)
    assert "includes any drift over time, and does not show an effect of arm" in page.text(".other")
    assert "×" in page.text("#findings h2")
    page = read(arms.heatmap())
    assert "changed differently in drug than in placebo" in page.text("#answer")
    rows = {row["tip"][1]: row for row in page.marks("#heatmap .layer_0_marks path")}
    assert set() < {name for name, row in rows.items() if row["set"] == "●"} <= set(MOVED)
    assert all(row["signed"] for row in rows.values() if row["set"] == "●")


def test_it_reads_the_same_whichever_column_is_tested(read, run_trial):
    page = read(run_trial(test=["arm"], interactions=["arm:visit"]).report())
    assert page.text("#answer").startswith("4 features changed differently in drug than in placebo")
    assert "rose more, or fell less, in drug" in page.text("#term-answer")


def test_drift_alone_is_no_answer(read, run_trial):
    drift = run_trial(effect=0)
    assert len(drift.findings) > 20
    assert read(drift.report()).text("#answer").startswith("No feature was shown to change differently in drug")


def test_a_hit_that_is_clicked_reads_as_a_finding(read, arms):
    page = read(arms.report())
    page.select_option("#term", label="visit: week 2 vs baseline, where arm is placebo")
    page.click(f"#when text:text-is('{MOVED[0]}')")
    assert "times as large in drug as in placebo" in page.text("#feature .sentence")
    page.select_option("#term", label="visit: week 2 vs baseline, where arm is placebo")
    assert page.text("#feature h3") == MOVED[0]
    assert page.text("#feature .sentence").startswith("A finding in visit (")


def test_lines_join_visits_only_in_their_true_order(read, arms, run_trial):
    page = read(arms.report())
    assert [text for text in page.texts("#course .role-axis-label text") if text in VISITS] == VISITS
    assert page.marks("#course .mark-line path") and not page.texts("#unordered")
    page = read(run_trial(["admission", "surgery", "discharge"]).report())
    assert "ordered_levels" in page.text("#unordered")
    assert not page.marks("#courses :is(.mark-line, .mark-area) path")


def test_a_band_stops_at_a_time_without_an_estimate(read, arms):
    rows = arms.coefficients.table.copy()
    rows.loc[rows["term"].str.contains("week 2"), ["lfc", "ci_lower", "ci_upper", "log_odds_ratio"]] = np.nan
    rows.loc[rows["term"].str.contains("week 2"), ["significant", "direction", "verdict"]] = False, "", ""
    bands = "#course-effects .mark-area path"
    assert read(arms.report()).marks(bands)
    assert not read(arms.report(coefficients=replace(arms.coefficients, table=rows))).marks(bands)
