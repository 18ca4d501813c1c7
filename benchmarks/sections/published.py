"""The paper's algorithm against a plain loop over pairs."""

from __future__ import annotations

from .. import page, processes
from ..options import Options, Skipped

LEAST_SPEEDUP = 100


def measure(options: Options) -> list[str]:
    if not (options.vsl3 / "table.tsv").exists():
        raise Skipped(f"the VSL#3 study is not at {options.vsl3}; give its folder with --vsl3")
    run = processes.probe("published", folder=str(options.vsl3))
    speedup = run["loop_seconds"] / run["seconds"]
    target = page.Target(
        "Speed against the plain loop",
        f"{page.number(speedup)}×",
        f"at least {LEAST_SPEEDUP}×",
        speedup >= LEAST_SPEEDUP,
    )
    return [
        f"q2-ifaa takes {page.seconds(run['seconds'])} and the plain loop {page.seconds(run['loop_seconds'])}.\n"
        f"Of the {run['features']} features analysed, they put {run['set_a']} and {run['loop_set_a']} in set A. "
        f"The median difference between their estimates is {run['lfc_difference']:.3f}.",
        page.targets([target]),
    ]
