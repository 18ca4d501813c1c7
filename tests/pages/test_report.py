import io
import math
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from PIL import Image

from q2_ifaa.simulate import simulate

GROUP = "group: treated vs control"
BLUE, ORANGE, GREY = "#1763a6", "#d9730d", "#a9b1bb"


@pytest.fixture(scope="module")
def folder(trial_report):
    return trial_report


@pytest.fixture
def page(shared):
    shared.evaluate("$('search').value = ''; $('filter').value = 'all'; getSelection().empty()")
    shared.select_option("#term", label=GROUP)
    return shared


@pytest.fixture
def findings(trial):
    return trial.findings.query("term == 'group::treated'").set_index("feature_id")


def choose(page, feature):
    page.fill("#search", feature)
    page.click("#table tbody button")


def test_the_summary_gives_the_answer_and_the_design(page, trial, findings):
    n_up, n_down = (findings["direction"] == "up").sum(), (findings["direction"] == "down").sum()
    assert n_up and n_down
    assert page.text("#answer") == f"{n_up} features were higher and {n_down} lower in treated than in control"
    assert page.texts(".other") == ["No feature was shown to differ between vegan and omnivore or vegetarian."]
    assert "71 features tested in 60 samples" in page.text("#lead")
    assert f"{n_up} higher in treated {n_down} lower in treated" in page.text("#tallies")
    design = page.text("#design")
    assert "diet, against the baseline vegan" in design
    assert "group, against the baseline control" in design
    assert "Adjusted for age" in design
    assert "60, taken to be independent; 1 more left out" in design
    assert "only a measured load or a spike-in can" in design


def test_a_finding_reads_as_its_estimate_and_interval(page, findings):
    row = findings.query("direction == 'up' and evidence != 'presence'").iloc[0]
    choose(page, row.name)
    pattern = r"([\d.]+) times as abundant in treated as in control \(95% CI ([\d.]+) to ([\d.]+)\)"
    said = [float(number) for number in re.match(pattern, page.text("#feature .sentence")).groups()]
    assert said == pytest.approx(np.exp([row.lfc, row.ci_lower, row.ci_upper]), rel=0.05)


def test_the_observed_ratio_stands_beside_the_corrected_one(page, findings):
    row = findings.loc[(findings["lfc"] - findings["lfc_observed"]).abs().idxmax()]
    assert abs(row.lfc - row.lfc_observed) > 0.2
    choose(page, row.name)
    for part, pattern in (
        ("#table tbody", r"observed ([\d.]+)"),
        ("#feature dl", r"Observed ratio ([\d.]+).*detection"),
    ):
        assert float(re.search(pattern, page.text(part))[1]) == pytest.approx(math.exp(row.lfc_observed), rel=0.05)


def test_a_finding_on_presence_gives_its_odds_ratio_and_no_fold_change(page, findings):
    choose(page, "lost")
    row, pattern = findings.loc["lost"], r"([\d.e-]+)\D+?(?:95% CI )?([\d.e-]+) to ([\d.e-]+)\)"
    for text in (page.text("#feature .sentence").split("odds ratio ")[1], page.text("#table [data-label^=Odds]")):
        said = [float(number) for number in re.match(pattern, text).groups()]
        assert said == pytest.approx(np.exp([row.log_odds_ratio, row.log_odds_lower, row.log_odds_upper]), rel=0.05)
    assert page.text("#feature .sentence").startswith("Present less often in treated than in control")
    assert "times as abundant" not in page.text("#feature")
    assert {"30/30", "0/30"} <= set(page.texts("#samples text"))
    assert "no estimate" in page.texts("#forest text")


def test_the_plots_draw_the_coefficients(page, trial, findings):
    rows = trial.coefficients.table.query("term == 'group::treated'").reset_index()
    dots = page.marks("#volcano .dots_marks path")
    assert len(dots) == rows["lfc"].count()
    for dot in dots:
        row = rows.loc[dot["feature"]]
        assert dot["sure"] == pytest.approx(-math.log10(row.p), abs=1e-4)
        assert dot["shape"] != "circle" or dot["lfc"] == pytest.approx(row.lfc, rel=1e-4)
        assert dot["fill"] == {"up": BLUE, "down": ORANGE, "": GREY}[row.direction]
    intervals = [line for line in page.marks("#forest .mark-rule.role-mark line") if "feature" in line]
    assert {rows.loc[line["feature"], "feature_id"] for line in intervals} == set(findings.dropna(subset="lfc").index)


def test_the_axis_labels_lie_where_their_fold_changes_do(page):
    def centre(mark):
        return mark["box"]["x"] + mark["box"]["width"] / 2

    dots = [dot for dot in page.marks("#volcano .dots_marks path") if dot["shape"] == "circle"]
    slope, zero = np.polyfit([dot["lfc"] for dot in dots], [centre(dot) for dot in dots], 1)
    labels = page.marks("#volcano .role-axis-label text[text-anchor=middle]")
    assert len(labels) >= 3
    for label in labels:
        assert centre(label) == pytest.approx(zero + slope * math.log(float(label["text"])), abs=1.5)


def test_a_feature_shows_its_log_ratios_to_the_references(page, trial, findings):
    feature = findings.dropna(subset="lfc").index[0]
    choose(page, feature)
    samples = trial.run["samples"]
    counts = trial.counts.loc[samples["ids"], feature]
    expected = (np.log(counts.where(counts > 0)) - np.array(samples["offsets"], dtype=float)).dropna()
    drawn = {dot["tip"][0]: dot["log"] for dot in page.marks("#samples .mark-symbol.role-mark path")}
    assert drawn == pytest.approx((expected - expected.mean()).to_dict(), abs=0.003)
    page.select_option("#show-by", label="sex")
    assert {"female", "male"} <= set(page.texts("#samples text"))


def test_switching_term_changes_every_part(page):
    page.select_option("#term", label="diet: omnivore vs vegan")
    assert "The baseline is vegan." in page.text("#term-answer")
    for part in ("#forest", "#volcano", "#spread", "#features h2"):
        assert "diet: omnivore vs vegan" in page.texts(part)[0]
    assert "in omnivore as in vegan" in page.text("#depth-answer")
    assert "(baseline)" in page.texts("#samples")[0]
    page.click(f"#tallies >> text={GROUP}")
    assert "The baseline is control. Based on 60 samples." in page.text("#term-answer")


@pytest.mark.parametrize("selector", ["#forest .names_marks text", "#volcano .dots_marks path"])
def test_a_mark_has_a_tooltip_and_chooses_its_feature(page, trial, selector):
    position = -2  # neither the feature that is chosen at first, nor under another dot
    page.locator(selector).nth(position).scroll_into_view_if_needed()
    mark = page.marks(selector)[position]
    feature = trial.selection.table.index[mark["feature"]]
    assert feature not in page.text("#feature-text")
    page.mouse.move(mark["box"]["x"] + mark["box"]["width"] / 2, mark["box"]["y"] + mark["box"]["height"] / 2)
    assert feature in page.text("#tooltip")
    page.mouse.down()
    page.mouse.up()
    assert feature in page.text("#feature-text")


def test_the_table_searches_filters_sorts_and_turns_pages(page, trial, findings):
    family = trial.taxonomy.iloc[0].split("; ")[4]
    page.fill("#search", family.upper())
    assert page.locator("#table tbody tr").count() == min(10, trial.taxonomy.str.contains(family).sum())
    page.fill("#search", "no such feature")
    assert page.text("#table tbody") == "Nothing matches."
    page.fill("#search", "")

    page.select_option("#filter", "untested")
    assert page.texts("#table tbody button") == ["rare"]
    assert trial.coefficients.table.query("feature_id == 'rare'")["note"].iloc[0] in page.text("#table tbody")
    page.select_option("#filter", "findings")
    assert not any("no change" in row for row in page.texts("#table tbody tr"))
    page.select_option("#filter", "all")

    by_effect = trial.coefficients.table.query("term == 'group::treated'").dropna(subset="lfc").sort_values("lfc")
    for position in (0, -1):
        page.click("#table th >> text=Fold change")
        assert by_effect["feature_id"].iloc[position] in page.text("#table tbody tr")
    page.click("#table-pages >> text=Next")
    assert page.text("#table-pages span") == "11 to 20 of 72 rows"
    assert by_effect["feature_id"].iloc[-11] in page.text("#table tbody tr")


def test_the_page_works_by_keyboard(page):
    page.focus("#term")
    page.keyboard.press("ArrowUp")
    assert "vegetarian vs vegan" in page.text("#findings h2")
    page.focus("#search")
    page.keyboard.type("lost")
    page.keyboard.press("Tab")
    while page.evaluate("document.activeElement.textContent") != "lost":
        assert page.evaluate("document.activeElement.closest('#features') !== null")
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.text("#feature h3") == "lost"
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")  # Previous
    assert page.text("#feature h3") != "lost"


def test_every_plot_saves_as_svg_and_png(page):
    figures = page.eval_on_selector_all("figure:not(#refits)", "nodes => nodes.map(node => node.id)")
    assert len(figures) == 9
    for figure in figures:
        svg = ElementTree.fromstring(page.download(f"#{figure} [data-format=svg]"))
        assert len(svg.findall(".//{*}text")) > 5 and svg.find(".//{*}g[@class='mark-group role-title']") is not None
    png = Image.open(io.BytesIO(page.download(f"#{figure} [data-format=png]")))  # all are made in one way
    assert png.width == pytest.approx(3 * float(svg.get("width")), abs=3)
    assert png.getcolors(20) is None


def test_the_download_holds_every_row(page, trial):
    book = openpyxl.load_workbook(io.BytesIO(page.download("#download")))
    assert book.sheetnames == ["Results", "Global tests", "Whole community", "Samples left out"]
    header, *cells = book["Results"].values
    saved = {(row["feature_id"], row["term"]): row for row in (dict(zip(header, row, strict=True)) for row in cells)}
    assert len(saved) == len(trial.coefficients.table)
    for row in trial.coefficients.table.dropna(subset="lfc").itertuples():
        kept = saved[row.feature_id, row.term]
        assert (kept["lfc"], kept["q"], kept["fold_change"]) == pytest.approx((row.lfc, row.q, math.exp(row.lfc)))
        assert kept["fold_observed"] == pytest.approx(math.exp(row.lfc_observed))
        odds = np.array([kept[name] for name in ("odds_ratio", "odds_lower", "odds_upper")], dtype=float)
        assert np.log(odds) == pytest.approx([row.log_odds_ratio, row.log_odds_lower, row.log_odds_upper], nan_ok=True)
        assert kept["significant"] == bool(kept["margin"])
        assert kept["significant"] == row.significant == bool(kept["finding"])
        assert kept["set_a"] == trial.selection.table.loc[row.feature_id, "associated"]
        assert kept["taxonomy"] == trial.taxonomy.get(row.feature_id)


def test_global_tests_are_kept_apart_from_effects(page, trial):
    page.click("#global summary")
    assert page.texts("#global-table th") == ["Feature", "Column", "Result", "q"]
    assert page.text("#global-pages span") == f"1 to 10 of {trial.coefficients.global_tests['q'].count()} rows"
    page.fill("#global-search", "lost")
    assert page.texts("#global-table tbody button") == ["lost"]
    assert len(page.texts("#term option")) == 3


def test_the_checks_show_depth_counts_and_what_was_left_out(page, trial):
    before, after = map(float, re.findall(r"\d+\.\d+", page.text("#depth-answer")))
    assert before == pytest.approx(3, rel=0.3)
    assert after == pytest.approx(1, abs=0.1)
    bars = page.marks("#counts .concat_0_layer_0_marks path")
    assert (
        sum(bar["top"] - bar["bottom"] for bar in bars if bar["kind"] == 0) == trial.selection.table["associated"].sum()
    )
    [left_out] = trial.run["samples"]["left_out"]
    assert f"1 sample: {left_out['reason']} {left_out['id']}" in page.text("#left-out")
    assert "1 feature:" in page.text("#left-out")


def test_the_methods_can_be_copied(page):
    page.click("#copy")
    page.focus("#search")
    page.keyboard.press("ControlOrMeta+V")
    assert "Li et al., 2021" in page.input_value("#search")
    assert "Journal of the American Statistical Association" in page.input_value("#search")


def test_a_run_without_findings_says_what_it_could_have_missed(read, nothing):
    assert nothing.findings.empty
    page = read(nothing.report())
    assert page.text("#answer") == "No feature was shown to differ between treated and control"
    [checks] = nothing.run["diagnostics"]["terms"]
    said = [float(fold) for fold in re.findall(r"([\d.]+)-fold", page.text("#missed"))]
    assert said == pytest.approx(np.exp([checks["detectable_lfc"], checks["detectable_lfc_best"]]), rel=0.05)
    assert "Based on 24 samples." in page.text("#term-answer")
    assert not page.is_visible("#load")
    assert "No findings. These 10 came nearest" in page.texts("#forest")[0]
    assert {dot["fill"] for dot in page.marks("#forest .mark-symbol.role-mark path")} == {GREY}
    assert page.text("#feature .sentence").startswith("Not a finding")


def test_warnings_come_first_on_both_pages(read, analyse):
    study = simulate(n_samples=6, n_features=30, absent=0)
    tiny = analyse(study.table, study.metadata, test=["group"])
    messages = [warning["message"] for warning in tiny.run["diagnostics"]["warnings"]]
    warnings = [message.replace("'group::treated'", f"“{GROUP}”").replace("`", "") for message in messages]
    assert warnings
    for folder in (tiny.report(), tiny.heatmap()):
        assert read(folder).texts("header #warnings .message")[: len(warnings)] == warnings


def test_the_optional_inputs_can_be_left_out(read, trial, findings):
    page = read(trial.report(table=None, taxonomy=None, metadata=None))
    page.select_option("#term", label=GROUP)
    assert page.text("#feature h3") == findings.index[0]
    assert "Give the report the feature table" in page.text("#feature")
    assert "control" in page.texts("#depth")[0]


def test_many_findings_are_paged_and_stepped_through(read, analyse):
    study = simulate(n_samples=60, n_features=200, changed=0.3, spread=1, seed=2)
    many = analyse(study.table, study.metadata, test=["group"])
    assert 30 < len(many.findings) <= 90
    page = read(many.report())
    names = "#forest .names_marks text"
    first = page.texts(names)
    assert set(first) == set(many.findings["feature_id"][:30])
    choose(page, first[-1])
    page.click("#steps >> text=Next")
    assert page.text("#forest-pages span").startswith("31 to")
    assert page.texts(names)[0] == page.text("#feature h3")
    page.check("#forest-all")
    assert set(page.texts(names)) == set(many.findings["feature_id"])


def test_findings_that_chance_could_give_carry_a_caution(read, analyse):
    study = simulate(n_features=200, changed=0, spread=1)
    loose = analyse(study.table, study.metadata, test=["group"], p_adjust_method="none")
    page = read(loose.report())
    assert "with no correction for multiple tests" in page.text("#lead")
    expected = float(re.search(r"chance alone would give about (\d+)", page.text("#summary .caution"))[1])
    assert expected == pytest.approx(0.05 * 200, abs=4)


def test_thousands_of_features_are_drawn_on_a_canvas_that_can_be_used(read, analyse):
    study = simulate(n_samples=20, n_features=2600, changed=0.01, absent=0, spread=0.5, depth=500_000)
    large = analyse(study.table, study.metadata, test=["group"], n_permutations=19)
    page = read(large.report())
    surest = page.text("#feature h3")
    page.click("#steps button[aria-disabled=false]")
    assert page.text("#feature h3") != surest
    row = large.coefficients.table.set_index("feature_id").loc[surest]
    x, y = page.evaluate(
        """([lfc, sure]) => {
            const { view } = figures.volcano;
            return [view.origin()[0] + view.scale("x")(lfc) + 4, view.origin()[1] + view.scale("y")(sure) + 4];
        }""",
        [row.lfc, -math.log10(row.p)],
    )
    page.click("#volcano canvas", position={"x": x, "y": y})
    assert page.text("#feature h3") == surest
    assert page.download("#volcano [data-format=svg]").count(b"<path") > 2600


def test_the_watch_on_the_console_notices_an_error(page):
    page.evaluate("console.error('planted')")
    page.settle()
    assert page.complaints.pop() == "console: planted"
