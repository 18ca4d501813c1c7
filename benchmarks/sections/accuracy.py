"""The same tools on the yardstick's studies, whose truth is known. The peers' results are kept between runs."""

from __future__ import annotations

import io
import sys
from collections import Counter
from pathlib import Path

import pandas as pd

from .. import folders, page, processes
from ..options import Options, Skipped
from ..processes import TITLES

# Those with one tested column and independent samples, which every peer can fit.
SCENARIOS = ("paper-*", "null-*", "stool-*", "throat-*", "lognormal-*", "denoised-*", "colonisation", "diversity-loss")
SLOW = ("pydeseq2", "deseq2", "zicoseq")
SIGN_ONLY = ("zicoseq", "wilcoxon")  # they give no fold change
CAPTIONS = {
    "fdr": "**False findings**: the share of calls that are false, or of runs with any call where nothing changed.",
    "power": "**Power**: the share of true effects called in the right direction.",
    "error_median": "**Error**: the median distance of the log fold change from a true effect.",
}
SOUND = 0.1  # a share of false calls that a few repeats cannot tell from 0.05
MARGIN = 0.02  # a smaller lead is a tie


def measure(options: Options) -> list[str]:
    if not options.yardstick.is_file():
        raise Skipped(f"the yardstick is not at {options.yardstick}; give its path with --yardstick")
    root = options.cache / "accuracy"
    _yardstick(options, options.repeats, "--write", root)
    studies = _studies(root, options.repeats)
    for folder in studies:
        folders.filter_for_peers(folder)

    scores, failures = {}, []
    for tool in sorted(TITLES, key=lambda tool: tool == "ifaa"):
        repeats = min(options.repeats, options.slow_repeats) if tool in SLOW else options.repeats
        its_studies = _studies(root, repeats)
        processes.run_tool(tool, its_studies, reuse=tool != "ifaa", patience=0)
        printed = _yardstick(options, repeats, "--read", root, tool, "--tsv")
        scores[tool] = pd.read_csv(io.StringIO(printed), sep="\t", index_col=0)
        failures += _failures(tool, its_studies)

    figures = {
        metric: pd.DataFrame({tool: scores[tool][metric] for tool in TITLES}, scores["ifaa"].index)
        for metric in CAPTIONS
    }
    figures["error_median"] = figures["error_median"].drop(columns=list(SIGN_ONLY))
    tally = ", ".join(f"{TITLES[tool]} {scores[tool]['repeats'].max()}" for tool in TITLES)
    paragraphs = [f"Repeats of each scenario: {tally}."]
    for metric, caption in CAPTIONS.items():
        paragraphs += [caption, _table(figures[metric].dropna(how="all"))]
    paragraphs += [
        f"**Where a peer wins**, by more than {MARGIN}. Power counts only with false findings up to {SOUND}.",
        _wins(figures),
    ]
    if failures:
        paragraphs += ["Runs that stopped with an error, and are not in the figures:", "\n".join(failures)]
    return paragraphs


def _yardstick(options: Options, repeats: int, *arguments: object) -> str:
    # The QIIME 2 environment's numpy draws the studies, as when the yardstick scores the plugin.
    print(f"yardstick {arguments[0]}", *arguments[2:3], file=sys.stderr, flush=True)
    return processes.output(options.qiime_python, options.yardstick, *SCENARIOS, "--repeats", repeats, *arguments)


def _studies(root: Path, repeats: int) -> list[Path]:
    return [folder for repeat in range(repeats) for folder in sorted(root.glob(f"*.{repeat}"))]


def _failures(tool: str, studies: list[Path]) -> list[str]:
    failed = Counter(folder.stem for folder in studies if "error" in (folders.outcome(folder, tool) or {}))
    return [f"- {TITLES[tool]}: {', '.join(f'`{name}` ({n})' for name, n in failed.items())}"] if failed else []


def _table(figures: pd.DataFrame) -> str:
    rows = [[f"`{name}`", *("" if pd.isna(v) else f"{v:.2f}" for v in row)] for name, row in figures.iterrows()]
    return page.table(["Scenario", *(TITLES[tool] for tool in figures)], rows)


def _wins(figures: dict[str, pd.DataFrame]) -> str:
    fdr, power, error = (figures[metric] for metric in CAPTIONS)
    leads = [
        fdr.rsub(fdr["ifaa"], axis=0).where(fdr["ifaa"] > SOUND, axis=0),
        power.sub(power["ifaa"], axis=0).where(fdr <= SOUND),
        error.rsub(error["ifaa"], axis=0),
    ]
    rows = [
        [f"`{name}`", *(", ".join(TITLES[tool] for tool in lead if lead.at[name, tool] > MARGIN) for lead in leads)]
        for name in fdr.index
    ]
    header = ["Scenario", f"Fewer false calls, where q2-ifaa has over {SOUND}", "More power", "Less error"]
    return page.table(header, (row for row in rows if any(row[1:])))
