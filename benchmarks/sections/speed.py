"""The computation alone, beside the peers."""

from __future__ import annotations

import sys

from .. import folders, page, processes, tables
from ..options import Options
from ..timing import PATIENCE

TITLES = {
    "ifaa": processes.TITLES["ifaa"],
    "ifaa-qiime": "q2-ifaa, on the QIIME 2 environment's libraries",
    "ancombc": processes.TITLES["ancombc"],
    "ancombc-unfiltered": "ancombc, on the unfiltered table",
} | processes.TITLES
SLOW = ("pydeseq2", *processes.R_TOOLS)
SPEEDUPS = {"ancombc": 1, "deseq2": 10, "zicoseq": 10}


def measure(options: Options) -> list[str]:
    studies, header = [], ["Tool"]
    for size in tables.TARGET_SIZES:
        table, metadata = tables.frame(*size)
        studies.append(folder := options.cache / "speed" / f"{size[0]}x{size[1]}")
        folders.write(folder, table, metadata, tables.MODEL)
        analysed = folders.filter_for_peers(folder).shape[1]
        if analysed != (ours := processes.probe("cost", size=size)["analysed"]):
            raise RuntimeError(f"The peers would get {analysed} features, but IFAA analyses {ours}.")
        header.append(
            f"{page.shape(size)} ({(table == 0).to_numpy().mean():.0%} zeros, {analysed:,} features analysed)"
        )

    times: dict[str, list[float]] = {}
    for tool in TITLES:
        python = options.qiime_python if tool == "ifaa-qiime" else sys.executable
        processes.run_tool(tool, studies, options.reuse and tool in SLOW, PATIENCE, python)
        outcomes = [folders.outcome(folder, tool) or {} for folder in studies]
        if not all("seconds" in outcome for outcome in outcomes):
            raise RuntimeError(f"{tool} failed: {outcomes}")
        times[tool] = [outcome["seconds"] for outcome in outcomes]

    paragraphs = [page.table(header, ([TITLES[tool], *map(page.seconds, times[tool])] for tool in TITLES))]
    if options.reuse:
        paragraphs.append(f"The times of {', '.join(TITLES[tool] for tool in SLOW)} are from an earlier run.")
    return [*paragraphs, page.targets(_targets(times)), _winners(times)]


def _targets(times: dict[str, list[float]]) -> list[page.Target]:
    return [
        page.Target(
            f"Speed against {TITLES[tool]}, {page.shape(size)}",
            f"{page.number(theirs / ours)}×",
            f"at least {least}×",
            theirs / ours >= least,
        )
        for tool, least in SPEEDUPS.items()
        for size, ours, theirs in zip(tables.TARGET_SIZES, times["ifaa"], times[tool], strict=True)
    ]


def _winners(times: dict[str, list[float]]) -> str:
    lines = []
    for i, size in enumerate(tables.TARGET_SIZES):
        faster = [TITLES[tool] for tool in times if not tool.startswith("ifaa") and times[tool][i] < times["ifaa"][i]]
        lines.append(f"Faster than q2-ifaa on {page.shape(size)}: {'; '.join(faster) or 'none'}.")
    return "\n".join(lines)
