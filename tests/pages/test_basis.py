"""Every page, plot and download says what changes are measured against, and claims no more."""

import copy
import io
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from q2_ifaa.core import ranks
from q2_ifaa.core.datatypes import Coefficients
from q2_ifaa.pages import write_report, write_tree_report
from q2_ifaa.simulate import SPIKE_IN, simulate

SAVED = Path(__file__).parents[1] / "types" / "saved"
STUDY = simulate(n_samples=40, n_features=40, spike_in=True, seed=2)
METADATA = STUDY.metadata.assign(some=STUDY.metadata["load"][:16])
BLEND = "a blend of the majority of features and their total"
INTERVAL_OF_TOTAL = r"[Tt]otal load (was|would)[^(]{0,80}\(95%"


def claims_of_absolute(text):
    """The sentences that call a change absolute with no condition."""
    return [each for each in re.split(r"\.\s", text) if "in absolute abundance" in each and " if " not in each]


def drawn(page, figure):
    return page.saved_text(figure)


@pytest.mark.parametrize(
    ("settings", "lead", "caption", "screen"),
    [
        ({}, "was not given, so changes are relative to", "total load was not given", "drawn"),
        ({"final_references": 5}, "relative to references chosen from the data", "references chosen from", "drawn"),
        ({"load_fold_range": [2, 4]}, "the range that you gave", "total load of 2 to 4; that was not", "drawn"),
        ({"reference_features": [SPIKE_IN]}, "if that is a spike-in", "Relative to the given reference", "given"),
        ({"denominator": "load"}, "ratio to the column load", "Relative to the column load", "the column load"),
        ({"load": "some"}, "Changes are in absolute abundance", "load measured in some samples", "drawn"),
        ({"load": "load"}, "Changes are in absolute abundance", "Absolute abundance, going by the", "measured total"),
    ],
)
def test_each_anchor_is_named_wherever_a_change_is_shown(read, analyse, settings, lead, caption, screen):
    result = analyse(STUDY.table, METADATA, test=["group", "age"][: 1 + (not settings)], n_permutations=19, **settings)
    page = read(result.report())
    assert lead in page.text("#lead")
    for figure in ["leading", "volcano", "samples", "spread", "overview"][: 5 if not settings else 1]:
        assert caption in drawn(page, figure), figure
    assert pd.read_excel(io.BytesIO(page.download("#download")))["measured_against"].str.contains(caption).all()
    for part in ("header", "#paragraph"):
        assert "absolute abundance" in page.text(part)
        assert bool(claims_of_absolute(page.text(part))) == ("load" in settings)
    assert bool(re.search(INTERVAL_OF_TOTAL, page.text("body"))) == (settings.get("load") == "some")
    assert page.is_visible("#on-load") == (not {"load", "reference_features", "denominator"} & set(settings))

    page = read(result.heatmap())
    assert screen in drawn(page, "heatmap")
    assert "absolute abundance" in page.text("header")
    assert bool(claims_of_absolute(page.text("header"))) == (settings.get("load") == "load")


@pytest.mark.parametrize(
    ("weight", "name", "grounds", "method"),
    [
        (0.001, "the total of all features", "no clear majority", "relative to the total of all features"),
        (0.03, BLEND, "lies between no change", "majority (weight 3%)"),
        (0.99, BLEND, "lies between no change", "majority (weight 99%)"),
        (0.999, "the majority of features", "follows if most features", "relative to the majority of those features"),
    ],
)
def test_the_words_suit_any_weight_of_the_majority(read, nothing, weight, name, grounds, method):
    run = copy.deepcopy(nothing.run)
    run["diagnostics"]["terms"][0]["majority_weight"] = weight
    page = read(nothing.report(selection=None, coefficients=replace(nothing.coefficients, run=run)))
    assert f"changes are relative to {name}." in page.text("#lead")
    assert grounds in page.texts("#load-statement")[0]
    assert method in page.text("#paragraph")
    assert not re.search(INTERVAL_OF_TOTAL, page.text("body"))


@pytest.mark.parametrize("settings", [{}, {"load_fold_range": [8, 10]}, {"load": "load"}])
def test_the_taxon_of_all_reads_has_an_interval_only_with_a_measured_load(read, tmp_path, settings):
    result = ranks(STUDY.table.drop(columns=SPIKE_IN), METADATA, STUDY.taxonomy, test=["group"], **settings)
    write_tree_report(tmp_path, result)
    page, measured = read(tmp_path), "load" in settings
    assert bool(claims_of_absolute(page.text("header"))) == measured
    assert bool(re.search("not (measured|given)", drawn(page, "tree"))) != measured
    page.select_option("#rank", label="domain")
    page.click("#table tbody button")
    assert bool(page.text("#table td[data-label^='Fold change']")) == measured
    assert bool(re.search(r"Fold change|times as abundant", page.text("#taxon-text"))) == measured
    assert ("holds nearly all reads" in page.text("#taxon-text")) != measured
    rows = pd.read_excel(io.BytesIO(page.download("#download"))).query("rank == 'domain'")
    assert rows[["fold_lower", "ci_upper"]].notna().to_numpy().tolist() == [[measured] * 2]
    assert measured or "CI" not in str(rows["finding"].item())


@pytest.mark.parametrize(
    ("name", "lead"),
    [
        ("v1/", "relative to references chosen from the data"),
        ("v1/load-", "Changes are in absolute abundance"),
        ("v2/", BLEND),
        ("v2/load-", "Changes are in absolute abundance"),
        ("v2/ranks-", BLEND),
    ],
)
def test_saved_results_say_it_too(read, tmp_path, name, lead):
    import qiime2

    coefficients = qiime2.Artifact.load(SAVED / f"{name}coefficients.qza").view(Coefficients)
    if "ranks" in name:
        write_tree_report(tmp_path, coefficients)
    else:
        write_report(tmp_path, None, coefficients)
    page = read(tmp_path)
    assert lead in page.text("#lead")
    assert bool(claims_of_absolute(page.text("body"))) == ("load" in name)
    assert bool(re.search(INTERVAL_OF_TOTAL, page.text("body"))) == (name == "v2/load-")
    assert ("hold no margins. Run the analysis again" in page.text("#checks")) == (name == "v1/")
