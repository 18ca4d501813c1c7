"""IFAA on DataFrames, without QIIME 2: `estimate`, `published`, `ratios`, `ranks`, `combine` and `abundances`."""

from typing import TYPE_CHECKING, Any

from .datatypes import Coefficients, Selection, Table
from .settings import Settings

if TYPE_CHECKING:
    from .pipeline import abundances, combine, estimate, published, ranks, ratios

__all__ = [
    "Coefficients", "Selection", "Settings", "Table", "abundances", "combine", "estimate", "published", "ranks",
    "ratios",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    # Every qiime command imports this package, and few of them need the statistics.
    if name in __all__:
        from . import pipeline

        return getattr(pipeline, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
