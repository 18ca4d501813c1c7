"""Samples that are in two cohorts, as shared controls are. Ids alone cannot tell: unrelated studies both have an S1."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import pandas as pd

from ..datatypes import Coefficients
from ..record import Samples
from ..study import counted, quoted

SAME_BY_CHANCE = 1  # samples with the same id and the same total in two unrelated cohorts
# The same real samples' offsets in two runs have a rank correlation of 0.88 or more. Two groups of unequal depth,
# numbered alike in unrelated studies, give 0.75; and ten samples pass by chance once in a thousand.
ALIKE, FEWEST_ALIKE = 0.85, 10
CURE = "Counting samples twice gives false findings: keep each sample in one cohort only."


def check_overlap(results: Mapping[str, Coefficients]) -> Iterator[str]:
    """Warnings. Refuses two cohorts that are, beyond doubt, mostly the same samples."""
    samples = {name: result.run["samples"] for name, result in results.items()}
    marks = {name: _fingerprints(each) for name, each in samples.items()}
    for first, second in combinations(results, 2):
        pair = f"{first!r} and {second!r}"
        if len(same := sorted({name for name, _, _ in marks[first] & marks[second]})) > SAME_BY_CHANCE:
            message = f"{pair} share {_some(same)}, with the same ids and reads. {CURE}"
            if 2 * len(same) > min(len(samples[first]["ids"]), len(samples[second]["ids"])):
                raise ValueError(message)
            yield message
        elif alike := _alike(samples[first], samples[second]):
            yield f"{pair} seem to share {_some(alike)}, with the same ids and a like composition. {CURE}"


def _some(ids: list[str]) -> str:
    return f"{counted(len(ids), 'sample')} ({quoted(ids, 3)})"


def _fingerprints(samples: Samples) -> set[tuple[str, str, float]]:
    """Each id with the figures that no other sample of its cohort has. Scaled totals differ only by rounding."""
    figures: dict[str, Sequence[float | None]] = {"offsets": samples["offsets"]}
    if max(samples["totals"]) > 1.01 * min(samples["totals"]):
        figures["totals"] = samples["totals"]
    times = {key: Counter(values) for key, values in figures.items()}
    return {
        (name, key, value)
        for key, values in figures.items()
        for name, value in zip(samples["ids"], values, strict=True)
        if value and times[key][value] == 1
    }


def _alike(first: Samples, second: Samples) -> list[str]:
    """The ids that both have, if their offsets rise and fall together, which outlasts rarefying and scaling."""
    offsets = [pd.Series(each["offsets"], each["ids"], dtype=float) for each in (first, second)]
    both = pd.concat(offsets, axis=1, join="inner").dropna()
    return sorted(both.index) if len(both) >= FEWEST_ALIKE and both.corr("spearman").iloc[0, 1] > ALIKE else []
