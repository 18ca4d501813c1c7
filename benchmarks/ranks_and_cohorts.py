"""Error rates and times of `ranks` and `combine`: `python -m benchmarks.ranks_and_cohorts [PART...] [--data FOLDER]`.

Prints the tables in docs/ranks-and-cohorts.md. The parts `real` and `real-ranks` need the studies under `--data`.
"""

from __future__ import annotations

import argparse
import json
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from q2_ifaa.core import Coefficients, combine, estimate, ranks
from q2_ifaa.simulate import simulate

Rng = np.random.Generator
Rows = Iterator[dict[str, Any]]
SIZES = {"p": 5, "f": 25, "g": 100}  # taxa at each rank
CANCER = ["ahn", "baxter", "wang", "zeller"]
PUBLISHED = ["Fusobacterium", "Parvimonas", "Peptostreptococcus", "Porphyromonas"]


def sequence(
    rng: Rng, level: np.ndarray, lfc: np.ndarray, n: int, gap: float, kind: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table and its metadata: zero-inflated log-normal abundances, with the treated `gap` times as deep."""
    k, treated = len(level), np.arange(n) % 2
    amounts = np.exp(level + np.outer(treated, lfc) + rng.normal(size=(n, k)) * rng.uniform(0.5, 1.3, k))
    amounts *= rng.random((n, k)) < rng.beta(3, 1.5, k)
    reads = 5_000 * gap**treated * rng.lognormal(0, 0.4, n)
    table = rng.poisson(amounts / amounts.sum(axis=1, keepdims=True) * reads[:, None]).astype(float)
    if kind != "counts":
        table[table < 4] = 0
    if kind == "profile":  # each feature has markers of its own length, and so its own limit
        table *= rng.lognormal(0, 1, k) * rng.lognormal(0, 0.05, table.shape)
        table *= 100 / table.sum(axis=1, keepdims=True)
    frame = pd.DataFrame(table).rename(str).rename(str, axis=1)
    return frame, pd.DataFrame({"group": np.where(treated, "treated", "control")}, frame.index)


def clade_study(
    rng: Rng, effects: str, gap: float, kind: str
) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series, pd.Series]:
    """Also the taxonomy, and whether each feature and taxon holds a changed feature."""
    k = 500
    genus = rng.choice(SIZES["g"], k, p=rng.dirichlet(np.ones(SIZES["g"])))
    paths = [[f"{rank}__T{g * size // SIZES['g']}" for rank, size in SIZES.items()] for g in genus]
    lfc = np.zeros(k)
    groups = {"clades": genus * SIZES["f"] // SIZES["g"], "features": np.arange(k)}.get(effects)
    if groups is not None:
        for changed in rng.choice(np.unique(groups), 3 if effects == "clades" else 25, replace=False):
            lfc[groups == changed] = rng.choice([-1, 1]) * np.log(rng.uniform(3, 8))
    table, metadata = sequence(rng, rng.normal(0, 2, k), lfc, 80, gap, kind)
    truth = dict(zip(table.columns, lfc != 0, strict=True))
    for path, changed in zip(paths, lfc != 0, strict=True):
        for name in (";".join(path[: depth + 1]) for depth in range(len(path))):
            truth[name] = truth.get(name, False) or changed
    return table, metadata, pd.Series(map(";".join, paths), table.columns), pd.Series(truth)


def rank_rates(runs: int, _: Path) -> Rows:
    for kind, gap in (("counts", 1), ("counts", 10), ("denoised", 10), ("profile", 4)):
        for effects in ("none", "clades", "features"):
            rng, scores = np.random.default_rng([len(kind), gap, len(effects)]), []
            for _run in range(runs):
                table, metadata, taxonomy, truth = clade_study(rng, effects, gap, kind)
                rows = ranks(table, metadata, taxonomy, test=["group"], check_alternatives=False).table
                real = truth[rows["feature_id"]].to_numpy()
                counts = pd.DataFrame({"false": rows["significant"] & ~real, "found": rows["significant"]})
                scores.append(counts.groupby(rows["rank"]).sum())
            every = pd.concat(scores)
            fdr, true = (
                x.groupby(level=0).mean()
                for x in (every["false"] / every["found"].clip(1), every["found"] - every["false"])
            )
            cells = {
                rank: f"{fdr[rank]:.1%}" + (f" ({true[rank]:.1f})" if effects != "none" else "")
                for rank in ("phylum", "family", "genus", "feature")
            }
            yield {"Table": kind, "Depth gap": gap, "Effects on": effects, **cells}


def null_rates(runs: int, _: Path) -> Rows:
    """More runs without effects where taxa are thinned at random, since one run gives only a yes or a no."""
    for kind, gap in (("denoised", 10), ("profile", 4)):
        rng = np.random.default_rng(gap)
        results = (
            ranks(*clade_study(rng, "none", gap, kind)[:3], test=["group"], check_alternatives=False).table
            for _run in range(4 * runs)
        )
        found = pd.DataFrame([rows.groupby("rank")["significant"].any() for rows in results]).mean()
        yield {"Table": kind, **{rank: f"{found[rank]:.1%}" for rank in ("phylum", "family", "genus", "feature")}}


def real_ranks(runs: int, data: Path) -> Rows:
    """Runs with a finding when real samples get random labels, and one group a fifth of its reads."""
    for name in ("hmp_plaque_16s", "marotz2021_mouthwash", "mpa_crc_zeller"):
        table, _, _ = read_study(data / "studies" / name)
        taxonomy = pd.read_csv(data / "studies" / name / "taxonomy.tsv", sep="\t", index_col=0).iloc[:, 0]
        rng, found = np.random.default_rng(0), []
        for _run in range(runs):
            chosen = table.iloc[rng.permutation(len(table))[:80]]
            group = pd.DataFrame({"group": np.resize(["a", "b"], len(chosen))}, chosen.index)
            if (table % 1 == 0).all(axis=None):
                thinned = rng.binomial(chosen.astype(int), np.where(group == "a", 1, 0.2))
                chosen = chosen * 0 + thinned * (thinned >= table[table > 0].min().min())
            rows = ranks(chosen, group, taxonomy, test=["group"], check_alternatives=False)
            by_rank = rows.table.groupby("rank")["significant"].any()
            found.append([by_rank[rank["name"]] for rank in rows.run["ranks"]])
        yield {"Study": f"`{name}`", "Coarsest rank to finest": ", ".join(f"{x:.0%}" for x in np.mean(found, axis=0))}


def rank_times(_: int, __: Path) -> Rows:
    def seconds(run: Callable[[], object]) -> float:
        times = []
        for _repeat in range(3):
            start = time.process_time()
            run()
            times.append(time.process_time() - start)
        return min(times)

    for n, k, limit in ((200, 1000, 1), (200, 1000, 4), (1000, 2000, 1), (1000, 2000, 4)):
        study = simulate(n, k, depth_gap=3)
        table = study.table.where(study.table >= limit, 0)
        plain = seconds(partial(estimate, table, study.metadata, test=["group"], check_alternatives=False))
        ranked = seconds(
            partial(ranks, table, study.metadata, study.taxonomy, test=["group"], check_alternatives=False)
        )
        yield {
            "Samples": n,
            "Features": k,
            "Detection limit": limit,
            "`estimate`": f"{plain:.2f} s",
            "`ranks`": f"{ranked:.2f} s",
        }


def cohort_rates(runs: int, _: Path) -> Rows:
    k, changed = 150, np.arange(150) < 15
    cases = [
        (3, "none", 0),
        (3, "shared", 0),
        (3, "shared", 0.5),
        (6, "shared", 0.5),
        (3, "scattered", 0.5),
        (4, "one cohort", 0),
    ]
    for n_cohorts, effects, tau in cases:
        rng, scores = np.random.default_rng([n_cohorts, len(effects), int(10 * tau)]), []
        for _run in range(runs):
            level, size = rng.normal(0, 1.5, k), changed * rng.choice([-1, 1], k) * rng.uniform(0.7, 1.6, k)
            mean, results = size * (effects in ("shared", "scattered")), []
            for cohort in range(n_cohorts):
                varies = np.arange(k) < 45 if effects == "scattered" else changed
                lfc = mean + varies * rng.normal(0, tau, k) + 1.5 * size * (effects == "one cohort" and not cohort)
                results.append(
                    _fit(*sequence(rng, level, lfc, 60, 2, "counts"), test=["group"], check_alternatives=False)
                )
            rows = combine(results).table.set_index("feature_id").loc[list(map(str, range(k)))]
            found, covered = (
                rows["significant"],
                ((rows["ci_lower"] <= mean) & (mean <= rows["ci_upper"])).where(rows["lfc"].notna()),
            )
            false = found & (mean == 0)
            own = results[0].table.set_index("feature_id")["significant"][rows.index] & changed
            scores.append(
                [
                    false.sum() / max(found.sum(), 1),
                    found[changed].mean(),
                    covered[changed].astype(float).mean(),
                    (rows["only_in"][own] == "cohort 1").sum() / own.sum() if own.any() else np.nan,
                ]
            )
        fdr, power, coverage, alone = pd.DataFrame(scores).mean()
        yield {
            "Cohorts": n_cohorts, "Effects": effects, "tau": tau, "False discovery rate": f"{fdr:.1%}",
            "Pooled findings": "" if effects == "none" else f"{power:.0%}", "Interval covers": f"{coverage:.0%}",
            "Marked `only_in`": "" if effects == "none" else f"{alone:.0%}",
        }  # fmt: skip


def real_cohorts(runs: int, data: Path) -> Rows:
    studies = [read_study(data / "studies" / f"crc16s_{name}") for name in CANCER]
    pooled = combine([_fit(table, metadata, **model) for table, metadata, model in studies], CANCER).table
    for row in pooled[pooled["significant"] | pooled["feature_id"].isin(PUBLISHED)].sort_values("p").itertuples():
        fold, odds = (
            "{:.3g} ({:.2g} to {:.3g})".format(*np.exp(logs))
            for logs in (
                [row.lfc, row.ci_lower, row.ci_upper],
                [row.log_odds_ratio, row.log_odds_lower, row.log_odds_upper],
            )
        )
        yield {
            "Genus": row.feature_id, "In cancer": row.direction, "q": f"{row.q:.1g}", "Fold change": fold,
            "Odds ratio": odds, "Cohorts": row.n_cohorts, "Survives": "yes" if row.survives else "no",
        }  # fmt: skip
    rng, with_finding = np.random.default_rng(0), 0
    for _run in range(2 * runs):
        shuffled = [_fit(t, m.assign(disease=rng.permutation(m["disease"])), **model) for t, m, model in studies]
        with_finding += combine(shuffled).table["significant"].any()
    print(f"With labels shuffled in every cohort, {with_finding} of {2 * runs} runs had a finding.\n")


def read_study(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]:
    about = json.loads((folder / "about.json").read_text())
    table = pd.read_csv(folder / "table.tsv.gz", sep="\t", index_col=0).T
    metadata = pd.read_csv(folder / "metadata.tsv", sep="\t", dtype={"sample-id": str}).set_index("sample-id")
    baseline = f"{about['test']}::{about['baseline']}"
    return table, metadata, {"test": [about["test"]], "adjust": about["adjust"], "reference_levels": [baseline]}


def _fit(table: pd.DataFrame, metadata: pd.DataFrame, **model: Any) -> Coefficients:
    # Phase 1 does not move the coefficients.
    return estimate(table, metadata, n_permutations=4, reference_rounds=1, check_alternatives=False, **model)[1]


PARTS = {
    "ranks": rank_rates,
    "null": null_rates,
    "real-ranks": real_ranks,
    "times": rank_times,
    "cohorts": cohort_rates,
    "real": real_cohorts,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranks_and_cohorts", description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    for part in options.parts:
        lines = list(PARTS[part](options.runs, options.data))
        for cells in (lines[0], ["---"] * len(lines[0]), *(line.values() for line in lines)):
            print("|", " | ".join(map(str, cells)), "|")
        print(flush=True)
