"""No direction is shown beside the number of a part that goes the other way."""

import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from q2_ifaa.pages.data.rows import worded
from q2_ifaa.simulate import simulate

BLUE, ORANGE, GREY, PURPLE, INK = "#1763a6", "#d9730d", "#a9b1bb", "#a3317f", "#1c2530"
WHITE, ZERO = "white", "#56616e"  # a hollow dot's middle, and the line of no change
BOTH_PARTS = "seen less often in treated, but more abundant where seen"


@pytest.fixture(scope="module")
def lost(analyse):
    """Both are lost from most treated samples. In the rest `blooms` is clearly higher, and `leans` only slightly."""
    study = simulate(n_samples=80, n_features=40, changed=0, noise=0.3)
    treated = study.metadata["group"] == "treated"
    steady = 0.01 * study.table.sum(axis=1) * study.metadata["load"].median() / study.metadata["load"]
    noise = np.resize([0.5, 0.5, -0.5, -0.5], 80)
    for name, fold in (("blooms", 5), ("leans", 1.2)):
        study.table[name] = np.round(steady * fold**treated * np.exp(noise)) * ~(treated & (treated.cumsum() > 6))
    result = analyse(study.table, study.metadata, test=["group"])
    assert result.findings.set_index("feature_id")["direction"].to_dict() == {"blooms": "mixed", "leans": "down"}
    return result


@pytest.fixture(scope="module")
def folder(lost):
    return lost.report()


def test_the_counts_keep_a_mixed_finding_apart(shared):
    assert shared.text("#answer") == "1 feature was lower in treated than in control; 1 went both ways"
    assert "2 findings: 0 higher in treated, 1 lower in treated and 1 mixed." in shared.text("#term-answer")


@pytest.mark.parametrize(
    ("feature", "result", "rest"),
    [
        ("blooms", BOTH_PARTS, r"where present it goes the other way: [45][\d.]* times as abundant in treated"),
        ("leans", "seen less often in treated", "its fold change leans the other way, but not clearly"),
    ],
)
def test_the_words_say_which_part_went_which_way(shared, feature, result, rest):
    shared.fill("#search", feature)
    shared.click("#table tbody button")
    assert shared.texts("#table .result span") == [result]
    assert ("leans the other way" in shared.text("#table [data-label^=Fold]")) == (feature == "leans")
    assert re.match(f"Present less often in treated than in control.*{rest}", shared.text("#feature .sentence"))
    assert not re.search("(?i)(lower|higher) in treated", shared.text("#table") + shared.text("#feature"))
    header, *rows = openpyxl.load_workbook(io.BytesIO(shared.download("#download")))["Results"].values
    assert {row[0]: row[header.index("result")] for row in rows}[feature] == result


def test_the_plots_colour_each_part_by_its_own_direction(shared):
    def fills(selector):
        marks = [mark for mark in shared.marks(selector) if mark["fill"] not in (WHITE, "transparent", INK, ZERO)]
        return {mark["tip"][0]: mark["fill"] for mark in marks}

    assert fills("#forest .mark-symbol.role-mark path") == {"blooms": BLUE, "leans": GREY}
    assert fills("#forest .mark-rect.role-mark path") == {"blooms": ORANGE, "leans": ORANGE}
    dots = {dot["tip"][0]: dot["fill"] for dot in shared.marks("#volcano .dots_marks path")}
    assert (dots["blooms"], dots["leans"]) == (PURPLE, INK)


def test_a_finding_that_version_1_gave_one_direction_reads_as_mixed(lost):
    rows = lost.coefficients.table.replace({"direction": {"mixed": "down"}, "evidence": {"both": "presence"}})
    older = worded(replace(lost.coefficients, table=rows), []).set_index("feature_id")
    assert older.loc["blooms", "result"] == BOTH_PARTS
