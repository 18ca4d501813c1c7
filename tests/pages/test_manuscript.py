"""What leaves the page: saved figures and paper."""

import numpy as np
import pytest

from q2_ifaa.simulate import simulate

LONG = "Candidatus_Arthromitus_sp_SFB-mouse-Japan_strain_"


@pytest.fixture(scope="module")
def many(analyse):
    study = simulate(n_samples=60, n_features=200, changed=0.3, spread=1.5, seed=2)
    table = study.table.add_prefix(LONG)
    table["lost"] = np.where(study.metadata["group"] == "control", 300, 300 * (np.arange(60) % 10 == 1))
    return analyse(table, study.metadata, test=["group"], n_permutations=9)


@pytest.fixture(scope="module")
def folder(many):
    return many.report()


def test_a_saved_figure_follows_neither_the_window_nor_the_selection(read, folder):
    page = read(folder)
    buttons = [f"#{figure} [data-format=svg]" for figure in ("forest", "volcano")]
    first = [page.download(button).count(b"<path") for button in buttons], page.download(buttons[0])[:400]
    assert page.marks("#forest path[opacity='0.07']")
    assert b'opacity="0.07"' not in page.download(buttons[0])
    page.set_viewport_size({"width": 500, "height": 800})
    page.click("#steps >> text=Next")
    assert ([page.download(button).count(b"<path") for button in buttons], page.download(buttons[0])[:400]) == first


def test_a_saved_figure_has_whole_names_a_key_and_no_paging(read, folder, many):
    page = read(folder)
    assert any("…" in name for name in page.texts("#forest .names_marks text"))
    page.check("#forest-all")
    assert all(words in page.saved_text("forest") for words in ("rests on presence", "presence not clear"))
    page.uncheck("#forest-all")
    saved = page.saved_text("forest")
    assert all(name in saved for name in many.findings["feature_id"][:30])
    assert f"The 30 surest of {len(many.findings)} findings" in saved and "1 to 30" not in saved
    assert page.text("#feature h3") in page.saved_text("samples")


def test_samples_can_be_shown_in_percent(read, folder, many):
    page = read(folder)
    page.check("#in-percent")
    percent = 100 * many.counts[page.text("#feature h3")] / many.counts.sum(axis=1)
    drawn = {dot["tip"][0]: np.exp(dot["log"]) for dot in page.marks("#samples .mark-symbol.role-mark path")}
    assert drawn == pytest.approx(percent[percent > 0].to_dict(), rel=0.005)
    assert f"Mean share {float(f'{percent.mean():.2g}'):g}% of a sample" in page.text("#feature dl")


def test_paper_holds_every_finding(read, folder, many):
    page = read(folder, folded=True)
    assert page.pdf().startswith(b"%PDF")
    page.emulate_media(media="print")
    printed = page.locator("#printed tbody td:first-child:visible").all_inner_texts()
    page.emulate_media(media="screen")
    assert printed == many.findings["feature_id"].tolist()
    assert page.is_hidden("#printed")


@pytest.mark.parametrize("away", ["#checks", "other.html"], ids=["within the page", "another page"])
def test_after_back_the_controls_agree_with_the_page(read, trial_report, away):
    page = read(trial_report)
    (trial_report / "other.html").write_text("<p>Another page")
    page.press("#load-slider", "End")
    page.select_option("#term", index=0)
    page.evaluate("to => location.assign(to)", away)
    page.wait_for_url(lambda url: url.endswith(away))
    if away[0] == "#":
        page.select_option("#term", index=1)
    page.go_back()
    page.wait_for_timeout(200)  # a browser puts its controls back after the page has loaded
    assert page.text("#findings h2").endswith(page.texts("#term option:checked")[0])
    assert page.evaluate("load.term.load.changes[load.slider.value]") in page.texts("#load-answer")[0]
