"""Phase 1's rate of work against the machine's."""

from __future__ import annotations

from .. import page, processes, tables
from ..options import Options

# The sums of a pair's regression that change with a permutation: x with the intercept, with each of two adjusting
# columns, with the feature's logs and with the reference's. x squared needs none, since x is 0 or 1.
PRODUCTS = 5
LEAST_SHARE = 0.5


def measure(options: Options) -> list[str]:
    rows, targets = [], []
    for size in tables.TARGET_SIZES:
        run = processes.probe("phase1", size=size)
        work = 2 * PRODUCTS * run["samples"] * run["features"] * run["references"] * (run["permutations"] + 1)
        rates = work / run["seconds"], run["product_flops"]
        rows.append([page.shape(size), page.seconds(run["seconds"]), *(page.number(rate / 1e9) for rate in rates)])
        share = rates[0] / rates[1]
        what = f"Share of the matrix-product rate, {page.shape(size)}"
        targets.append(page.Target(what, f"{share:.0%}", f"at least {LEAST_SHARE:.0%}", share >= LEAST_SHARE))
    header = ["Table", "Phase 1", "Its dense-equivalent GFLOP/s", "A matrix product's GFLOP/s"]
    return [page.table(header, rows), page.targets(targets)]
