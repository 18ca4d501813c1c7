"""Where a trial's comparisons start."""

import numpy as np
import pytest

from ...spoilt import TWO_ARMS, found, run, two_arms, warned

ADVICE = "give each of those samples the 'arm' that its subject later got"


def notes(result):
    return [note for note in result.run["diagnostics"]["remarks"] if note["topic"] == "baseline"]


@pytest.mark.parametrize("weeks", [(0, 4), (0, 2, 4)])
@pytest.mark.parametrize(
    "model",
    [
        {},
        {"subject": None},
        {"by": [], "interactions": ["week:arm"]},
        {"test": ["arm"], "by": ["week"]},
        {"test": ["arm"], "by": [], "adjust": ["week"]},
    ],
)
def test_a_first_visit_with_an_arm_of_its_own_is_refused_with_the_cure(weeks, model):
    table, metadata = two_arms(weeks=weeks)
    with pytest.raises(ValueError, match=f"all 40 samples have 'baseline' in 'arm'.*{ADVICE}"):
        run(table, metadata.assign(arm=metadata["arm"].mask(metadata["week"] == 0, "baseline")), **TWO_ARMS | model)


@pytest.mark.parametrize("level", ["placebo", "untreated"])
@pytest.mark.parametrize("categorical", [[], ["week"]])
def test_first_samples_that_were_merged_into_one_arm_or_named_otherwise_get_the_same_advice(level, categorical):
    table, metadata = two_arms()
    metadata["arm"] = metadata["arm"].mask(metadata["week"] == 0, level)
    try:
        message = warned(run(table, metadata, **TWO_ARMS | {"categorical": categorical}))["baseline_as_arm"]["message"]
    except ValueError as error:
        message = str(error)
    assert ADVICE in message


@pytest.mark.parametrize("first", [4, 12])
def test_a_curve_starts_where_every_group_has_samples(first):
    table, metadata = two_arms(weeks=(2, 4, 8, 12, 16, 20, 24), changed=12)
    table.loc[metadata["arm"] == "treated", table.columns[:12:2]] *= 1 + 5 * (metadata[["week"]][140:].to_numpy() > 12)
    table = table[(metadata["arm"] == "placebo") | (metadata["week"] >= first)]
    result = run(table, metadata, **TWO_ARMS | {"categorical": [], "smooth": ["week"]})
    assert f"week::24 vs {first} at arm::treated" in set(result.table["term"])
    assert found(result) >= set(table.columns[:12:2])


def test_a_baseline_that_one_group_lacks_is_warned_of_with_one_that_all_have():
    table, metadata = two_arms(weeks=(2, 4, 12))
    table = table[(metadata["arm"] == "placebo") | (metadata["week"] > 2)]
    cure = warned(run(table, metadata, **TWO_ARMS))["baseline_not_shared"]["cure"]
    assert "week::12 at arm::treated" in set(run(table, metadata, **TWO_ARMS | cure).table["term"])


@pytest.mark.parametrize(
    "levels",
    [
        ("Baseline", "1 month", "3 month"),
        ("pre", "post"),
        ("before", "after"),
        ("Pre-FMT", "Post-FMT"),
        ("week 2", "week 10"),
        ("V2", "V10", "V11"),
        ("2 weeks", "1 month"),
        ("baseline", "12 months", "endpoint"),
        ("placebo", "drug"),
    ],
)
def test_a_baseline_that_only_sorts_first_gets_a_note_with_the_cure(levels):
    table, metadata = two_arms(weeks=range(len(levels)))
    metadata["visit"], model = np.resize(levels, len(table)), {"test": ["visit"], "check_alternatives": False}
    (note,) = notes(run(table, metadata, **model))
    assert note["cure"] == {"reference_levels": [f"visit::{levels[0]}"]}
    assert not notes(run(table, metadata, **model, reference_levels=[f"visit::{levels[1]}"]))


@pytest.mark.parametrize("levels", [("T0", "T1"), ("preterm", "full term"), ("prednisone", "aspirin"), ("b", "a")])
def test_other_levels_get_no_note(levels):
    table, metadata = two_arms(weeks=(0, 1))
    assert not notes(run(table, metadata.assign(visit=np.resize(levels, 80)), test=["visit"], check_alternatives=False))


@pytest.mark.parametrize("written", ["5.0", "5", "05", "5.00", "5e0"])
@pytest.mark.parametrize("kind", [float, str])
def test_a_level_is_known_as_the_file_writes_it(written, kind):
    table, metadata = two_arms(weeks=(0, 0.5, 5))
    order = ["week::0.0", "week::0.50", f"week::{written}"]
    model = {"test": ["week"], "categorical": ["week"], "reference_levels": order[2:], "ordered_levels": order}
    (column,) = run(table, metadata.astype({"week": kind}), **model, check_alternatives=False).run["model"]["columns"]
    assert float(column["baseline"]) == 5 and list(map(float, column["order"])) == [0, 0.5, 5]
