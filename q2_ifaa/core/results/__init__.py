"""Step 6. The `Effects` in; the tables and the record of the run out, with its warnings."""

from ..datatypes import Coefficients, Selection
from .record import record_run
from .set_a import with_set_a_as_findings
from .shares import mean_shares, with_shares
from .tables import Listing, coefficient_tables, list_features, rarity_notes, selection_table, tabulate

__all__ = [
    "Coefficients",
    "Listing",
    "Selection",
    "coefficient_tables",
    "list_features",
    "mean_shares",
    "rarity_notes",
    "record_run",
    "selection_table",
    "tabulate",
    "with_set_a_as_findings",
    "with_shares",
]
