"""Step 1 of the method: align the table with the metadata and check both. docs/inputs.md lists the checks."""

from .features import feature_rows
from .origin import check_origin
from .preparation import prepare
from .tables import as_table

__all__ = ["as_table", "check_origin", "feature_rows", "prepare"]
