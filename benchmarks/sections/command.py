"""What a user of the command line waits for."""

from __future__ import annotations

from .. import page, processes, tables
from ..options import Options

MOST_STARTUP = 0.1  # seconds
RUNS = 3


def measure(options: Options) -> list[str]:
    runs = [processes.probe("command", options.qiime_python, size=size) for size in tables.TARGET_SIZES]
    startup = min(processes.probe("startup", options.qiime_python)["seconds"] for _ in range(RUNS))
    rows = [
        ["`qiime ifaa estimate`", *(page.seconds(run["estimate"]) for run in runs)],
        ["`qiime tools validate`, which only opens the table", *(page.seconds(run["validate"]) for run in runs)],
    ]
    added = page.Target(
        "Added to the start of other commands", page.seconds(startup), f"under {MOST_STARTUP} s", startup < MOST_STARTUP
    )
    header = [f"On QIIME 2 {runs[0]['version']}", *map(page.shape, tables.TARGET_SIZES)]
    return [page.table(header, rows), page.targets([added])]
