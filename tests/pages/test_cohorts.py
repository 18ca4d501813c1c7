"""The report of `combine`."""

from dataclasses import replace
from uuid import uuid4

import pytest

from q2_ifaa.core import combine, estimate, ranks
from q2_ifaa.pages import write_cohort_report
from q2_ifaa.pages.words.methods import citations, pooling
from q2_ifaa.simulate import simulate

NAMES = ["constructor", "</script><b>", "A cohort with a very long name, from the north of the country", "D"]
POINTS = "#forest .mark-symbol.role-mark path"


@pytest.fixture(scope="module")
def pooled(tmp_path_factory):
    """The last cohort has its baseline reversed, and a change of its own."""
    results = []
    for cohort in range(4):
        study = simulate(40, 50, fold=(1.7, 4), cohort=cohort)
        study.table["local"] = study.table.iloc[:, 0].sample(frac=1, random_state=0).to_numpy() + 20
        study.table.loc[study.metadata["group"] == "treated", "local"] *= 30 if cohort == 3 else 1
        baseline = ["group::treated"] if cohort == 3 else []
        results.append(estimate(study.table, study.metadata, test=["group"], reference_levels=baseline)[1])
    result, folder = combine(results, NAMES), tmp_path_factory.mktemp("cohorts")
    for cohort in result.run["cohorts"]:
        cohort["uuid"] = str(uuid4())  # as the action adds it
    write_cohort_report(folder, result)
    return result, folder


def test_a_finding_shows_each_cohort_and_whether_it_survives(read, pooled):
    result, folder = pooled
    page, found = read(folder), result.table.query("significant")
    assert f"{found['survives'].sum()} of the {len(found)} findings survive" in page.text("#surviving")
    fragile = found[~found["survives"]].iloc[0]
    page.click(f"#table td button:text-is('{fragile.feature_id}')")
    parts = result.cohorts[result.cohorts["feature_id"] == fragile.feature_id]
    points = page.marks(POINTS)[:5]
    assert [point["tip"][0] for point in points] == [*NAMES, "Pooled"]
    assert [point["log"] for point in points] == pytest.approx([*parts["lfc"], fragile.lfc], rel=1e-3)
    assert page.texts(".without td:last-child") == ["holds" if x else "falls" for x in parts["finding_without"]]
    assert page.layout_faults(1280) == page.layout_faults(380) == []
    assert b"Pooled" in page.download("#forest [data-format=svg]")


def test_a_change_in_one_cohort_is_listed_as_such(read, pooled):
    page = read(pooled[1])
    page.select_option("#filter", "alone")
    page.click("#table td button:text-is('local')")
    assert "A finding in 'D' alone" in page.text("#feature-text")
    assert [point["fill"] for point in page.marks(POINTS)[:5]] == ["white"] * 3 + ["#1763a6", "white"]


def fitted(*settings):
    studies = [simulate(30, 40, spike_in=True, cohort=cohort) for cohort in range(len(settings))]
    return combine(
        [
            estimate(study.table, study.metadata, **{"test": ["group"], "n_permutations": 4, **own})[1]
            for study, own in zip(studies, settings, strict=True)
        ]
    )


def paragraph(result):
    return pooling.paragraph(result.run, result.table, result.cohorts)


LOAD, SPIKE, RANGE = {"load": "load"}, {"reference_features": ["spike-in"]}, {"load_fold_range": [0.5, 2]}


@pytest.mark.parametrize(
    "settings, said",
    [
        (({}, {}), "not given, so changes are relative to the other features"),
        ((LOAD, LOAD), "Changes are in absolute abundance, going by the measured total load"),
        ((LOAD, SPIKE), "only if the references are spike-ins or did not change"),
        ((RANGE, RANGE), "total load of 0.5 to 2. They are changes in absolute abundance only if the assumed"),
        ((LOAD, {}), "different things: the measured total load (in cohort 1) and the other features (in cohort 2)"),
    ],
)
def test_the_page_and_its_methods_say_what_changes_are_measured_against(read, tmp_path, settings, said):
    write_cohort_report(tmp_path, fitted(*settings))
    page = read(tmp_path)
    assert said in page.text("#lead") and said in page.text("#paragraph")
    assert ("one error, common to the cohorts" in page.text("#paragraph")) == (settings[0] is RANGE)


def test_the_methods_name_only_the_steps_that_ran():
    absent, several = {"test_presence": False}, {"test": ["group", "age"]}
    steps = ("odds ratios", "Cauchy", "Only abundance was available from cohort 3", "Bogomolov", "left out")
    for settings, ran in [
        (({}, {}), {"odds ratios", "Cauchy"}),
        ((absent, absent, {}), {"left out"}),
        (({}, {}, absent), set(steps) - {"Bogomolov"}),
        ((several, several), {"odds ratios", "Cauchy", "Bogomolov"}),
        ((several, {}), {"odds ratios", "Cauchy"}),
    ]:
        text = paragraph(fitted(*settings))
        assert {step for step in steps if step in text} == ran
        assert any("Cauchy" in work for work in citations(text)) == ("Cauchy" in ran)
    assert "adjusted for age in cohort 1; for nothing in cohort 2" in paragraph(fitted({"adjust": ["age"]}, {}))


def test_an_unmeasured_total_gets_no_interval(read, tmp_path):
    studies = [simulate(30, 40, cohort=cohort) for cohort in range(3)]
    write_cohort_report(tmp_path, combine([ranks(s.table, s.metadata, s.taxonomy, test=["group"]) for s in studies]))
    page = read(tmp_path)
    page.fill("#search", "nearly all reads")
    assert page.texts("#table td button") == ["Bacteria (domain)"]
    assert " to " not in page.text("#table tbody")
    page.click("#table td button")
    assert "not measured" in page.text("#feature-text") and page.is_hidden("#forest")


def test_a_vast_interval_does_not_stretch_the_axis(read, pooled, tmp_path):
    parts = pooled[0].cohorts.copy()
    parts.loc[parts["cohort"] == "D", ["ci_lower", "ci_upper"]] = -28, 28
    write_cohort_report(tmp_path, replace(pooled[0], cohorts=parts))
    arrows = [point for point in read(tmp_path).marks(POINTS) if point["shape"].startswith("triangle")]
    assert [abs(arrow["log"]) < 5 for arrow in arrows[:2]] == [True, True]
