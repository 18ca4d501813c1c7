"""Values as a page's JSON holds them."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd


def nullable(numbers: Any) -> list[float | None]:
    return [x if np.isfinite(x) else None for x in np.asarray(numbers, dtype=float).tolist()]


def rounded(numbers: Iterable[float]) -> list[float | None]:
    """Enough digits to draw; the download keeps them all."""
    return nullable([float(f"{number:.5g}") for number in numbers])


def pooled(texts: Iterable[str]) -> dict[str, list[Any]]:
    """Texts that repeat, each stored once."""
    codes, pool = pd.factorize(np.array(list(texts), dtype=object))
    return {"codes": codes.tolist(), "pool": pool.tolist()}


def as_text(array: np.ndarray) -> str:
    """Its bytes."""
    return base64.b64encode(array.tobytes()).decode("ascii")
