"""The whole community's test and ordination."""

import pytest

from q2_ifaa.simulate import simulate

DOTS = "#ordination .mark-symbol.role-mark path"


def test_each_comparison_is_answered_beside_the_samples(trial, trial_report, read):
    page = read(trial_report)
    assert "differs in 1 of 3 comparisons" in page.text("#community-line")
    assert "group: treated vs control Differs (p < 0.0001). This explains" in page.text("#community-results")
    dots = page.marks(DOTS)
    assert [dot["x"] for dot in dots] == pytest.approx(trial.run["ordination"]["axes"][0])
    assert len({dot["fill"] for dot in dots}) == 2
    page.select_option("#colour-by", label="age")
    assert len({dot["fill"] for dot in page.marks(DOTS)}) > 10


def test_no_difference_is_not_claimed_to_be_none(nothing, read):
    assert "was not shown to differ (p = 0." in read(nothing.report()).text("#community-line")


def test_an_untested_community_says_why_and_stays_off_the_first_screen(analyse, read):
    study = simulate(20, 30)
    page = read(analyse(study.table, study.metadata, test=["group"], match_depth=False).report())
    assert "without match_depth" in page.text("#community-results")
    assert not page.texts("#community-line, #ordination")
