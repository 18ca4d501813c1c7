"""A report draws in Firefox, and its workbook opens in LibreOffice. With OTHER_PROGRAMS set, neither is skipped."""

import csv
import json
import os
import shutil
import subprocess
import threading

import pytest

from q2_ifaa.simulate import simulate

from .test_names import IDS

# Playwright cannot drive a stock Firefox, so the page itself reports, by `dump`, to the browser's output.
PREFERENCES = {
    "browser.dom.window.dump.enabled": True,
    "network.dns.disabled": True,
    "browser.aboutwelcome.enabled": False,
}
PROBE = """<script>
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("load", async () => {
  do await new Promise((done) => setTimeout(done, 200));
  while (document.querySelector("figure[aria-busy=true]"));
  const all = (selector) => [...document.querySelectorAll(selector)];
  const drawn = all(".plot[role=img] > svg").map((svg) => svg.closest("figure").id);
  const names = all("#leading .names_marks text").filter((text) => text.getBBox().width > 0);
  const failed = all("figure.failed").map((figure) => figure.textContent);
  dump(`\\nPROBE ${JSON.stringify({ errors, failed, drawn, names: names.map((text) => text.textContent) })}\\n`);
});
</script>"""


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        (pytest.fail if os.environ.get("OTHER_PROGRAMS") else pytest.skip)(f"{names[0]} is not installed")
    return found


def test_a_report_draws_in_firefox(trial, tmp_path):
    firefox, page = program("firefox-esr", "firefox"), trial.report(taxonomy=None) / "index.html"
    page.write_text(page.read_text(encoding="utf-8").replace("</head>", f"{PROBE}</head>", 1), encoding="utf-8")
    (tmp_path / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in PREFERENCES.items()))
    command = [firefox, "--headless", "--offline", "--no-remote", "--profile", tmp_path, page.as_uri()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | {"HOME": str(tmp_path)}) as run:
        patience = threading.Timer(120, run.kill)
        patience.start()
        said = next((line for line in run.stdout if line.startswith("PROBE ")), None)
        patience.cancel()
        run.terminate()
    assert said, "the page never finished drawing"
    seen = json.loads(said.removeprefix("PROBE "))
    assert seen["errors"] == seen["failed"] == []
    assert {"leading", "overview", "forest", "samples", "volcano", "depth"} <= set(seen["drawn"])
    assert set(seen["names"]) == set(trial.findings["feature_id"][:12])


def test_libreoffice_reads_the_ids_unchanged(analyse, tmp_path):
    office, study = program("soffice", "libreoffice"), simulate(20, 30)
    table = study.table.set_axis([*IDS, *study.table.columns[len(IDS) :]], axis=1)
    workbook = analyse(table, study.metadata, test=["group"], n_permutations=4).report() / "ifaa-results.xlsx"
    profile, as_utf8 = f"-env:UserInstallation={tmp_path.as_uri()}", "csv:Text - txt - csv (StarCalc):44,34,76"
    subprocess.run(
        [office, profile, "--headless", "--convert-to", as_utf8, workbook], cwd=tmp_path, check=True, timeout=120
    )
    with open(tmp_path / "ifaa-results.csv", encoding="utf-8", newline="") as sheet:
        assert sorted(row["feature_id"] for row in csv.DictReader(sheet)) == sorted(table.columns)
