"""The methods paragraph describes the method that made the results."""

import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.core.datatypes import Coefficients, Selection
from q2_ifaa.core.settings import PUBLISHED
from q2_ifaa.pages import write_report
from q2_ifaa.pages.words.methods import citations
from q2_ifaa.simulate import simulate

from .conftest import methods_of

V1 = Path(__file__).parents[1] / "types" / "saved" / "v1"


def test_the_defaults(read, trial_report):
    page = read(trial_report)
    text = page.text("#methods-text")
    steps = ["thinning", "Without a total load", "majority", "HC2", "moderated"]
    steps += [
        "logistic score test",
        "Cauchy",
        "adaptive Benjamini–Hochberg method .Storey et al., 2004., weighted by direction, within each tested column",
        "Simes",
    ]
    assert re.search(".*".join(steps), text)
    assert re.search("with q2-ifaa .* extends IFAA", text) and "Phase" not in text
    cited = [citation.split()[0] for citation in page.texts("#methods-text .caption")]
    assert cited == ["Li", "Smyth", "Firth", "Liu", "Storey", "Benjamini"]
    assert not re.search("from outside set A|out of the references|profile", page.text("main"))


def test_the_published_settings(read, analyse):
    study = simulate(n_samples=40, n_features=30)
    settings = {**PUBLISHED, "n_bootstraps": 200, "penalty": "scad", "p_adjust_method": "holm", "fdr": 0.1}
    page = read(analyse(study.table, study.metadata, test=["group"], **settings).report())
    text = page.text("#methods-text")
    for phrase in ("40 permutations", "SCAD", "not matched", "one reference feature", "200 resamples", "Liu H", "Holm"):
        assert phrase in text
    assert not re.search("thinning|HC2|score test|Simes|false discovery|mode of|Smyth|Firth|Bogomolov", text)
    assert "family-wise error rate of 10%" in page.text("#lead")
    assert "keep changed features out of the references" in page.text("#screen")
    assert "After matching" not in page.texts("#checks")[0]
    assert not re.search("Presence|Odds", " ".join(page.texts("#table th")))


def test_a_curve_that_the_run_added_is_named():
    study = simulate(60, 50, depth=3000, seed=7)
    dose = np.exp(study.metadata.age / 15) + np.random.RandomState(7).normal(0, 12, 60)
    for test, curved in (("dose", True), ("group", False)):
        run = estimate(study.table, study.metadata.assign(dose=dose.round(-1)), test=[test], adjust=["age"])[1]
        assert ("A curve in the covariates" in methods_of(run)) == curved


@pytest.mark.parametrize("depth", [None, "reads"])
def test_a_profile(depth):
    study = simulate(n_samples=30, n_features=40)
    blurred = study.table * np.random.RandomState(0).lognormal(0, 0.3, study.table.shape)
    metadata = study.metadata.assign(reads=study.table.sum(axis=1))
    text = methods_of(estimate(blurred.div(blurred.sum(axis=1), axis=0), metadata, test=["group"], depth=depth)[1])
    assert "Each feature had its own detection limit" in text
    assert ("given sequenced reads (reads)" in text) == bool(depth)


def test_subjects_that_are_seen_again_and_again():
    study = simulate(n_samples=96, n_features=30)
    subjects = np.arange(96) // 8
    metadata = study.metadata.assign(subject=subjects, group=study.metadata["group"].mask(subjects < 2, "control"))
    text = methods_of(estimate(study.table, metadata, test=["group"], subject="subject", n_permutations=19)[1])
    assert re.search("random intercept.*respond in its own way.*between subjects counted only as far", text)
    assert any(citation.startswith("Bell RM") for citation in citations(text))


def test_results_of_version_1_keep_their_own_method(read, tmp_path):
    import qiime2

    selection = qiime2.Artifact.load(V1 / "selection.qza").view(Selection)
    coefficients = qiime2.Artifact.load(V1 / "coefficients.qza").view(Coefficients)
    write_report(tmp_path, selection, coefficients)
    page = read(tmp_path)
    for phrase in ("from outside set A", "cluster-robust by subject", "over all features and terms"):
        assert phrase in page.text("#paragraph")
    assert "keep changed features out of the references" in page.text("#screen")
    assert not re.search("(?i)threefold|odds|observed|random intercept|Cauchy|moderated|Based on", page.text("body"))
    page.select_option("#term", index=page.evaluate("DATA.terms.findLastIndex(term => !term.nFindings)"))
    assert re.search(r"A typical 95% interval reaches [\d.]+-fold", page.text("#term-answer"))
    header = next(openpyxl.load_workbook(io.BytesIO(page.download("#download")))["Results"].values)
    assert set(coefficients.table.columns) < set(header)
    assert not {"margin", "odds_ratio", "fold_observed"} & set(header)
