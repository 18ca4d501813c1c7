"""Step 1. A table, metadata and settings in; a `Study` out: aligned, checked, and with its model coded.

docs/inputs.md lists the checks.
"""

from ..datatypes import Table
from .aligned import Column
from .apart import check_apart, only_testing
from .checked import Study, check_study
from .cures import whole_cure
from .metadata.column_names import TIMES, mentions, names_a_measure, names_an_occasion, names_labels, words_in
from .metadata.columns import as_metadata, read_cells
from .metadata.visits import name_times, order_by_names
from .model.curves import place_knots, spline_basis
from .model.design import Design
from .model.parameters import check_settings
from .model.roles import splits
from .model.terms import Term, held_at, partners
from .model.testability import narrowed, subset, within_shares
from .table.hidden_totals import with_taxonomy
from .table.named_features import feature_rows
from .table.non_microbes import find_non_microbes, lineages_by_id, non_microbes_warning
from .table.same_as_run import check_origin
from .table.steps import (
    ALL_BUT,
    MOST_READS,
    PRECISION,
    SURE,
    is_whole,
    lowest_values,
    proved_steps,
    rounding_errors,
    rounding_grid,
    wholeness,
)
from .table.values import as_table
from .wording import counted, listed, nearest, quoted

__all__ = [
    "ALL_BUT",
    "Column",
    "Design",
    "MOST_READS",
    "PRECISION",
    "SURE",
    "Study",
    "TIMES",
    "Table",
    "Term",
    "as_metadata",
    "as_table",
    "check_apart",
    "check_origin",
    "check_settings",
    "check_study",
    "counted",
    "feature_rows",
    "find_non_microbes",
    "held_at",
    "is_whole",
    "lineages_by_id",
    "listed",
    "lowest_values",
    "mentions",
    "name_times",
    "names_a_measure",
    "names_an_occasion",
    "names_labels",
    "narrowed",
    "nearest",
    "non_microbes_warning",
    "only_testing",
    "order_by_names",
    "partners",
    "place_knots",
    "proved_steps",
    "quoted",
    "read_cells",
    "rounding_errors",
    "rounding_grid",
    "spline_basis",
    "splits",
    "subset",
    "whole_cure",
    "wholeness",
    "with_taxonomy",
    "within_shares",
    "words_in",
]
