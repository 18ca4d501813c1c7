"""The change in total load that a run assumes, each finding's margin, and the control that moves it."""

import math
import re

import numpy as np
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.pages.words.load import TotalLoad
from q2_ifaa.simulate import simulate

from .conftest import methods_of

STUDY = simulate(n_samples=40, n_features=40, changed=0.9, fold=(1.5, 12), spread=1, seed=1)  # with no majority


@pytest.fixture(scope="module")
def doubtful(analyse):
    return analyse(STUDY.table, STUDY.metadata, test=["group"])


@pytest.fixture(scope="module")
def folder(doubtful):
    return doubtful.report()


def total_load(run):
    return TotalLoad.of(run["model"]["terms"][0], run)


def test_a_doubtful_anchor_is_said_at_the_top_with_its_cure(shared):
    assert shared.texts("header #warnings .line:first-child .message code") == ["load", "load_fold_range"]
    assert "This is not a measurement" in shared.text("#load-statement")
    assert "assumes that most features did not change" not in shared.text("body")
    assert "the total of all features" in shared.text("#paragraph")
    assert "unless total load" in shared.text("#feature")
    shared.click("#warnings a")
    assert 0 <= shared.locator("#load-slider").bounding_box()["y"] < 300


@pytest.mark.parametrize(("way", "verb", "end"), [("up", "fell", "load_lfc_min"), ("down", "rose", "load_lfc_max")])
def test_a_margin_reads_as_its_number(shared, doubtful, way, verb, end):
    row = doubtful.findings.query("direction == @way and evidence != 'presence'").iloc[2]
    shared.fill("#search", row.feature_id)
    shared.click("#table tbody button")
    pattern = rf"(?i){'higher' if way == 'up' else 'lower'} in treated unless total load {verb} over ([\d.]+)-fold"
    for part in ("#table tbody", "#feature dl"):
        assert 0.9 < float(re.search(pattern, shared.text(part))[1]) / math.exp(abs(row[end])) <= 1
    shared.fill("#search", "")


def test_the_control_shows_which_findings_remain(read, folder, doubtful):
    page, findings = read(folder), doubtful.findings.set_index("feature_id")
    unmoved = f", as this run takes it, {len(findings)} of {len(findings)} findings stand"
    assert unmoved in page.text("#load-answer")
    slider = page.get_by_role("slider", name="Change in total load")
    slider.press("End")
    for _ in range(9):
        slider.press("ArrowLeft")
    assert slider.get_attribute("aria-valuetext") == "total load rose 2-fold"
    fallen = set(findings.index[findings["load_lfc_max"] < math.log(2)])
    assert 0 < len(fallen) < len(findings) <= 30
    assert f"{len(findings) - len(fallen)} of {len(findings)} findings stand" in page.text("#load-answer")
    assert {name["text"] for name in page.marks("#forest .names_marks text") if name["fade"] < 1} == fallen
    assert {dot["tip"][1] for dot in page.marks("#volcano .dots_marks path[opacity='0.2']")} == fallen
    assert b"would fall if total load rose 2-fold" in page.download("#forest [data-format=svg]")

    page.fill("#search", min(fallen))
    page.click("#table tbody button")
    for part in ("#table", "#feature"):
        assert "ould fall if total load rose 2-fold" in page.text(part)
    page.select_option("#filter", "standing")
    assert page.text("#table tbody") == "Nothing matches."
    page.click("#load-reset")
    assert page.texts("#table tbody button") == [min(fallen)]
    assert unmoved in page.text("#load-answer")
    assert "would fall" not in page.texts("#forest")[0]


@pytest.mark.parametrize(
    ("settings", "grounds", "method"),
    [
        ({}, "This is not a measurement", "Without a total load"),
        ({"trust_majority": True}, "follows if most features did not change", "relative to the majority"),
        ({"load": "some"}, "Going by the samples in which it was measured", "in which it was measured (some)"),
        ({"load_fold_range": [2, 4]}, "the range that you gave, 2 to 4", "between 2 and 4"),
    ],
)
def test_each_anchor_states_the_change_and_only_a_measured_one_has_an_interval(settings, grounds, method):
    metadata = STUDY.metadata.assign(some=STUDY.metadata["load"][:16])
    result = estimate(STUDY.table, metadata, test=["group"], n_permutations=19, **settings)[1]
    run = result.run
    [checks], statement = run["diagnostics"]["terms"], total_load(run).statement()
    assert grounds in statement
    said = re.search(r"([\d.]+) times as high in treated as in control(?: \(95% CI ([\d.]+) to ([\d.]+)\))?", statement)
    errors = np.array([0, -1, 1] if "load" in settings else [0])
    expected = np.exp(checks["load_lfc"] + 1.96 * checks["load_lfc_se"] * errors)
    assert [float(number) for number in said.groups() if number] == pytest.approx(expected, rel=0.05)
    assert method in methods_of(result)


def test_with_a_measured_load_a_margin_is_the_error_that_it_may_have(read, analyse):
    study = simulate(n_features=40, changed=0.8, rising=0, fold=(4, 4))
    known = analyse(study.table, study.metadata, test=["group"], load="load", n_permutations=19)
    said = re.search(r"total load was mismeasured over ([\d.]+)-fold", read(known.report()).text("#feature dl"))
    spare = known.findings["load_lfc_max"].iloc[0] - known.run["diagnostics"]["terms"][0]["load_lfc"]
    assert 0.9 < float(said[1]) / math.exp(spare) <= 1


@pytest.mark.parametrize(
    ("lowest", "highest", "words"),
    [
        (0, 2.43, "unless total load rose over 2.4-fold"),
        (1 / 63, math.inf, "unless total load fell over 60-fold"),
        (0, 2.999, "unless total load rose over 2.9-fold"),
        (0, 25.5, "unless total load rose over 20-fold"),
        (2.41, math.inf, "only if total load rose at least 2.5-fold"),
        (0, 1.02, "unless total load rose at all"),
        (0, 0.98, "only if total load fell"),
        (0, 0.5, "only if total load fell at least 2-fold"),
        (3, math.inf, "only if total load rose at least 3-fold"),
        (0, math.inf, "for any plausible change in total load"),
    ],
)
def test_margins_in_words(doubtful, lowest, highest, words):
    assert total_load(doubtful.run).condition(math.log(lowest) if lowest else -math.inf, math.log(highest)) == words
