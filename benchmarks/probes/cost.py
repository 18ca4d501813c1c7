"""The time and memory of `estimate` on a sparse table, and a digest of its result."""

from __future__ import annotations

import hashlib
import re
import time
import tracemalloc
from functools import partial
from pathlib import Path
from typing import Any

from q2_ifaa.core import estimate

from .. import tables
from ..timing import best_time
from . import serve


def measure(size: list[int], patience: float = 0, trace: bool = False, **settings: Any) -> dict[str, Any]:
    table, metadata = tables.draw(*size)
    call = partial(estimate, table, metadata, **tables.MODEL, **settings)
    wall, cpu = time.perf_counter(), time.process_time()
    seconds, (selection, coefficients) = best_time(call, patience)
    figures = {
        "seconds": seconds,
        "cores": (time.process_time() - cpu) / (time.perf_counter() - wall),
        "peak_bytes": _peak_resident_bytes(),
        "analysed": selection.run["features"]["n_analysed"],
        "digest": hashlib.sha256((selection.table.to_csv() + coefficients.table.to_csv()).encode()).hexdigest(),
    }
    if trace:  # in a run of its own, since tracing is slow
        tracemalloc.start()
        call()
        figures["allocated_bytes"] = tracemalloc.get_traced_memory()[1]
    return figures


def _peak_resident_bytes() -> int:
    """From /proc, since getrusage's peak is inherited from the parent process."""
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


if __name__ == "__main__":
    serve(measure)
