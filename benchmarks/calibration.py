"""Error rates away from the yardstick: `python -m benchmarks.calibration [PATTERN...] [--data FOLDER]`.

Prints the table in docs/validation.md. Real tables are used where `--data` holds them.
"""

from __future__ import annotations

import argparse
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

Rng = np.random.Generator


@dataclass(frozen=True)
class Case:
    table: pd.DataFrame
    metadata: pd.DataFrame
    model: dict[str, Any]
    truth: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))  # of the first term; others are null


def two_groups(rng: Rng, n: int = 100, k: int = 300, changed: float = 0.0, **options: Any) -> Case:
    study = simulate(n, k, changed=changed, fold=(2, 8), noise=1.1, seed=int(rng.integers(2**31)), **options)
    return Case(study.table, study.metadata, {"test": ["group"]}, study.truth)


def sequenced(rng: Rng, shift: np.ndarray, depth: np.ndarray | float = 1.0) -> pd.DataFrame:
    """Counts of zero-inflated log-normal abundances, moved by `shift` (samples x features)."""
    n, k = shift.shape
    amounts = np.exp(rng.normal(0, 2, k) + shift + rng.normal(size=(n, k)) * rng.uniform(0.5, 1.3, k))
    amounts *= rng.random((n, k)) < rng.beta(3, 1.5, k)
    reads = 8_000 * depth * rng.lognormal(0, 0.4, n)
    return (
        pd.DataFrame(rng.poisson(amounts / amounts.sum(axis=1, keepdims=True) * reads[:, None]))
        .rename(str)
        .rename(str, axis=1)
    )


def case(table: pd.DataFrame, columns: dict[str, Any], **model: Any) -> Case:
    return Case(table, pd.DataFrame(columns, table.index), model)


def levels(rng: Rng, sizes: list[int]) -> Case:
    site = np.repeat(np.arange(len(sizes)), sizes)
    table = sequenced(rng, np.zeros((len(site), 200)), 2.0**site)
    return case(table, {"site": [f"site {s}" for s in site]}, test=["site"])


def interaction(rng: Rng, numeric: bool) -> Case:
    """One side moves a fifth of the features; the other, and the interaction, move none."""
    group, other = np.arange(120) % 2, rng.normal(0, 0.5, 120) if numeric else np.arange(120) // 60 * 1.0
    table = sequenced(rng, np.outer(other, rng.normal(0, 1, 200) * (rng.random(200) < 0.2)), 3.0**group)
    columns = {"group": np.array(["a", "b"])[group], "other": other if numeric else np.where(other, "late", "early")}
    return case(table, columns, test=["group"], adjust=["other"], interactions=["group:other"])


def repeated(rng: Rng, n_subjects: int, kind: str) -> Case:
    """Subjects differ in every feature. In a time series each also drifts its own way, and some miss visits."""
    visits = np.full(n_subjects, 2) if kind == "paired" else rng.integers(3, 7, n_subjects)
    who, time = np.repeat(np.arange(n_subjects), visits), np.concatenate([np.arange(v) for v in visits]) * 1.0
    shift = rng.normal(0, 1.2, (n_subjects, 200))[who]
    if kind != "clustered":
        shift += time[:, None] * rng.normal(0, 0.4, (n_subjects, 200))[who]
    columns = {"time": time, "arm": np.array(["a", "b"])[who % 2], "host": [f"host {s}" for s in who]}
    test = {"paired": ["time"], "time series": ["time"], "clustered": ["arm"], "arm by time": ["arm", "time"]}[kind]
    interactions = ["arm:time"] if kind == "arm by time" else []
    return case(sequenced(rng, shift, 2.0 ** (who % 2)), columns, test=test, subject="host", interactions=interactions)


def many_adjusting(rng: Rng) -> Case:
    """90 adjusting columns on 80 samples; one drives the tested column, depth and a fifth of the features."""
    w = rng.normal(size=(80, 90))
    table = sequenced(rng, np.outer(w[:, 0], rng.normal(0, 0.8, 100) * (rng.random(100) < 0.2)), 1.5 ** w[:, 0])
    names = [f"w{j}" for j in range(90)]
    columns = {"x": w[:, 0] + rng.normal(size=80), **dict(zip(names, w.T, strict=True))}
    return case(table, columns, test=["x"], adjust=names)


def many_tested(rng: Rng) -> Case:
    """70 tested columns on 60 samples; depth follows one of them."""
    x, names = rng.normal(size=(60, 70)), [f"x{j}" for j in range(70)]
    return case(sequenced(rng, np.zeros((60, 80)), 2 ** x[:, 0]), dict(zip(names, x.T, strict=True)), test=names)


def shuffled(rng: Rng, table: pd.DataFrame, gap: float = 1.0) -> Case:
    group = rng.permutation(np.arange(len(table)) % 2)
    counts = rng.binomial(table.to_numpy(int), (gap**-group * 1.0)[:, None])
    return case(pd.DataFrame(counts, table.index, table.columns), {"group": group * 1.0}, test=["group"])


def recoded(rng: Rng, make: Callable[[Rng], Case], how: str) -> Case:
    drawn = make(rng)
    counts = drawn.table[drawn.table.any(axis=1)]
    if how == "proportions":
        return replace(drawn, table=counts.div(counts.sum(axis=1), axis=0))
    if how == "pseudocount":
        return replace(drawn, table=counts + 1)
    if how == "rarefied":
        depth = counts.sum(axis=1).min()
        rows = [rng.multivariate_hypergeometric(row, depth) for row in counts.to_numpy(int)]
        return replace(drawn, table=pd.DataFrame(rows, counts.index, counts.columns))
    # As a denoiser leaves them: no count of 1, and ever fewer missed up to 9.
    return replace(drawn, table=counts.where(rng.random(counts.shape) < (counts - 1) / 8, 0))


def simulated_cases() -> dict[str, Callable[[Rng], Case]]:
    gap = partial(two_groups, depth=3_000, depth_gap=10)
    bloom = partial(two_groups, changed=0.3, rising=1, depth=3_000, depth_gap=3)
    cases: dict[str, Callable[[Rng], Case]] = {
        **{f"No effect, {n} samples, tenfold depth gap": partial(gap, n=n) for n in (12, 40, 600)},
        "No effect, 20 features, tenfold gap": partial(gap, k=20, depth=300),
        "No effect, 85% zeros, tenfold gap": partial(gap, absent=0.7, depth=500),
        "No effect, no zeros, tenfold gap": partial(gap, absent=0, depth=3_000_000),
        **{
            f"No effect, tenfold gap, {how}": partial(recoded, make=gap, how=how) for how in ("pseudocount", "denoised")
        },
        **{f"{share:.0%} of features rise, threefold gap": partial(bloom, changed=share) for share in (0.02, 0.2, 0.4)},
        "30% rise, 30 samples": partial(bloom, n=30),
        "30% rise, 600 samples": partial(bloom, n=600),
        "30% rise, 85% zeros": partial(bloom, absent=0.7, depth=500),
        **{
            f"30% rise, {how}": partial(recoded, make=bloom, how=how) for how in ("proportions", "rarefied", "denoised")
        },
        "Design: three levels": partial(levels, sizes=[30, 30, 30]),
        "Design: five uneven levels": partial(levels, sizes=[6, 40, 10, 25, 15]),
        "Design: interaction of two groupings": partial(interaction, numeric=False),
        "Design: interaction with a numeric column": partial(interaction, numeric=True),
    }
    for kind in ("paired", "time series", "clustered", "arm by time"):
        cases |= {f"Design: {kind}, {n} subjects": partial(repeated, n_subjects=n, kind=kind) for n in (6, 12, 30)}
    return {**cases, "Design: 90 adjusting columns": many_adjusting, "Design: 70 tested columns": many_tested}


def real_tables(folder: Path) -> dict[str, pd.DataFrame]:
    import qiime2

    files = {"HMP stool": "hmp-stool/table.tsv.gz", "Throat": "throat/table.tsv.gz", "VSL#3": "vsl3/table.tsv"}
    tables = {name: pd.read_csv(folder / file, sep="\t", index_col=0).T for name, file in files.items()}
    tables["Moving Pictures"] = qiime2.Artifact.load(str(folder / "moving-pictures/table.qza")).view(pd.DataFrame)
    return {name: table.rename(str, axis=1) for name, table in tables.items()}


def real_cases(folder: Path) -> dict[str, Callable[[Rng], Case]]:
    cases: dict[str, Callable[[Rng], Case]] = {}
    for name, table in real_tables(folder).items():
        cases[f"{name}, shuffled labels"] = partial(shuffled, table=table)
        with_gap = partial(shuffled, table=table, gap=5.0)
        cases[f"{name}, shuffled, proportions"] = partial(
            recoded, make=partial(shuffled, table=table), how="proportions"
        )
        if name != "Moving Pictures":  # thinning a denoised table would bring back the counts that it lacks
            cases[f"{name}, shuffled, proportions, fivefold gap"] = partial(recoded, make=with_gap, how="proportions")
    return cases


def score(drawn: Case) -> dict[str, float]:
    selection, coefficients = estimate(drawn.table, drawn.metadata, **drawn.model)
    rows = coefficients.table
    truth = rows["feature_id"].map(drawn.truth).fillna(0)
    called, estimated = rows["significant"], rows["lfc"].notna()
    set_a = selection.table.index[selection.table["associated"]]
    return {
        "FDR": (called & (truth == 0)).sum() / max(called.sum(), 1),
        "Set A FWER": (drawn.truth.reindex(set_a).fillna(0) == 0).any(),
        "Global FDR": coefficients.global_tests["significant"].any() if len(coefficients.global_tests) else np.nan,
        "Coverage": truth.between(rows["ci_lower"], rows["ci_upper"])[estimated].mean(),
        "Power": called[truth != 0].mean(),
        "Warned": bool(coefficients.run["diagnostics"]["warnings"]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], help="case names, such as 'Design*'")
    parser.add_argument("--data", type=Path, help="folder of real tables")
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    cases = {**simulated_cases(), **(real_cases(options.data) if options.data else {})}
    print("| Study | FDR | Set A FWER | Global FDR | Coverage | Power | Warned |\n" + "| --- " * 7 + "|")
    for name, make in cases.items():
        if any(fnmatch(name, pattern) for pattern in options.patterns):
            seeds = ([options.seed, zlib.crc32(name.encode()), i] for i in range(options.repeats))
            means = pd.DataFrame([score(make(np.random.default_rng(seed))) for seed in seeds], dtype=float).mean()
            print(
                "|", name, "|", " | ".join("" if np.isnan(mean) else f"{mean:.2f}" for mean in means), "|", flush=True
            )


if __name__ == "__main__":
    main()
