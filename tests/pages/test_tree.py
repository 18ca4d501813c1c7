"""The report of `ranks`."""

from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import ranks
from q2_ifaa.core.study import as_table
from q2_ifaa.pages import write_tree_report
from q2_ifaa.simulate import simulate

BOXES = "#tree .role-mark.mark-rect path"
NAME = '</script>"if"\u2028{{x}}'


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    """2,000 leaves, with one family that rose and one that fell."""
    study = simulate(60, 2000, changed=0.03, spread=1, depth=100_000)
    taxonomy, treated = study.taxonomy.copy(), study.metadata["group"] == "treated"
    taxonomy[:12] = [f"d__Bacteria; p__Novota; f__{NAME}; g__G{i % 3}" for i in range(12)]
    taxonomy[12:24] = "d__Bacteria; p__Novota; f__Fallen"
    study.table.loc[treated, taxonomy.index[:12]] *= 6
    study.table.loc[~treated, taxonomy.index[12:24]] *= 6
    result, folder = ranks(study.table, study.metadata, taxonomy, test=["group"]), tmp_path_factory.mktemp("tree")
    write_tree_report(folder, result, as_table(study.table), study.metadata)
    return study, result.table, folder


def test_a_large_tree_is_readable_and_accounts_for_every_finding(read, ranked):
    _, rows, folder = ranked
    page = read(folder)
    boxes = page.marks(BOXES)
    named = {box["tip"][0]: box for box in boxes}
    assert (named[NAME]["fill"], named["Fallen"]["fill"]) == ("#1763a6", "#b85400")
    assert max(box["y2"] for box in boxes) < 1200
    own = rows.reset_index().query("significant and same_as == '' and rank != 'domain'")["index"]
    folded = len(set(own) - {box["feature"] for box in boxes if not box["tip"][0].startswith("In ")})
    saved = ElementTree.fromstring(page.download("#tree [data-format=svg]"))
    assert f"{folded} more findings lie in folded branches" in " ".join(saved.itertext())
    assert page.layout_faults(1280) == page.layout_faults(380) == []

    page.set_viewport_size({"width": 1280, "height": 800})
    page.check("#tree-all")
    assert set(own) <= {box["feature"] for box in page.marks(BOXES)}
    assert len(pd.read_excel(BytesIO(page.download("#download")))) == len(rows)


def test_a_click_leads_to_a_taxons_samples_and_children(read, ranked):
    study, _, folder = ranked
    page = read(folder)
    position = [box["tip"][0] for box in page.marks(BOXES)].index(NAME)
    page.locator(BOXES).nth(position).click(position={"x": 2, "y": 2})
    assert page.texts("#trail button") == ["All taxa", "Bacteria", "Novota", NAME]
    assert sorted(page.texts("#children td button")) == ["G0", "G1", "G2"]
    dots = {dot["tip"][0]: dot["log"] for dot in page.marks("#samples .mark-symbol.role-mark path")}
    share = np.log(study.table.iloc[:, :12].sum(axis=1) / study.table.sum(axis=1))
    assert pd.Series(dots).corr(share) > 0.99
    page.click("#trail button")
    assert "Fallen" in [box["tip"][0] for box in page.marks(BOXES)]


def test_a_taxon_is_drawn_with_its_main_member_and_says_what_its_finding_rests_on(read, tmp_path):
    study = simulate(60, 300, changed=0.3, absent=0, spread=0.5, noise=0.4)
    table, taxonomy, treated = study.table.copy(), study.taxonomy.copy(), study.metadata["group"] == "treated"
    ids = study.truth.index[study.truth == 0][:4]
    taxonomy[ids] = [f"d__Bacteria; p__{name}" for name in ("A; c__Main", "A; c__Minor", "B; c__Big", "B; c__Small")]
    table[ids[::2]] *= 100
    table.loc[treated, ids[1:3]] *= 8
    write_tree_report(tmp_path, ranks(table, study.metadata, taxonomy, test=["group"]))
    page = read(tmp_path)
    boxes = {box["tip"][0]: box for box in page.marks(BOXES)}
    shares = table[ids[:2]].div(table.sum(axis=1), axis=0).mean()
    assert boxes["Main"]["size"] == f"{shares.iloc[0] / shares.sum():.0%}"
    assert boxes["Main"]["y"] < boxes["Minor"]["y"]
    assert boxes["B"]["size"].endswith("†")
    assert all(box["label"] for box in page.marks(BOXES))
    assert boxes["Bacteria"]["fill"] == "#efece4"
    assert "undefined" not in page.saved_text("tree")
    page.click("#tree text:text-is('B')")
    assert "The other members do not show this change" in page.text("#taxon-text")
