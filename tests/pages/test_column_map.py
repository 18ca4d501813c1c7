"""The report of `one_at_a_time`."""

import numpy as np
import pytest

from q2_ifaa.simulate import simulate

CELLS, DOTS = (f"#map .mark-{kind}.role-mark path" for kind in ("rect", "symbol"))
PANEL = ["a rises", "b falls", "<i>c</i> rises", "d falls", "idle"]


@pytest.fixture(scope="module")
def panel(analyse):
    study, rng = simulate(80, 120, changed=0.3, seed=1), np.random.default_rng(0)
    treated = (study.metadata["group"] == "treated").to_numpy()
    study.metadata[PANEL] = np.outer(treated, [1, -1, 1, -1, 0]) + rng.normal(0, 0.3, (80, 5))
    study.metadata.loc[study.metadata.index[::6], PANEL[0]] = np.nan
    return analyse(study.table, study.metadata, study.taxonomy, test=PANEL, one_at_a_time=True)


def test_it_opens_on_a_map_in_which_like_columns_and_features_lie_together(panel, read):
    page, found = read(panel.report()), panel.findings
    n_features = found["feature_id"].nunique()
    assert page.text("#answer") == f"{n_features} features went with one or more of 5 columns, tested one at a time"
    assert page.locator("#map").bounding_box()["y"] < 300
    assert page.layout_faults(420) == [] == page.layout_faults(1280)
    page.check("#map-all")
    assert len(page.marks(DOTS)) == len(found)
    cells = [cell for cell in page.marks(CELLS) if "idle" not in cell["tip"][1]]
    z = np.reshape([cell["z"] for cell in cells], (-1, 4))
    assert np.count_nonzero(np.diff(np.sign(z[0]))) == 1
    assert np.count_nonzero(np.diff(np.sign(z[:, 0]))) == 1
    page.locator(DOTS).first.click()
    assert page.marks(DOTS)[0]["tip"][0].split(" · ")[0] in page.text("#feature-text")


def test_it_says_which_question_it_answers(panel, read):
    page = read(panel.report())
    assert "each in a model of its own" in page.texts("#paragraph")[0]
    assert "two stages" not in page.texts("#paragraph")[0]
    assert "for each other" not in page.texts("#design")[0]
    assert "Phase 1 was not run" in read(panel.heatmap()).text("header")
