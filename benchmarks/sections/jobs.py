"""Two jobs against one, on runs long enough for it to matter."""

from __future__ import annotations

import math
from typing import Any

from .. import page, processes
from ..options import Options

LONG = 10.0  # seconds
LEAST_SPEEDUP = 1.6
SLACK = 1.1  # on the cores in use, for idle threads that spin and for the clocks' grain
# The size, the parameter that is raised until the run is long, its first value, and the other settings.
CASES: list[tuple[tuple[int, int], str, int, dict[str, Any]]] = [
    ((10_000, 5_000), "n_permutations", 199, {}),
    ((1_000, 2_000), "n_bootstraps", 500, {"inference": "bootstrap"}),
]


def measure(options: Options) -> list[str]:
    rows, targets, crowded = [], [], False
    for size, parameter, value, settings in CASES:
        # No limit comes from the environment here: `n_jobs` alone must hold the threads.
        while (one := _run(size, 1, **{parameter: value}, **settings))["seconds"] <= LONG:
            value = math.ceil(value * 1.5 * LONG / one["seconds"])
        two = _run(size, 2, **{parameter: value}, **settings)
        crowded |= one["cores"] < 1 / SLACK
        case = f"{page.shape(size)}, `{parameter}` {value:,}"
        rows.append([case, page.seconds(one["seconds"]), page.seconds(two["seconds"])])
        speedup, same = one["seconds"] / two["seconds"], one["digest"] == two["digest"]
        steps = parameter.removeprefix("n_")
        targets += [
            page.Target(
                f"Speed-up, {steps}", f"{speedup:.2f}×", f"at least {LEAST_SPEEDUP}×", speedup >= LEAST_SPEEDUP
            ),
            page.Target(f"Results, {steps}", "identical" if same else "different", "identical", same),
            page.Target(
                f"Cores busy with one job, {steps}", f"{one['cores']:.2f}", f"at most {SLACK}", one["cores"] <= SLACK
            ),
        ]
    caveat = ["One job got less than a whole core, so the machine was busy and the speed-ups are too low."] * crowded
    return [page.table(["Run", "One job", "Two jobs"], rows), page.targets(targets), *caveat]


def _run(size: tuple[int, int], n_jobs: int, **settings: Any) -> dict[str, Any]:
    return processes.probe("cost", limit_threads=False, size=size, n_jobs=n_jobs, **settings)
