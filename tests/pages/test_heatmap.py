import io
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from PIL import Image

from q2_ifaa.simulate import simulate

ROWS = "#heatmap .layer_0_marks path"
IDS = "#heatmap .mark-text.role-mark text[transform*=rotate]"
GROUP = "group: treated vs control"


@pytest.fixture(scope="module")
def folder(trial):
    return trial.heatmap(min_count=5)


@pytest.fixture
def page(shared):
    shared.evaluate("state.followTerm = true")
    shared.select_option("#term", label=GROUP)
    return shared


def rows_of(page):
    return {row["tip"][1]: row for row in page.marks(ROWS)}


def test_rows_are_the_features_that_reach_the_minimum_coloured_by_signed_count(page, trial):
    expected = trial.selection.table.query("count >= 5")["signed_count::group::treated"]
    rows = rows_of(page)
    assert {feature: row["signed"] for feature, row in rows.items()} == expected.to_dict()
    assert expected.min() < 0 < expected.max()
    light = {}
    for row in rows.values():
        red, green, blue = map(int, re.findall(r"\d+", row["fill"]))
        assert not row["signed"] or (blue > red) == (row["signed"] > 0)
        light[row["signed"]] = red + green + blue
    for sign in (1, -1):
        shades = [light[count] for count in sorted(light, key=abs) if count * sign > 0]
        assert shades == sorted(shades, reverse=True)
    assert "Orange: lower in treated. Blue: higher in treated." in page.texts("#heatmap .role-legend-title")[0]
    assert "The baseline is control." in page.texts("#heatmap .role-title")[0]


def test_the_saved_picture_is_blank_just_where_a_feature_is_absent(page, trial):
    samples, rows = page.texts(IDS), rows_of(page)
    [cells], [frame] = page.marks("#heatmap .cells_marks path"), [page.locator("#heatmap svg").bounding_box()]
    page.evaluate("figure.savedWidth = figure.width")
    png = Image.open(io.BytesIO(page.download("#heatmap [data-format=png]"))).convert("RGB")
    assert len(samples) == 60
    for feature, row in rows.items():
        y = (
            row["box"]["y"] + row["box"]["height"] / 2 - frame["y"] - frame["height"] + png.height / 3
        )  # under its title
        xs = [cells["box"]["x"] + (i + 0.5) * cells["box"]["width"] / 60 - frame["x"] for i in range(60)]
        drawn = [png.getpixel((int(3 * x), int(3 * y))) != (255, 255, 255) for x in xs]
        assert drawn == (trial.counts.loc[samples, feature] > 0).tolist()


def test_the_saved_svg_holds_the_labels_and_the_legend(page):
    text = "".join(ElementTree.fromstring(page.download("#heatmap [data-format=svg]")).itertext())
    assert all(part in text for part in (GROUP, "lost", "Blank: absent", "control (baseline)"))


def test_samples_follow_the_term_until_a_column_is_chosen(page, trial):
    def shown(column):
        return trial.metadata.loc[page.texts(IDS), column].tolist()

    assert shown("group") == ["control"] * 30 + ["treated"] * 30
    page.select_option("#term", label="diet: omnivore vs vegan")
    assert list(dict.fromkeys(shown("diet"))) == ["vegan", "omnivore", "vegetarian"]
    signed = trial.selection.table["signed_count::diet::omnivore"]
    assert all(row["signed"] == signed[feature] for feature, row in rows_of(page).items())
    page.select_option("#order", label="load")
    page.select_option("#term", label=GROUP)
    assert shown("load") == sorted(shown("load"))


def test_sort_by_orders_the_samples_and_those_without_a_value_come_last(read, trial):
    first = trial.metadata.index[0]
    page = read(trial.heatmap(sort_by="sex", metadata=trial.metadata.drop(first)))
    *valued, last = page.texts(IDS)
    assert last == first
    assert trial.metadata.loc[valued, "sex"].is_monotonic_increasing
    assert f"The metadata lacks 1 sample, shown as having no value: {first}." in page.text("main")


def test_pointer_and_keyboard_show_the_sample_and_the_full_lineage(page, trial):
    samples, features = page.texts(IDS), list(rows_of(page))
    [cells] = page.marks("#heatmap .cells_marks path")
    page.mouse.move(cells["box"]["x"] + 3, cells["box"]["y"] + 3)
    assert trial.taxonomy[features[0]] in page.text("#tooltip")
    assert samples[0] in page.text("#tooltip")
    page.focus("#heatmap .plot")
    for key in ("ArrowRight", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    state = "Present in" if trial.counts.loc[samples[2], features[1]] else "Absent from"
    assert f"{state} {samples[2]} (group: control)" in page.text("#tooltip")
    assert features[1] in page.text("#tooltip")
    page.keyboard.press("Escape")
    assert not page.is_visible("#tooltip")


def test_the_default_minimum_keeps_all_of_set_a_and_says_so(read, trial):
    page = read(trial.heatmap())
    assert set(trial.selection.table.query("associated").index) <= set(rows_of(page))
    assert "was chosen for this result" in page.text("main")


def test_a_minimum_that_nothing_reaches_is_explained(read, trial):
    page = read(trial.heatmap(min_count=1000))
    assert f"The highest is {trial.selection.table['count'].max():.0f} of" in page.text("#lead")


def test_a_run_that_selects_nothing_still_shows_presence(read, analyse):
    half = simulate(n_samples=10, n_features=30, absent=0, spread=1).table
    twins = pd.concat([half, half.rename(index=str.lower)])
    empty = analyse(twins, pd.DataFrame({"group": ["a"] * 10 + ["b"] * 10}, twins.index), test=["group"])
    assert empty.selection.table["count"].max() == 0
    page = read(empty.heatmap())
    assert "was selected even once" in page.text("#lead")
    assert [row["signed"] for row in rows_of(page).values()] == [0] * 30
    assert read(empty.report()).text("#answer").startswith("No feature")


def test_a_long_map_is_paged_with_the_highest_counts_first(read, analyse):
    study = simulate(n_samples=20, n_features=200, spread=1)
    long = analyse(study.table, study.metadata, test=["group"])
    page = read(long.heatmap(min_count=0))
    first = rows_of(page)
    page.click("#pages >> text=Next")
    second = rows_of(page)
    assert set(first) | set(second) == set(long.selection.table.dropna(subset="count").index)
    assert max(abs(row["signed"]) for row in second.values()) <= min(abs(row["signed"]) for row in first.values())


def test_rows_can_be_searched_and_sorted(read, trial):
    page = read(trial.heatmap())
    page.select_option("#row-order", "presence")
    seen = (trial.counts.loc[trial.run["samples"]["ids"], list(rows_of(page))] > 0).sum()
    assert seen.is_monotonic_decreasing and seen.nunique() > 3
    page.fill("#search", "LOST")
    assert list(rows_of(page)) == ["lost"]
    page.fill("#search", "no such feature")
    assert page.is_visible("#no-rows") and page.is_hidden("#heatmap")
