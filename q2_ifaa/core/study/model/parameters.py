"""Checks of the settings that need no data."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...record import Refusal
from ...settings import PARAMETERS, Parameter, Settings
from ..wording import nearest, quoted


def check_settings(settings: Settings) -> None:
    """Refuse a setting of the wrong type, out of range, or at odds with another."""
    for name, parameter in PARAMETERS.items():
        if fault := _fault(name, getattr(settings, name), parameter):
            raise ValueError(f"`{name}` {fault}")
    _check_together(settings)


def _fault(name: str, value: Any, parameter: Parameter) -> str | None:
    """What is wrong with the value, to follow the parameter's name."""
    kind = parameter.kind
    match kind.name:
        case "names":
            return _fault_of_names(name, value)
        case "column" if not isinstance(value, str | None):
            return f"must be the name of one metadata column, not {value!r}."
        case "switch" if not isinstance(value, bool | np.bool_):
            return f"must be True or False, not {value!r}."
        case "choice" if not isinstance(value, str) or value not in kind.choices:
            return f"cannot be {value!r}. {nearest(str(value), kind.choices)}"
        case "whole" if not _is(value, Integral) or value < kind.lowest:
            return f"must be a whole number of at least {kind.lowest}, not {value!r}."
        case "whole" if value > kind.highest:
            return (
                f"cannot be over {kind.highest:,}: more would only take time. Lower it; the default is "
                f"{parameter.default}."
            )
        case "cores" if not _is(value, Integral):
            return f"must be a whole number of cores, or 0 or -1 for all, not {value!r}."
        case "rate" if not _is(value, Real) or not 0 < value < 1:
            return f"must be a number above 0 and below 1 (0.05 for 5%), not {value!r}."
        case "share" if not _is(value, Real) or not 0 <= value <= 1:
            return f"must be a number from 0 to 1 (0.1 for 10% of samples), not {value!r}."
        case "fold_range" if not _is_range(value):
            return (
                f"must be two positive fold changes, the lower first, not {value!r}. For a total load between a fifth "
                "and a half of the baseline's, give 0.2 and 0.5."
            )
    return None


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)


def _fault_of_names(name: str, value: object) -> str | None:
    if isinstance(value, str):
        return f"must be a list, even of one name: write {name}=[{value!r}]."
    if not isinstance(value, Collection) or isinstance(value, Mapping) or not all(isinstance(v, str) for v in value):
        return f"must be a list of strings, not {value!r}."
    if repeated := [item for item, times in Counter(value).items() if times > 1]:
        return f"names {quoted(repeated)} more than once. Give each name once."
    return None


def _is_range(ends: object) -> bool:
    numbers = list(ends) if isinstance(ends, Collection) and all(_is(end, Real) for end in ends) else [math.nan]
    return not numbers or (len(numbers) == 2 and 0 < numbers[0] <= numbers[1] < math.inf)


def _check_together(settings: Settings) -> None:
    if len(settings.test) == 0:
        raise ValueError("`test` is empty. Name at least one metadata column to test.")
    anchors = {
        "load": settings.load is not None,
        "denominator": settings.denominator is not None,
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
    if len(settings.try_adjusting) and not settings.check_alternatives:
        raise Refusal(
            "`try_adjusting` is one of the checks that `check_alternatives` turns off. Turn them on, or leave it out.",
            {"check_alternatives": True},
        )
    for name in ("interactions", "by", "try_adjusting", "final_references") if settings.one_at_a_time else ():
        if len(value) if isinstance(value := getattr(settings, name), Collection) else value:
            raise ValueError(
                f"`one_at_a_time` screens many columns, and cannot take `{name}`. Leave that out, and then follow up "
                "the columns that matter in runs of their own."
            )
    if settings.cluster is not None and settings.subject is None:
        raise Refusal(
            f"`cluster` groups whole subjects, so it needs `subject`. With one level of grouping, give "
            f"{settings.cluster!r} as `subject`.",
            {"subject": settings.cluster, "cluster": None},
        )
    if settings.fwer < 1 / (settings.n_permutations + 1):
        fewest = math.ceil(1 / settings.fwer) - 1
        raise Refusal(
            f"With `n_permutations` {settings.n_permutations}, no feature could reach an `fwer` of {settings.fwer:g}. "
            f"Raise `n_permutations` to at least {fewest}, or raise `fwer`.",
            {"n_permutations": fewest},
        )
