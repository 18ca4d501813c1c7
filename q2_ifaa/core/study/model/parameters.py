"""Checks of the settings that need no data."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping
from numbers import Integral, Real

import numpy as np

from ...settings import LISTS, Settings
from ..wording import nearest, quoted

SWITCHES = ("standardize", "match_depth", "test_presence", "all_pairs", "trust_majority", "check_alternatives")
CHOICES = {
    "p_adjust_method": ("storey", "BH", "BY", "holm", "none"),
    "penalty": ("mcp", "scad", "lasso"),
    "inference": ("auto", "analytic", "bootstrap"),
    "table_kind": ("auto", "counts", "proportions", "profile"),
}
LOWEST = {
    "n_references": 1,
    "n_permutations": 1,
    "reference_rounds": 1,
    "final_references": 0,
    "n_bootstraps": 2,
    "random_state": 0,
}
MOST_ROUNDS = 10_000  # the draws settle within a few rounds, and each takes milliseconds even on a tiny table
MOST_OF_ANYTHING = 10**15  # beyond any machine; larger numbers overflow the sums that would say so
HIGHEST = {
    **dict.fromkeys(("n_references", "n_permutations", "final_references", "n_bootstraps"), MOST_OF_ANYTHING),
    "reference_rounds": MOST_ROUNDS,
}


def check_settings(settings: Settings) -> None:
    """Refuse a setting of the wrong type, out of range, or at odds with another."""
    for name in LISTS:
        _check_list(name, getattr(settings, name))
    for name in ("subject", "load", "depth", "cluster"):
        if not isinstance(value := getattr(settings, name), str | None):
            raise ValueError(f"`{name}` must be the name of one metadata column, not {value!r}.")
    for name in SWITCHES:
        if not isinstance(value := getattr(settings, name), bool | np.bool_):
            raise ValueError(f"`{name}` must be True or False, not {value!r}.")
    for name, choices in CHOICES.items():
        if not isinstance(value := getattr(settings, name), str) or value not in choices:
            raise ValueError(f"`{name}` cannot be {value!r}. {nearest(str(value), choices)}")
    for name, lowest in LOWEST.items():
        if not _is(value := getattr(settings, name), Integral) or value < lowest:
            raise ValueError(f"`{name}` must be a whole number of at least {lowest}, not {value!r}.")
    for name, highest in HIGHEST.items():
        if getattr(settings, name) > highest:
            raise ValueError(
                f"`{name}` cannot be over {highest:,}: more would only take time. Lower it; the default is "
                f"{getattr(Settings, name)}."
            )
    if not _is(settings.n_jobs, Integral):
        raise ValueError(f"`n_jobs` must be a whole number of cores, or 0 or -1 for all, not {settings.n_jobs!r}.")
    for name in ("fwer", "fdr"):
        if not _is(value := getattr(settings, name), Real) or not 0 < value < 1:
            raise ValueError(f"`{name}` must be a number above 0 and below 1 (0.05 for 5%), not {value!r}.")
    if not _is(value := settings.prevalence_cutoff, Real) or not 0 <= value <= 1:
        raise ValueError(f"`prevalence_cutoff` must be a number from 0 to 1 (0.1 for 10% of samples), not {value!r}.")
    _check_range(settings.load_fold_range)
    _check_together(settings)


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _check_list(name: str, value: object) -> None:
    if isinstance(value, str):
        raise ValueError(f"`{name}` must be a list, even of one name: write {name}=[{value!r}].")
    if not isinstance(value, Collection) or isinstance(value, Mapping) or not all(isinstance(v, str) for v in value):
        raise ValueError(f"`{name}` must be a list of strings, not {value!r}.")
    if repeated := [item for item, times in Counter(value).items() if times > 1]:
        raise ValueError(f"`{name}` names {quoted(repeated)} more than once. Give each name once.")


def _check_range(ends: object) -> None:
    numbers = list(ends) if isinstance(ends, Collection) and all(_is(end, Real) for end in ends) else [math.nan]
    if numbers and not (len(numbers) == 2 and 0 < numbers[0] <= numbers[1] < math.inf):
        raise ValueError(
            f"`load_fold_range` must be two positive fold changes, the lower first, not {ends!r}. For a total load "
            "between a fifth and a half of the baseline's, give 0.2 and 0.5."
        )


def _check_together(settings: Settings) -> None:
    if len(settings.test) == 0:
        raise ValueError("`test` is empty. Name at least one metadata column to test.")
    anchors = {
        "load": settings.load is not None,
        "reference_features": len(settings.reference_features),
        "load_fold_range": len(settings.load_fold_range),
        "trust_majority": settings.trust_majority,
        "final_references": settings.final_references and len(settings.load_fold_range),
    }
    if len(given := [name for name, value in anchors.items() if value]) > 1:
        raise ValueError(
            f"`{given[0]}` and `{given[1]}` each say what no change is measured against, and they may disagree. "
            "Give only one of them."
        )
    if len(settings.load_fold_range) and (len(settings.test) > 1 or len(settings.interactions)):
        raise ValueError(
            "`load_fold_range` describes one tested column, and this model tests more. Keep one column in `test`, move "
            "the others to `adjust`, and leave out `interactions`."
        )
    if len(settings.load_fold_range) and (len(settings.by) or set(settings.smooth) & set(settings.test)):
        raise ValueError(
            "`load_fold_range` gives one change in total load, and with `by` or a tested curve there are several. "
            "Leave it out, or give a measured `load`."
        )
    if settings.cluster is not None and settings.subject is None:
        raise ValueError(
            f"`cluster` groups whole subjects, so it needs `subject`. With one level of grouping, give "
            f"{settings.cluster!r} as `subject`."
        )
    if settings.fwer < 1 / (settings.n_permutations + 1):
        raise ValueError(
            f"With `n_permutations` {settings.n_permutations}, no feature could reach an `fwer` of {settings.fwer:g}. "
            f"Raise `n_permutations` to at least {math.ceil(1 / settings.fwer) - 1}, or raise `fwer`."
        )
