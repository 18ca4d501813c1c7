"""Real studies beside the rivals, and the measured loads."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from .. import figure, page, targets
from ..options import Options, Skipped
from ..real import score
from ..real.runs import RIVALS, SEEDS, Runs, run_all
from ..real.studies import RealStudy, read_all
from ..tools import PLUGIN, TITLES
from ..tools.process import TOO_SLOW

FIGURE, SOURCES = "real-studies.svg", "studies.tsv"
# A figure's heading and format, whether more of it is better, and its name in a sentence.
Columns = dict[str, tuple[str, str, bool, str]]
REPLICATION: Columns = {
    "false_runs": ("False runs", ".1%", False, "false runs"),
    "half_yield": ("Halves: yield", ".1f", True, "yield in halves"),
    "half_reversed": ("reversed", ".1%", False, "reversals in halves"),
    "cohort_yield": ("Cohorts: yield", ".1f", True, "yield in cohorts"),
    "cohort_reversed": ("reversed", ".1%", False, "reversals in cohorts"),
    "right": ("Biology: for", ".0f", True, "findings that biology supports"),
    "wrong": ("against", ".0f", False, "findings that biology contradicts"),
}
LOADS: Columns = {
    "load_yield": ("Yield", ".1f", True, "yield"),
    "load_reversed": ("Reversed", ".1%", False, "reversals"),
    "load_error": ("Mean shift", ".2f", False, "shift"),
}
REPLICATION_RUNS = {"studies": "studies", "shuffles": "shuffles", "splits": "splits", "cohort_pairs": "pairs"}


def measure(options: Options) -> page.Report:
    if not (studies := read_all(options)):
        raise Skipped(f"no study in {options.data / 'studies'} matches; give the data folder with --data")
    runs = run_all(studies, options)
    # The slower a rival, the fewer tasks it finishes, so each meets the plugin alone.
    rivals = [tool for tool in RIVALS if any(run.found[tool] for run in runs)]
    comparisons = [_compare(runs, tools) for tools in [[PLUGIN], *([PLUGIN, rival] for rival in rivals)]]
    drawn = [tools for tools in comparisons if len(tools) > 1 and {"false_runs", "half_yield"} <= set(tools)]

    votes = pd.concat(run.votes for run in runs)
    ever, always = (votes > 0).sum(), (votes == SEEDS).sum()
    steady = f"Of q2-ifaa's {ever:,} findings at any of {SEEDS} seeds, {always:,} are findings at all of them."
    own = score.by_study(runs, PLUGIN)
    return page.Report(
        {
            "studies": [*_versus(comparisons, REPLICATION, REPLICATION_RUNS), _failures(runs), steady],
            "loads": [*_versus(comparisons, LOADS, {"load_studies": "studies"}), _reversed_by_load(own)],
        },
        missed=targets.missed({**score.summary(own), "steady": always / max(ever, 1)}),
        detail=own.round(2).to_string(na_rep=""),
        files={SOURCES: _sources(studies)} | ({FIGURE: figure.draw(drawn)} if drawn else {}),
    )


def _compare(runs: Sequence[Runs], tools: Sequence[str]) -> pd.DataFrame:
    shared = [run.shared_by(tools) for run in runs]
    return pd.DataFrame({tool: score.summary(score.by_study(shared, tool)) for tool in tools}).T


def _versus(comparisons: Sequence[pd.DataFrame], columns: Columns, counts: dict[str, str]) -> list[str]:
    """The comparisons in one table, and where each rival is better on the tasks that it shares with the plugin."""
    rows: list[list[str]] = []
    wins, last = [], None
    for tools in comparisons:
        tools = tools.reindex(columns=[*counts, *columns])
        sizes, rival = tools.loc[PLUGIN].fillna(0), tools.index[-1]
        if not (label := ", ".join(f"{sizes[key]:.0f} {what}" for key, what in counts.items() if sizes[key])):
            continue
        cells = pd.DataFrame({key: tools[key].apply(page.cell, form=form) for key, (_, form, *_) in columns.items()})
        if (own := [label, TITLES[PLUGIN], *cells.loc[PLUGIN]]) != last:
            rows.append(last := own)
        if rival == PLUGIN:
            continue
        rows.append(["", TITLES[rival], *cells.loc[rival]])
        lead = tools.loc[rival] - tools.loc[PLUGIN]
        better = [
            phrase
            for key, (_, _, more, phrase) in columns.items()
            if cells.at[rival, key] != cells.at[PLUGIN, key] and lead[key] * (1 if more else -1) > 0
        ]
        wins.append(f"**{TITLES[rival]}** is ahead {'on ' + page.listed(better) if better else 'nowhere'}.")
    header = ["Tasks", "Tool", *(heading for heading, *_ in columns.values())]
    return [page.table(header, rows), page.bullets(wins)]


def _reversed_by_load(own: pd.DataFrame) -> str:
    if "load_reversed" not in own:
        return ""
    cases = [
        f"`{row.Index}` ({row.load_reversed:.0f} of {row.load_found:.0f})"
        for row in own[own["load_reversed"] > 0].itertuples()
    ]
    return page.paragraph(f"The load reversed q2-ifaa's findings in {page.listed(cases) or 'no study'}.")


def _failures(runs: Sequence[Runs]) -> str:
    sentences = []
    for tool in (PLUGIN, *RIVALS):
        slow = [reason == TOO_SLOW for run in runs for reason in run.failures[tool].values()]
        counts = {"refused or failed": slow.count(False), "ran out of time": slow.count(True)}
        if parts := [f"{what} on {n} task{'s' * (n > 1)}" for what, n in counts.items() if n]:
            sentences.append(f"{TITLES[tool]} {page.listed(parts)}.")
    return page.paragraph(" ".join(sentences))


def _sources(studies: Sequence[RealStudy]) -> str:
    rows = [
        {
            "study": study.name,
            "samples": len(study.whole.table),
            "features": study.whole.table.shape[1],
            "values": "counts" if study.whole.has_counts else "percentages",
            "tested": study.about["test"],
            "adjusted": ", ".join(study.about["adjust"]),
            "subject": study.about.get("subject"),
            "source": " ".join(f"https://github.com/{name}" for name in study.about["repository"].split(", ")),
        }
        for study in studies
    ]
    return pd.DataFrame(rows).to_csv(sep="\t", index=False)
