"""IFAA on DataFrames, without QIIME 2. Start with `estimate`."""

from typing import TYPE_CHECKING, Any

from .datatypes import Coefficients, Selection, Table
from .record import Refusal
from .settings import Settings

if TYPE_CHECKING:
    from .api import (
        abundances,
        combine,
        confirmation_sizes,
        estimate,
        forecast,
        plan,
        power,
        published,
        ranks,
        ratios,
        sets,
    )

__all__ = [
    "Coefficients", "Refusal", "Selection", "Settings", "Table", "abundances", "combine", "confirmation_sizes",
    "estimate", "forecast", "plan", "power", "published", "ranks", "ratios", "sets",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    # Every qiime command imports this package, and few of them need the statistics.
    if name in __all__:
        from . import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
