"""Real runs, and a real Chromium in which any console message or network request fails the test."""

import shutil
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

from q2_ifaa.core import estimate
from q2_ifaa.core.study import as_table
from q2_ifaa.pages import write_heatmap, write_report
from q2_ifaa.pages.data.rows import surest_first, worded
from q2_ifaa.pages.words.methods import paragraph
from q2_ifaa.simulate import simulate

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
QUICK = ["--disable-gpu"]  # emulating one takes more time than drawing without
WINDOW = {"width": 1280, "height": 800}
# A new width is noticed in one frame and drawn in the next.
SETTLED = """async () => {
    for (let frame = 0; frame < 2 || document.querySelector("figure[aria-busy=true]"); frame++) {
        if (frame > 900) throw new Error("A plot never finished drawing.");
        await new Promise(requestAnimationFrame);
    }
}"""
LAYOUT = Path(__file__).with_name("layout.js").read_text()


class Reader:
    """An open page. What it does not define is Playwright's."""

    def __init__(self, page):
        self.page = page
        self.complaints = []
        page.set_default_timeout(15_000)
        page.on("console", lambda message: self.complaints.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: self.complaints.append(f"error: {error}"))
        page.on("requestfailed", self._note_failure)
        page.on("request", self._watch)
        page.route("http*://**/*", lambda route: route.abort())

    def _watch(self, request):
        if not request.url.startswith(("file:", "blob:", "data:")):
            self.complaints.append(f"request: {request.url}")

    def _note_failure(self, request):
        if request.failure != "net::ERR_ABORTED":  # how a link that turns out to be a download ends
            self.complaints.append(f"failed: {request.url}")

    def __getattr__(self, name):
        return getattr(self.page, name)

    def open(self, folder, folded=False):
        """With every line opened, unless it is to stay `folded` as a reader first sees it."""
        self.page.set_viewport_size(WINDOW)
        self.page.goto((Path(folder) / "index.html").as_uri())
        if not folded:
            self.page.eval_on_selector_all(
                ".line, .warning details", "nodes => nodes.forEach(node => node.open = true)"
            )
        self.settle()
        return self

    def hear(self):
        """Fail on any complaint since the last check."""
        self.settle()
        complaints, self.complaints = self.complaints, []
        assert complaints == []

    def settle(self):
        self.page.evaluate(SETTLED)

    def text(self, selector):
        """The text as shown, on one line; runs of spaces that the page keeps are kept."""
        self.settle()
        return self.page.inner_text(selector).replace("\n", " ").strip()

    def texts(self, selector):
        self.settle()
        return self.page.locator(selector).all_text_contents()

    def marks(self, selector):
        """The data behind the marks that are drawn, with each one's fill and place in the window."""
        self.settle()
        return self.page.eval_on_selector_all(
            selector,
            """nodes => nodes.map(node => {
                const box = node.getBoundingClientRect().toJSON();
                return {...node.__data__.datum, fill: node.getAttribute("fill"), text: node.textContent, box};
            })""",
        )

    def download(self, selector):
        self.settle()
        with self.page.expect_download() as started:
            self.page.click(selector)
        return Path(started.value.path()).read_bytes()

    def saved_text(self, figure):
        """Of the figure's SVG file."""
        return " ".join(ElementTree.fromstring(self.download(f"#{figure} [data-format=svg]")).itertext())

    def layout_faults(self, width):
        self.page.set_viewport_size({"width": width, "height": 800})
        self.settle()
        return self.page.evaluate(LAYOUT)


def methods_of(coefficients):
    rows = worded(coefficients, [])
    return paragraph(coefficients.run, rows[rows["significant"]])


@pytest.fixture(scope="package")
def browser():
    # Not for the session: while Playwright runs it holds this thread's event loop, which other tests may need.
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET + QUICK)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def tab(browser):
    return Reader(browser.new_page(viewport=WINDOW))


@pytest.fixture
def read(tab):
    """Open a page, in place of the one before: a new tab for each would take a third of the tests' time."""
    yield tab.open
    tab.hear()


@pytest.fixture(scope="module")
def kept_open(browser, folder):
    with browser.new_context(viewport=WINDOW) as window:
        yield Reader(window.new_page()).open(folder)


@pytest.fixture
def shared(kept_open):
    """The module's `folder`, opened once. A fixture that uses it puts back the controls that its tests move."""
    yield kept_open
    kept_open.hear()


@pytest.fixture(scope="session")
def analyse(tmp_path_factory):
    """Run the core; the result's `report()` and `heatmap()` write a page and give its folder."""

    def run(table, metadata, taxonomy=None, **settings):
        selection, coefficients = estimate(table, metadata, **settings)
        given = {"selection": selection, "table": as_table(table), "taxonomy": taxonomy, "metadata": metadata}

        def write(writer, **arguments):
            folder = tmp_path_factory.mktemp("page")
            writer(folder, **{**given, **arguments})
            return folder

        rows = coefficients.table.loc[surest_first(worded(coefficients, ["reference"])).index]
        return SimpleNamespace(
            **given,
            counts=table,
            coefficients=coefficients,
            run=coefficients.run,
            findings=rows[rows["significant"]],
            report=lambda **changes: write(write_report, **{"coefficients": coefficients, **changes}),
            heatmap=lambda **changes: write(write_heatmap, **changes),
        )

    return run


@pytest.fixture(scope="session")
def trial(analyse):
    """Three terms and a global test, with a feature that is lost, one too rare to test, and a sample left out."""
    study = simulate(n_samples=61, n_features=70, depth_gap=3, seed=3)
    table, metadata = study.table, study.metadata
    table["lost"] = (metadata["group"] == "control") * 200
    table["rare"] = [5] + [0] * 60
    metadata.loc[metadata.index[-1], "age"] = float("nan")
    settings = {"test": ["group", "diet"], "adjust": ["age"], "reference_levels": ["diet::vegan"]}
    return analyse(table, metadata, study.taxonomy, **settings)


@pytest.fixture(scope="session")
def trial_report(trial):
    return trial.report()


@pytest.fixture(scope="session")
def nothing(analyse):
    study = simulate(n_samples=24, n_features=40, changed=0, seed=1)
    return analyse(study.table, study.metadata, test=["group"])
