"""No name can break a plot, and a plot that fails takes nothing else with it."""

import json
import re

import pandas as pd
import pytest

from q2_ifaa.simulate import simulate

# Vega's parser takes the first five for names, even in quotes; the others end a line in its eyes.
WORDS = ["if", "constructor", "toString", "__proto__", "valueOf", "a\u2028b\u2028c", "d\u2029e\u2029f"]
DRAWN = ".plot[role=img] > svg"


@pytest.fixture(scope="module")
def worded(analyse):
    """Each word is a level, a numeric or categorical column, a feature and a sample."""
    study = simulate(n_samples=56, n_features=40, changed=len(WORDS) / 40, spread=0.5, absent=0.1)
    table = study.table.rename(columns=dict(zip(study.truth.index[study.truth != 0], WORDS, strict=True)))
    metadata = pd.DataFrame({word: study.metadata["age" if i % 2 else "sex"] for i, word in enumerate(WORDS)})
    metadata["if"] = study.metadata["group"].map({"control": "ad libitum", "treated": "if"})
    metadata["toString"] = study.metadata["sex"].map({"female": "a", "male": "constructor"})
    metadata["words"] = WORDS * 8
    table.index = metadata.index = [*WORDS, *table.index[len(WORDS) :]]
    return analyse(table, metadata, test=["if"], interactions=["if:toString"])


def test_the_report_draws_any_word(read, worded):
    page = read(worded.report())
    page.select_option("#term", label="if: if vs ad libitum")
    assert "if" in page.texts("#depth .role-axis-label text")
    assert "if" in page.texts("#depth .role-axis-title text")
    assert page.texts("#samples .role-legend text") == ["a (baseline)", "constructor", "toString"]
    for position, column in enumerate(page.texts("#show-by option")):
        page.select_option("#show-by", index=position)
        assert column in page.texts("#samples .role-axis-title text")
    assert set(WORDS) <= set(page.texts("#samples .role-axis-label text"))
    for word in WORDS:
        page.fill("#search", word)
        page.locator("#table tbody button").nth(page.texts("#table tbody button").index(word)).click()
        assert page.texts("#samples .role-title-text text") == [word]
    assert page.locator(DRAWN).count() == 9


def test_the_heatmap_draws_any_word(read, worded):
    page = read(worded.heatmap(min_count=0))
    page.set_viewport_size({"width": 360, "height": 800})  # so that levels go in a legend
    for position, column in enumerate(page.texts("#order option")):
        page.select_option("#order", index=position)
        assert {column, *WORDS} <= set(page.texts("#heatmap .role-mark text"))
    assert set(WORDS) <= set(page.texts("#heatmap .role-legend-label text"))


def test_no_name_is_compiled_into_code(read, analyse):
    study = simulate(n_features=40)
    table = study.table.add_prefix("qqq").rename(index="qqq{}".format)
    metadata = study.metadata[["group", "sex", "age"]].set_axis(table.index).add_prefix("qqq")
    metadata[["qqqgroup", "qqqsex"]] = "qqq" + metadata[["qqqgroup", "qqqsex"]]
    marked = analyse(table, metadata, test=["qqqgroup", "qqqage"], interactions=["qqqgroup:qqqsex"])
    for folder, figures in ((marked.report(), "Object.values(figures)"), (marked.heatmap(), "[figure]")):
        page = read(folder)
        page.set_viewport_size({"width": 360, "height": 800})
        for position in range(page.locator("#term option").count()):
            page.select_option("#term", index=position)
            page.settle()
            codes = page.evaluate(
                f"""{figures}.filter(figure => figure.view).map(figure => {{
                    const {{ description, nMarks, ...spec }} = figure.build(figure.width);
                    const codes = [];
                    JSON.stringify(compile(spec), (key, value) => (key === "code" && codes.push(value), value));
                    return codes.join(" ");
                }})"""
            )
            assert all("datum" in code and "qqq" not in code for code in codes)


def damaged(folder, change):
    """The page, with its data changed as no run would."""
    path = folder / "index.html"
    before, data, after = re.split(r'(?<=id="data">)(.*?)(?=</script>)', path.read_text(encoding="utf-8"))
    change(data := json.loads(data))
    path.write_text(before + json.dumps(data) + after, encoding="utf-8")
    return folder


def test_a_plot_that_fails_says_so_and_the_rest_works(read, trial):
    page = read(damaged(trial.report(), lambda data: data["samples"].pop("reads")))
    page.select_option("#term", label="diet: omnivore vs vegan")
    assert re.match("This plot could not be drawn.*TypeError", page.text("#depth"))
    assert not page.is_visible("#depth [data-format=svg]")
    assert page.locator(DRAWN).count() == 8
    page.fill("#search", "lost")
    page.click("#table tbody button")
    assert page.text("#feature h3") == "lost"
    assert page.complaints and all(text.startswith("console: TypeError") for text in page.complaints)
    page.complaints.clear()


@pytest.mark.parametrize("expression", ["1 +", "datum.no.such"], ids=["when parsed", "when run"])
def test_a_plot_that_fails_inside_vega_says_so_until_it_is_drawn_again(read, trial_report, expression):
    page = read(trial_report)
    page.evaluate(
        "filter => figures.volcano.draw(() => ({ ...layer([{}], 'point', {}), transform: [{ filter }] }))", expression
    )
    assert page.text("#volcano").startswith("This plot could not be drawn")
    page.click("#steps button[aria-disabled=false]")
    page.settle()
    assert len(page.complaints) == 1
    page.complaints.clear()
    page.select_option("#term", label="diet: omnivore vs vegan")
    assert "could not be drawn" not in page.text("#volcano")
    assert page.locator(DRAWN).count() == 9
    assert page.download("#volcano [data-format=svg]").startswith(b"<svg")


def test_a_heatmap_that_fails_for_one_order_is_drawn_for_another(read, trial):
    page = read(damaged(trial.heatmap(), lambda data: data["columns"][-1].update(levels="no list")))
    page.select_option("#order", index=page.locator("#order option").count() - 1)
    assert page.text("#heatmap").startswith("This plot could not be drawn")
    page.press("#heatmap .plot", "ArrowDown")
    assert [text.split()[0] for text in page.complaints] == ["console:"]
    page.complaints.clear()
    page.select_option("#order", index=0)
    page.settle()
    assert page.locator(DRAWN).count() == 1
