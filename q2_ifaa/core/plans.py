"""A plan for the next study, as plain values. `planning/` makes it, and a page shows it."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from .datatypes import Coefficients
from .settings import Settings

CONFIRMED_AT = 0.05  # a p this small, in the same direction, confirms a row; a row with one is a lead, or a finding
PROBABLY = 0.8
COMMON = 0.5  # the share of the pilot's samples that show a common feature; the others are rare
LARGEST_SOUGHT = 10_000
FARTHEST_CHECKED = 5  # times the pilot's size: forecasts have been set against real outcomes this far


@dataclass(frozen=True)
class Layout:
    """How a planned study's samples are grouped, and what is assumed of it. Its size counts subjects, or samples."""

    paired: bool = False  # every subject is sampled once in each group
    cluster_size: int = 1  # otherwise, the samples of each subject
    correlation: float | None = None  # of two samples of one subject; None to measure it
    group_share: float = 0.5
    changed_share: float = 0.1  # of the features

    @property
    def samples_each(self) -> int:
        return 2 if self.paired else self.cluster_size


@dataclass(frozen=True)
class Sizing:
    """From a table. Each `kind` of feature, common or rare, has the mean power of its members."""

    layout: Layout
    settings: Settings
    target: float  # the power that is wanted
    correlation: float  # as it was given, or the median of those measured
    n_samples: int
    reads: float | None  # in the median sample, if the table shows them
    remarks: list[str]  # on the table
    features: pd.DataFrame  # as `power` gives them
    at_sizes: pd.DataFrame  # kind, fold_change, n, and the three powers of `features`
    curves: pd.DataFrame  # kind, fold_change, n, power: at many sizes
    needed: pd.DataFrame  # kind, n_features, fold_change, n, n_twice_depth; NaN beyond `LARGEST_SOUGHT`


@dataclass(frozen=True)
class Outlook:
    """From the coefficients of a pilot."""

    pilot: Coefficients
    size: int
    at_sizes: pd.DataFrame  # as `forecast` gives them
    curves: pd.DataFrame  # likewise, at many sizes
    confirmations: pd.DataFrame  # as `confirmation_sizes` gives them


@dataclass(frozen=True)
class Plan:
    sizing: Sizing | None
    outlook: Outlook | None
