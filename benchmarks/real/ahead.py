"""What part of a real study says of the next, beside what the rest of it then shows."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from q2_ifaa import core

from ..study import Rng, Study

# None of these moves the coefficients.
QUICK: dict[str, Any] = {"n_permutations": 4, "reference_rounds": 1, "n_references": 2, "check_alternatives": False}
FEWEST_READS = 500
PREVALENCE = 0.25  # in the pilot, of the features that changes are put into


@dataclass(frozen=True)
class Trial:
    """A study to plan, and then to make from other samples."""

    n: int
    fold: float
    group_share: float = 0.5
    paired: bool = False
    cluster_size: int = 1

    @property
    def repeated(self) -> bool:
        return self.paired or self.cluster_size > 1


def fit(study: Study) -> core.Coefficients:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return core.estimate(study.table, study.metadata, **study.model | QUICK)[1]


def of_term(result: core.Coefficients, term: str) -> pd.DataFrame:
    return result.table[result.table["term"] == term].set_index("feature_id")


def looked_up(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """The findings of `one`, with what it expects of each and what `other` shows. Changes are along the finding."""
    found = one[one["direction"].isin(["up", "down"])]
    sign, again = found["direction"].map({"up": 1, "down": -1}), other.reindex(found.index)
    lean = again["lfc"].where(again["p_abundance"].fillna(1) <= again["p_presence"].fillna(1), again["presence_change"])
    sized = (found["evidence"] != "presence") & again["lfc"].notna()
    changes = {"reported": found["lfc"], "expected": found["lfc_expected"], "seen": again["lfc"]}
    return pd.DataFrame(
        {
            "chance": found["replication_chance"],
            "confirmed": (again["p"] <= 0.05) & (lean * sign > 0),
            "tested": again["p"].notna(),
            **{name: (change * sign).where(sized) for name, change in changes.items()},
        }
    ).astype(float)


def forecast(pilot: Study, rest: Study) -> dict[str, float]:
    result = fit(pilot)
    told = core.forecast(result, [rest.units.nunique()]).set_index("term").loc[pilot.term]
    own, found = (of_term(each, pilot.term)["significant"].sum() for each in (result, fit(rest)))
    return {**told, "own": own, "found": found}


def power_trials(study: Study, trials: list[Trial], runs: int, rng: Rng) -> Iterator[tuple[Trial, float, float]]:
    """The power that 30 samples promise, and that found in the others, for each trial that there are enough for."""
    deep = study.table[study.table.sum(axis=1) >= FEWEST_READS].sample(frac=1, random_state=rng)
    subjects = study.units[deep.index]
    for trial in trials:
        each = 2 if trial.repeated else 1
        hosts = [ids[:each] for ids in deep.index.groupby(subjects).values() if len(ids) >= each]
        hosts = [hosts[i] for i in rng.permutation(len(hosts))]
        first, rest = np.concatenate(hosts[: 30 // each] or [[]]), hosts[30 // each :]
        if len(rest) < trial.n:
            continue
        pilot, layout = deep.loc[first], {name: vars(trial)[name] for name in ("group_share", "paired", "cluster_size")}
        if trial.repeated:
            layout |= {"metadata": subjects.to_frame("host"), "subject": "host"}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            told = core.power(pilot, [trial.n], [trial.fold], **layout).query("prevalence >= @PREVALENCE")
        drawn = (np.concatenate([rest[i] for i in rng.choice(len(rest), trial.n, replace=False)]) for _ in range(runs))
        found = [implanted(deep.loc[ids], told["feature_id"].to_numpy(), trial, rng) for ids in drawn]
        yield trial, told["power"].mean(), float(np.mean(found))


def implanted(table: pd.DataFrame, features: np.ndarray, trial: Trial, rng: Rng) -> float:
    """The share found, when a tenth of `features` are thinned in one group or the other. A host's samples adjoin."""
    changed = rng.choice(features, max(len(features) // 10, 3), replace=False)
    host = np.arange(len(table)) // (len(table) // trial.n)
    x = np.arange(len(table)) % 2 if trial.paired else (host < trial.n * trial.group_share) * 1
    falls, table = rng.integers(2, size=len(changed)), table.copy()
    table[changed] = rng.binomial(table[changed].astype(int), np.where(x[:, None] == falls, 1 / trial.fold, 1))
    metadata = pd.DataFrame({"x": np.where(x, "b", "a"), "host": host.astype(str)}, table.index)
    study = Study(table, metadata, {"test": ["x"], "subject": "host" if trial.repeated else None})
    return (of_term(fit(study), "x::b")["direction"][changed] == np.where(falls, "down", "up")).mean()


def depth_trial(study: Study, trial: Trial, runs: int, rng: Rng) -> tuple[float, float]:
    """What a pilot at half its depth says that twice the reads would add to the power, and what they did add."""
    deep = study.table[study.table.sum(axis=1) >= 2 * FEWEST_READS].sample(frac=1, random_state=rng).astype(int)
    half = pd.DataFrame(rng.binomial(deep, 0.5), deep.index, deep.columns)
    told = core.power(half[:30], [trial.n], [trial.fold]).query("prevalence >= @PREVALENCE")
    gains = []
    for _ in range(runs):
        ids, seed = rng.choice(deep.index[30:], trial.n, replace=False), rng.integers(2**32)
        found = [
            implanted(table.loc[ids], told["feature_id"].to_numpy(), trial, np.random.default_rng(seed))
            for table in (half, deep)
        ]
        gains.append(found[1] - found[0])
    return (told["power_twice_depth"] - told["power"]).mean(), float(np.mean(gains))
