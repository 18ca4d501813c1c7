"""Results as `qiime2.Metadata`: one row per feature."""

import numpy as np
import pandas as pd
import qiime2
from qiime2.metadata.base import is_id_header

from q2_ifaa.core.results import Coefficients


def widen(coefficients: Coefficients) -> pd.DataFrame:
    """`significant` for any term, `n_present`, then `COLUMN::TERM` and `global_COLUMN::TESTED_COLUMN`."""
    by_feature = coefficients.table.groupby("feature_id", sort=False)
    parts = [by_feature["significant"].any(), by_feature["n_present"].first()]
    for prefix, key, table in (
        ("", "term", coefficients.table.drop(columns="n_present")),
        ("global_", "column", coefficients.global_tests),
    ):
        for value, rows in table.set_index("feature_id").groupby(key, sort=False):
            parts.append(rows.drop(columns=key).add_prefix(prefix).add_suffix(f"::{value}"))
    return pd.concat(parts, axis=1)


def as_metadata(table: pd.DataFrame) -> qiime2.Metadata:
    """A table indexed by feature id, in what Metadata can hold: no booleans, empty text or infinities."""
    unfit = [name for name in table.index if name.startswith("#") or is_id_header(name) or name != name.strip()]
    if unfit:
        raise ValueError(
            f"QIIME 2 metadata cannot hold the feature id {unfit[0]!r} ({len(unfit)} such in all): an id may not start "
            "with '#', start or end with a space, or be a header such as 'id'. The result itself keeps every id: read "
            "it with `qiime ifaa report` or `qiime tools export`, or rename these features and run the analysis again."
        )
    columns = {name: _as_metadata_column(column) for name, column in table.items()}
    return qiime2.Metadata(pd.DataFrame(columns).rename_axis("feature-id"))


def _as_metadata_column(column: pd.Series) -> pd.Series:
    if column.dtype in (bool, object):
        return column.astype(str).where(column != "")
    return column.where(np.isfinite(column))
