"""The heatmap, the report and the plan: pages that work from disk. docs/report.md describes them."""

from .cohorts import write_cohort_report
from .heatmap import write_heatmap
from .plan import write_plan
from .report import write_report
from .sets import write_set_report
from .tree import write_tree_report

__all__ = [
    "write_cohort_report", "write_heatmap", "write_plan", "write_report", "write_set_report", "write_tree_report",
]  # fmt: skip
