"""Records as JSON holds them: make one so, and check one against its types."""

from __future__ import annotations

import json
import math
from functools import cache
from types import UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

Value = TypeVar("Value")


def plain(value: Value) -> Value:
    """With lists for arrays and None for NaN, so that a record reads back equal."""
    return _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [item if type(item) is str else _plain(item) for item in value]  # most are ids and labels


def fault(value: Any, expected: Any, where: str = "", whole: bool = True) -> str | None:
    """The first way in which a value is not of a type in `schema.py`. Keys may be missing unless it must be `whole`."""
    options = _options(expected)
    fitting = next((option for option in options if _fits(value, option)), None)
    if fitting is None:
        return f"{where} cannot be {json.dumps(value)[:60]}"
    if is_typeddict(fitting):
        for key, inner in _keys(fitting).items():
            path = f"{where}.{key}".lstrip(".")
            if key not in value and whole and key in fitting.__required_keys__:
                return f"{path} is missing"
            if key in value and (found := fault(value[key], inner, path, whole)):
                return found
    elif get_origin(fitting) is list and (inner := get_args(fitting)[0]) is not Any:
        obvious = {option for option in _options(inner) if option in (str, float, int)}
        for position, item in enumerate(value):
            if type(item) not in obvious and (found := fault(item, inner, f"{where}[{position}]", whole)):
                return found
    return None


_keys = cache(get_type_hints)


def _options(expected: Any) -> tuple[Any, ...]:
    return get_args(expected) if get_origin(expected) in (Union, UnionType) else (expected,)


def _fits(value: Any, expected: Any) -> bool:
    """Leaving aside what it holds."""
    if get_origin(expected) is Literal:
        return value in get_args(expected)
    if expected is float:
        return isinstance(value, int | float)
    return isinstance(value, dict if is_typeddict(expected) else get_origin(expected) or expected)
