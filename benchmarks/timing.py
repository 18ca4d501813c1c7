"""One rule for timing a call; tools.R keeps the same."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
PATIENCE = 3.0  # seconds


def best_time(call: Callable[[], T], patience: float = PATIENCE) -> tuple[float, T]:
    """The wall time of the quickest run, and the last result. Repeats until `patience` seconds are spent."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        if sum(times) >= patience:
            return min(times), result
