"""A study, simulated or real, as every tool is given it."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

Rng = np.random.Generator


@dataclass(frozen=True)
class Study:
    table: pd.DataFrame  # samples x features
    metadata: pd.DataFrame
    model: dict[str, Any]  # arguments of `estimate`
    truth: pd.DataFrame = field(default_factory=pd.DataFrame)  # features x terms: natural-log effects, where known
    has_lfc: bool = True  # False where the effect is on presence alone
    course: tuple[str, ...] = ()  # terms over time: a feature counts as found if one of them shows its effect
    whole: str = ""  # the global test of that course

    @property
    def tested(self) -> pd.Series:
        """The first tested column."""
        return self.metadata[self.model["test"][0]]

    @property
    def levels(self) -> list[str]:
        """The tested column's levels, the baseline first; none if it is numeric."""
        if pd.api.types.is_numeric_dtype(self.tested):
            return []
        named = self.model.get("reference_levels", ())
        return sorted(set(self.tested), key=lambda level: (f"{self.tested.name}::{level}" not in named, level))

    @property
    def term(self) -> str:
        """The first tested term, on which tools are compared."""
        return "::".join([self.tested.name, *self.levels[1:2]])

    @property
    def units(self) -> pd.Series:
        """What is independent: subjects, or samples."""
        return self.metadata[self.model["subject"]] if self.model.get("subject") else self.metadata.index.to_series()

    @property
    def within(self) -> bool:
        """Whether the tested column varies within a subject."""
        return bool(self.tested.groupby(self.units).nunique().max() > 1)

    @property
    def has_counts(self) -> bool:
        return bool((self.table.to_numpy() % 1 == 0).all())


def generator(seed: int, name: str, *more: int) -> Rng:
    """A stream of its own for each name, so that adding a study changes no other's draws."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), *more])
