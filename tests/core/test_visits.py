"""Visits are put in order only where that can be proved."""

import numpy as np
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.core.study import order_by_names
from q2_ifaa.core.visits import with_visits_in_order
from q2_ifaa.simulate import simulate


@pytest.mark.parametrize(
    "levels",
    [
        ["baseline", "week 2", "month 2"],
        ["Baseline", "36 hours", "D3", "2_weeks", "week-6", "1 year"],
        ["day -7", "day 0", "day 2", "day 10"],
        ["pre-treatment", "during", "post", "follow-up"],
        ["V1", "V2", "V10"],
        ["-1", "0", "4", "12"],
    ],
)
def test_names_that_prove_an_order(levels):
    assert order_by_names(sorted(levels)) == order_by_names(levels[::-1]) == levels


@pytest.mark.parametrize(
    "levels",
    [
        ["spring", "autumn"],
        ["baseline", "day 0", "day 7"],
        ["baseline", "week 2", "post"],
        ["V1", "week 2"],
        ["day 7", "week 1"],
        ["baseline", "pre", "post"],
    ],
)
def test_names_that_do_not(levels):
    assert order_by_names(levels) is None


def test_a_column_of_times_proves_it_if_the_visits_do_not_overlap():
    study, visit = simulate(30, 30), np.arange(30) % 3
    metadata = study.metadata.assign(visit=np.take(["ill", "treated", "cured"], visit))
    run = estimate(study.table, metadata, test=["visit"], n_permutations=4)[1].run
    for spread, order in [(1, ["ill", "treated", "cured"]), (5, [])]:
        days = 10 * visit + spread * (np.arange(30) % 7)
        assert with_visits_in_order(run, metadata.assign(day=days))["model"]["columns"][0]["order"] == order
