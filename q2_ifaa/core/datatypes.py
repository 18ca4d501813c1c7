"""What a run takes and gives back; docs/formats.md describes every column and key."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd
from scipy import sparse

FORMAT_VERSION = 3
SIGNED_COUNT = "signed_count::"  # followed by a term, names a column of `Selection.table`
FEATURE_RANK = "feature"  # in a result of `ranks`, the rank of the table's own features
COHORT_FIGURES = (
    "lfc", "se", "ci_lower", "ci_upper", "presence_change", "log_odds_ratio", "log_odds_se", "log_odds_lower",
    "log_odds_upper", "p_abundance", "p_presence", "p", "q", "significant", "direction", "n_present", "note",
)  # fmt: skip
REFIT_FIGURES = ("lfc", "ci_lower", "ci_upper", "log_odds_ratio", "log_odds_lower", "log_odds_upper")


@dataclass(frozen=True)
class Table:
    """A sparse feature table."""

    values: sparse.csr_matrix  # features x samples
    feature_ids: list[str]
    sample_ids: list[str]
    relative: bool = False  # its artifact's type is RelativeFrequency, so whole numbers need not be counts


@dataclass(frozen=True)
class Selection:
    """Phase 1: one row per input feature, and the record of the run."""

    table: pd.DataFrame
    run: dict[str, Any]


@dataclass(frozen=True)
class Coefficients:
    """Phase 2: one row per input feature and term, the global tests, and the record of the run."""

    table: pd.DataFrame
    global_tests: pd.DataFrame
    run: dict[str, Any]
    cohorts: pd.DataFrame | None = None  # from `combine`: each cohort's `COHORT_FIGURES`, and the result without it
    refits: pd.DataFrame | None = None  # each finding's `REFIT_FIGURES` under the other models that were tried
