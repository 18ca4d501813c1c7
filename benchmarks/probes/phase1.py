"""The time that `estimate` spends in Phase 1, and the rate of a single-precision matrix product."""

from __future__ import annotations

import cProfile
from typing import Any

import numpy as np

from q2_ifaa.core import estimate
from q2_ifaa.core.selection import select

from .. import tables
from ..timing import best_time
from . import serve

SIDE = 2_000  # of the square matrices; large enough for BLAS's full speed
RUNS = 3


def measure(size: list[int]) -> dict[str, Any]:
    table, metadata = tables.draw(*size)
    times = []
    for _ in range(RUNS):
        with cProfile.Profile(builtins=False) as profile:
            run = estimate(table, metadata, **tables.MODEL)[0].run
        (entry,) = (entry for entry in profile.getstats() if entry.code is select.__code__)
        times.append(entry.totaltime)
    square = np.random.default_rng(0).random((SIDE, SIDE), dtype=np.float32)
    other = square.copy()  # numpy halves the work for a matrix times its own transpose
    return {
        "seconds": min(times),
        "product_flops": 2 * SIDE**3 / best_time(lambda: square @ other, 1)[0],
        "samples": len(run["samples"]["ids"]),
        "features": run["features"]["n_analysed"],
        "references": run["diagnostics"]["selection"]["n_references"],
        "permutations": run["settings"]["n_permutations"],
    }


if __name__ == "__main__":
    serve(measure)
