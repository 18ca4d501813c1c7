"""Large tables, and how cost grows with size."""

from __future__ import annotations

from .. import page, processes
from ..options import Options

BIOBANK = (10_000, 5_000)
TENTHS = {"samples": (1_000, 5_000), "features": (10_000, 500)}
MOSTLY_RARE = (1_000, 100_000, 98_000)  # samples, features, and how many of those are rare
MOST_GROWTH = 12
MOST_BYTES = 4 * 2**30
PATIENCE = 2.0  # seconds


def measure(options: Options) -> list[str]:
    sizes = [*TENTHS.values(), BIOBANK, MOSTLY_RARE]
    runs = {size: processes.probe("cost", size=size, patience=PATIENCE, trace=True) for size in sizes}
    rows = [
        [page.shape(size), f"{run['analysed']:,}", page.seconds(run["seconds"])]
        + [page.mebibytes(run[key]) for key in ("allocated_bytes", "peak_bytes")]
        for size, run in runs.items()
    ]

    peak = runs[BIOBANK]["peak_bytes"]
    targets = [page.Target(f"Peak memory, {page.shape(BIOBANK)}", page.mebibytes(peak), "4 GiB", peak <= MOST_BYTES)]
    for axis, size in TENTHS.items():
        for cost, key in (("Time", "seconds"), ("Allocated memory", "allocated_bytes")):
            growth = runs[BIOBANK][key] / runs[size][key]
            figure, target = f"{page.number(growth)}×", f"at most {MOST_GROWTH}×"
            targets.append(page.Target(f"{cost} for ten times the {axis}", figure, target, growth <= MOST_GROWTH))
    allocated, dense = runs[MOSTLY_RARE]["allocated_bytes"], 4 * MOSTLY_RARE[0] * MOSTLY_RARE[1]
    targets.append(
        page.Target(
            f"Allocated memory, {page.shape(MOSTLY_RARE)}",
            page.mebibytes(allocated),
            f"under one dense single-precision copy, {page.mebibytes(dense)}",
            allocated < dense,
        )
    )
    header = ["Table", "Features analysed", "Time", "Allocated by the call", "Peak of the process"]
    return [page.table(header, rows), page.targets(targets)]
