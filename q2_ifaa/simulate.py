"""Simulated studies with known truth, for the demo, the usage examples and the tests.

`python -m q2_ifaa.simulate FOLDER` saves one as QIIME 2 files.
"""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

import numpy as np
import pandas as pd

Design = Literal["independent", "paired", "clustered", "trial", "crossover"]

SPIKE_IN = "spike-in"
CLUSTER_SIZE = 4
COURSE = {0: 0, 2: 0.75, 4: 1, 8: 0.5, 12: 0}  # in a trial, the share of the effect that shows in each week
SYLLABLES = ("al", "be", "cor", "du", "fen", "gal", "lu", "mi", "nor", "pe", "ro", "sal", "ti", "ver")


@dataclass(frozen=True)
class SimulatedStudy:
    """Only `group` has an effect; `age`, `sex` and `diet` have none, and `load` is the measured total."""

    table: pd.DataFrame  # samples x features: reads
    metadata: pd.DataFrame  # samples: group (control, treated), age, sex, diet (three levels), load, subject
    taxonomy: pd.Series  # features: made-up lineages
    truth: pd.Series  # features: the true lfc of group::treated


def simulate(
    n_samples: int = 60,
    n_features: int = 100,
    *,
    changed: float = 0.15,
    rising: float = 0.5,
    fold: tuple[float, float] = (3.0, 8.0),
    absent: float = 0.2,
    spread: float = 2.0,
    noise: float = 0.8,
    depth: int = 20_000,
    depth_gap: float = 1.0,
    design: Design = "independent",
    spike_in: bool = False,
    seed: int = 0,
    cohort: int = 0,
) -> SimulatedStudy:
    """Draw zero-inflated log-normal absolute abundances, then sequence them.

    Parameters
    ----------
    changed, rising, fold
        The share of features that differ between the groups, the share of those that are higher in `treated`, and
        the range of their fold changes.
    absent
        The mean chance that a feature is truly absent from a sample. Sequencing adds zeros of its own.
    spread, noise
        Standard deviations of log abundance between features, and between samples.
    depth, depth_gap
        The typical reads of a control sample, and how many times as many a treated one has.
    design
        Each subject gives one sample, one in each group (`paired`), or four in one group (`clustered`). In a `trial`
        it gives one in each `week` of `COURSE`, and the effect comes and goes; `truth` is its peak. A `crossover` is
        paired, with the groups in either order over two of `period`.
    spike_in
        Add the feature `spike-in`, of which every sample gets the same amount.
    cohort
        Studies that differ only in this have the same features, lineages and truth, in other subjects.
    """
    lineages = simulate(**{**locals(), "cohort": 0}).taxonomy.tolist() if cohort else None
    rng = np.random.RandomState(seed)  # unlike default_rng, its stream is the same in every numpy release
    treated, subject = _assign(n_samples, design)
    n_subjects = subject.max() + 1

    n_changed = round(changed * n_features)
    signs = np.where(np.arange(n_changed) < round(rising * n_changed), 1, -1)
    truth = np.zeros(n_features)
    truth[rng.permutation(n_features)[:n_changed]] = signs * rng.uniform(np.log(fold[0]), np.log(fold[1]), n_changed)

    exposure = treated * np.resize(list(COURSE.values()), n_samples) if design == "trial" else treated
    logs = rng.normal(16, spread, n_features) + np.outer(exposure, truth) + rng.normal(0, 0.3, (n_samples, 1))
    if cohort:
        rng = np.random.RandomState([seed, cohort])
    logs += rng.normal(0, noise, logs.shape)
    if design != "independent":
        logs += rng.normal(0, noise, (n_subjects, n_features))[subject]
    present = rng.rand(*logs.shape) >= absent + min(absent, 1 - absent) * rng.uniform(-1, 1, n_features)
    amounts = np.exp(logs) * present
    load = amounts.sum(axis=1)

    features = _ids("ASV", n_features)
    if spike_in:
        amounts = np.column_stack([amounts, np.full(n_samples, 0.02 * np.median(load))])
        features, truth = [*features, SPIKE_IN], np.append(truth, 0)
    reads = np.ceil(depth * depth_gap**treated * rng.lognormal(0, 0.3, n_samples)).astype(int)
    counts = [rng.multinomial(n * row.any(), row / (row.sum() or 1)) for n, row in zip(reads, amounts, strict=True)]

    samples = pd.Index(_ids("S", n_samples), name="sample-id")
    metadata = pd.DataFrame(
        {
            "group": np.where(treated, "treated", "control"),
            "age": rng.randint(20, 70, n_subjects)[subject].astype(float),
            "sex": rng.permutation(np.resize(["female", "male"], n_subjects))[subject],
            "diet": rng.permutation(np.resize(["omnivore", "vegan", "vegetarian"], n_subjects))[subject],
            "load": np.round(load * rng.lognormal(0, 0.1, n_samples)),
            "subject": np.array(_ids("P", n_subjects))[subject],
        },
        index=samples,
    )
    if design == "trial":
        metadata["week"] = np.resize(list(COURSE), n_samples).astype(float)
    if design == "crossover":
        metadata["period"] = np.where(treated == subject % 2, "first", "second")
    return SimulatedStudy(
        table=pd.DataFrame(counts, index=samples, columns=features),
        metadata=metadata,
        taxonomy=pd.Series(
            lineages or _lineages(len(features), rng), index=pd.Index(features, name="Feature ID"), name="Taxon"
        ),
        truth=pd.Series(truth, index=pd.Index(features, name="feature-id"), name="true_lfc"),
    )


def _assign(n_samples: int, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's group (0 or 1) and subject."""
    position = np.arange(n_samples)
    size = {"independent": 1, "clustered": CLUSTER_SIZE, "trial": len(COURSE)}.get(design, 2)
    return (position if design in ("paired", "crossover") else position // size) % 2, position // size


def _ids(prefix: str, n: int) -> list[str]:
    return [f"{prefix}{i:0{len(str(n))}}" for i in range(1, n + 1)]


def _lineages(n: int, rng: np.random.RandomState) -> list[str]:
    """Invented names, so that no one takes a simulated finding for a real one. Some stop short of the genus."""

    def names(rank: str, ending: str, count: int) -> list[str]:
        return [f"{rank}__{''.join(rng.choice(SYLLABLES, 3)).capitalize()}{ending}" for _ in range(count)]

    endings = {"p": "ota", "c": "ia", "o": "ales", "f": "aceae", "g": "bacter"}
    ranks = [names(rank, ending, 4 * 2**i) for i, (rank, ending) in enumerate(endings.items())]
    lineages = []
    for genus in rng.randint(len(ranks[-1]), size=n):
        path = [rank[genus * len(rank) // len(ranks[-1])] for rank in ranks]
        if rng.rand() < 0.2:
            path[-1] = "g__"
        lineages.append("; ".join(["d__Bacteria", *path]))
    return lineages


def save(study: SimulatedStudy, folder: Path) -> None:
    """Write table.qza, taxonomy.qza, metadata.tsv and truth.tsv."""
    import qiime2  # the simulator itself works without QIIME 2

    folder.mkdir(parents=True, exist_ok=True)
    qiime2.Artifact.import_data("FeatureTable[Frequency]", study.table).save(str(folder / "table.qza"))
    qiime2.Artifact.import_data("FeatureData[Taxonomy]", study.taxonomy).save(str(folder / "taxonomy.qza"))
    qiime2.Metadata(study.metadata).save(str(folder / "metadata.tsv"))
    qiime2.Metadata(study.truth.to_frame()).save(str(folder / "truth.tsv"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m q2_ifaa.simulate", description="Save a simulated study.")
    parser.add_argument("folder", type=Path, help="where to write it")
    parser.add_argument("--design", choices=get_args(Design), default="independent", help="what each subject gives")
    parser.add_argument("--spike-in", action="store_true", help=f"add the unchanging feature {SPIKE_IN}")
    parser.add_argument("--cohort", type=int, default=0, help="another number gives other subjects and the same truth")
    options = parser.parse_args()
    chosen = {"design": options.design, "spike_in": options.spike_in, "cohort": options.cohort}
    save(simulate(200 if options.design == "trial" else 80, 150, depth_gap=3, **chosen), options.folder)
    print(f"Saved table.qza, taxonomy.qza, metadata.tsv and truth.tsv in {options.folder}")
