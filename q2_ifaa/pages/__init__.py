"""The heatmap and the report: pages that work from disk. docs/report.md describes them."""

from .heatmap import write_heatmap
from .report import write_report

__all__ = ["write_heatmap", "write_report"]
