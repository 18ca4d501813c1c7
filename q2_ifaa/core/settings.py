"""The parameters of a run, with their defaults."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

# Algorithm 1 as Li et al. (2021) print it.
PUBLISHED: dict[str, Any] = {
    "reference_rounds": 1,
    "final_references": 1,
    "n_permutations": 40,
    "inference": "bootstrap",
    "match_depth": False,
    "test_presence": False,
}
LISTS = (
    "test", "adjust", "reference_levels", "interactions", "reference_features", "categorical", "ordered_levels", "by",
    "smooth",
)  # fmt: skip


@dataclass(frozen=True)
class Settings:
    """Every parameter of `estimate`; docs/reference.md says what each does."""

    test: Sequence[str]
    adjust: Sequence[str] = ()
    reference_levels: Sequence[str] = ()
    interactions: Sequence[str] = ()
    subject: str | None = None
    load: str | None = None
    reference_features: Sequence[str] = ()
    prevalence_cutoff: float = 0.1
    standardize: bool = False
    fwer: float = 0.2
    fdr: float = 0.05
    p_adjust_method: str = "storey"
    n_references: int = 40
    n_permutations: int = 199
    penalty: str = "mcp"
    reference_rounds: int = 3
    final_references: int = 0
    inference: str = "auto"
    n_bootstraps: int = 500
    match_depth: bool = True
    test_presence: bool = True
    random_state: int = 0
    n_jobs: int = 1
    categorical: Sequence[str] = ()
    depth: str | None = None
    cluster: str | None = None
    ordered_levels: Sequence[str] = ()
    all_pairs: bool = False
    load_fold_range: Sequence[float] = ()
    trust_majority: bool = False
    table_kind: str = "auto"
    check_alternatives: bool = True
    by: Sequence[str] = ()
    smooth: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, default in {**dict.fromkeys((*LISTS, "load_fold_range"), ()), "n_jobs": Settings.n_jobs}.items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, default)
