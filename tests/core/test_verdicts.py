"""Each finding's verdict, against the rules as docs/formats.md gives them."""

import copy
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import combine, estimate, published, ratios
from q2_ifaa.core.verdicts import REASONS, with_verdicts
from q2_ifaa.simulate import simulate

N = 120
STUDY = simulate(N, 60, changed=0.25, fold=(2, 20), seed=2)
TREATED = STUDY.metadata["group"] == "treated"
DRUG = "metformin; 500 mg"


def run(table=STUDY.table, metadata=STUDY.metadata[["group"]], **settings):
    return estimate(table, metadata, **{"test": ["group"], "n_permutations": 9, "reference_rounds": 1} | settings)[1]


@pytest.fixture(scope="module")
def confounded():
    table, takes = STUDY.table.copy(), TREATED ^ (np.arange(N) % 6 == 0)
    table.loc[takes, (table.loc[:, STUDY.truth == 0] > 0).mean().nlargest(16).index[-6:]] *= 12
    return run(table, STUDY.metadata[["group"]].assign(**{DRUG: takes.map({True: "yes", False: "no"})}))


def test_verdicts_follow_from_the_marks_and_the_margins(confounded):
    loads = [-math.log(3), math.log(3), confounded.run["diagnostics"]["terms"][0]["majority_lfc"]]
    for row in confounded.table.itertuples():
        if not row.significant:
            expected = ""
        elif row.explained_by or row.lost_by_grouping or row.rests_on:
            expected = "doubtful"
        elif row.community_shift != "within" and all(row.load_lfc_min <= x <= row.load_lfc_max for x in loads):
            expected = "firm"
        else:
            expected = "relative"
        assert row.verdict == expected
        assert bool(row.verdict_reasons) == (expected in ("relative", "doubtful"))
    assert set(confounded.table["verdict"]) == {"", "firm", "relative", "doubtful"}


def test_a_reason_names_its_column_whole(confounded):
    explained = confounded.reasons.query("reason == 'explained_by_column'")
    assert set(explained["name"]) == {DRUG}
    assert set(explained["feature_id"]) == set(confounded.table.query("explained_by != ''")["feature_id"])


def test_a_finding_must_hold_at_the_majority_too(confounded):
    record = copy.deepcopy(confounded.run)
    record["diagnostics"]["terms"][0]["majority_lfc"] = -20.0
    risen = (confounded.table["verdict"] == "firm") & (confounded.table["direction"] == "up")
    judged = with_verdicts(replace(confounded, run=record)).table[risen]
    assert set(zip(judged["verdict"], judged["verdict_reasons"], strict=True)) == {("relative", "load_at_majority")}


def test_a_measured_load_leaves_no_finding_relative():
    assert set(run(metadata=STUDY.metadata[["group", "load"]], load="load").table["verdict"]) == {"", "firm"}


@pytest.mark.parametrize("spread", [0, 0.01], ids=["two values", "many"])
def test_the_unit_of_a_number_does_not_matter(spread):
    dose = TREATED + spread * STUDY.metadata["age"]
    first, *others = (
        run(metadata=pd.DataFrame({"dose": dose * unit}), test=["dose"], standardize=standardize).table["verdict"]
        for unit, standardize in [(1, False), (0.003, False), (47, False), (47, True)]
    )
    assert {"firm", "relative"} <= set(first)
    assert all(first.equals(other) for other in others)


def test_a_finding_that_was_put_to_no_check_has_no_verdict():
    steady = (STUDY.table.loc[:, STUDY.truth == 0] > 0).mean().idxmax()
    for result in (
        ratios(STUDY.table, STUDY.metadata, steady, test=["group"]),
        published(STUDY.table, STUDY.metadata, test=["group"], n_bootstraps=20)[1],
        run(metadata=STUDY.metadata, load="load", check_alternatives=False),
    ):
        assert result.table["significant"].any()
        assert set(result.table["verdict"]) == {""}


@pytest.mark.parametrize(("load", "best"), [(None, "relative"), ("load", "firm")])
def test_a_pooled_finding_is_firm_only_with_loads_and_without_any_one_cohort(load, best):
    studies = [simulate(40, 50, fold=(1.7, 4), cohort=cohort) for cohort in range(4)]
    pooled = combine([run(study.table, study.metadata[["group", "load"]], load=load) for study in studies])
    found = pooled.table.query("significant")
    assert best in set(found["verdict"]) <= {best, "doubtful"}
    assert (found["verdict_reasons"].str.contains("rests_on_cohort") == ~found["survives"]).all()


def test_every_reason_is_documented_and_can_be_searched_for():
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    for code, verdict in REASONS.items():
        assert any(f"`{code}`" in line and f"| `{verdict}` |" in line for line in manual.splitlines())
        assert sum(code in other for other in REASONS) == 1
