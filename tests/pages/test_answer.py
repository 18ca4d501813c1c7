"""The first screen gives the answer, and says what to do."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from q2_ifaa.core import combine, estimate, ranks
from q2_ifaa.pages import write_cohort_report, write_tree_report
from q2_ifaa.pages.words.advice import LINES, advice, typed
from q2_ifaa.simulate import simulate

from .conftest import methods_of

# The words outside plots and menus that a window shows.
WORDS = """() => {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = document.createRange();
    let n = 0;
    while (texts.nextNode()) {
        const text = texts.currentNode, node = text.parentElement;
        range.selectNode(text);
        if (node.closest("svg, select") || !node.checkVisibility()) continue;
        if (range.getBoundingClientRect().top < innerHeight) n += text.data.match(/\\S+/g)?.length ?? 0;
    }
    return n;
}"""


@pytest.fixture(scope="module")
def repeated(analyse):
    """Eight samples of each subject, taken to be independent."""
    study, subject = simulate(96, 60, changed=0, absent=0, noise=0.3), np.arange(96) // 16 * 2 + np.arange(96) % 2
    table = (study.table * np.random.default_rng(0).lognormal(0, 1, (12, 60))[subject]).round()
    return analyse(table, study.metadata[["group"]].assign(subject=subject), test=["group"], n_permutations=9)


@pytest.fixture
def folder(request, trial_report, repeated, nothing, tmp_path):
    if request.param in ("ranks", "cohorts"):
        studies = [simulate(40, 40, cohort=cohort) for cohort in range(3)]
        ranked = [ranks(study.table, study.metadata, study.taxonomy, test=["group"]) for study in studies]
        write_tree_report(tmp_path, ranked[0]) if request.param == "ranks" else write_cohort_report(
            tmp_path, combine(ranked)
        )
        return tmp_path
    return (
        trial_report if request.param == "several" else {"faulty": repeated, "nothing": nothing}[request.param].report()
    )


@pytest.mark.parametrize("folder", ["several", "faulty", "nothing", "ranks", "cohorts"], indirect=True)
def test_a_laptop_shows_the_whole_answer_in_few_words(read, folder):
    page = read(folder, folded=True)
    page.set_viewport_size({"width": 1280, "height": 720})
    assert len(page.texts("#leading .names_marks text")) >= 5
    assert 50 < page.evaluate(WORDS) <= 200
    for part in page.locator("#answer, #verdicts, #warnings, #lead p:first-child, #leading svg").all():
        assert part.evaluate("node => node.getBoundingClientRect().bottom") <= 720
    assert page.text("#summary").count("was not given") == 1
    assert page.layout_faults(820) == []


def test_a_model_that_fails_is_the_headline_and_its_cure_can_be_copied(read, repeated):
    n, headline = (
        len(repeated.findings),
        "The model needs changing: samples with the same “subject” are not independent",
    )
    assert read(repeated.heatmap()).text("#answer") == headline
    page = read(repeated.report(), folded=True)
    assert page.text("#answer") == headline
    assert f"{n} fell when samples were grouped by subject" in page.text("#paragraph")
    assert page.texts(".cure code")[:3] == ["--p-subject subject", 'subject="subject"', "subject: subject"]
    page.locator(".cure button").first.click()
    page.focus("#search")
    page.keyboard.press("ControlOrMeta+V")
    assert page.input_value("#search") == "--p-subject subject"


def test_a_load_in_the_metadata_is_offered(read, trial_report):
    assert "measured total load? Then add --p-load load" in read(trial_report, folded=True).text("#warnings")


def test_a_cure_is_typed_as_each_interface_reads_it():
    cure = {"adjust": ["age", "it's $HOME"], "match_depth": False, "load_fold_range": [0.5, 2], "subject": None}
    forms = typed(cure)
    words = ["--p-adjust", "age", "it's $HOME", "--p-no-match-depth", "--p-load-fold-range", "0.5", "2"]
    assert shlex.split(forms["Command line"]) == words
    assert eval(f"dict({forms['Python']}, subject=None)") == cure
    assert forms["Galaxy"].splitlines()[:3] == ["adjust: age", "adjust: it's $HOME", "match_depth: No"]
    assert forms["Leave out"] == "subject"


def test_warnings_with_one_cure_are_one_line():
    cure = {"subject": "mouse", "cluster": "cage"}
    both = [{"code": "not_independent", "message": name, "columns": [name], "cure": cure} for name in cure.values()]
    [line] = advice(both)
    assert line.line == "Samples with the same “mouse” or “cage” are not independent"
    assert line.typed["Command line"] == "--p-subject mouse --p-cluster cage"


def test_every_line_is_that_of_a_documented_warning():
    limits = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    assert set(LINES) - {"average"} <= set(re.findall(r"`(\w+)`", limits))


@pytest.mark.parametrize(
    ("levels", "words"),
    [((0, 4), "at dose 4 than at dose 0"), (("no", "yes"), "where dose = yes than where dose = no")],
)
def test_a_level_that_says_nothing_alone_comes_with_its_column(read, analyse, levels, words):
    study = simulate(40, 40)
    metadata = study.metadata.assign(
        dose=study.metadata["group"].map(dict(zip(["control", "treated"], levels, strict=True)))
    )
    page = read(analyse(study.table, metadata, test=["dose"], categorical=["dose"], n_permutations=4).report())
    assert page.text("#answer").endswith(words)
    assert f"times as abundant {words.replace('than', 'as')}" in page.text("#feature .sentence")


@pytest.mark.parametrize("subject", [None, "subject"])
def test_the_methods_of_a_default_run_are_short(subject):
    study = simulate(80, 60, design="clustered")
    result = estimate(study.table, study.metadata, test=["group"], adjust=["age", "sex"], subject=subject)[1]
    assert len(methods_of(result).split()) <= 250
