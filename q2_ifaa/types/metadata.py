"""Results as `qiime2.Metadata`: one row per feature."""

import numpy as np
import pandas as pd
import qiime2

from q2_ifaa.core.datatypes import Coefficients

ID_HEADER = "feature-id"
# The same in every term.
OF_THE_FEATURE = (
    "n_present", "rank", "name", "parent", "n_features", "same_as", "largest_member", "mean_relative_abundance",
)  # fmt: skip


def widen(coefficients: Coefficients) -> pd.DataFrame:
    """`significant` for any term, `OF_THE_FEATURE`, then `COLUMN::TERM` and `global_COLUMN::TESTED_COLUMN`."""
    by_feature = coefficients.table.groupby("feature_id", sort=False)
    once = [name for name in OF_THE_FEATURE if name in coefficients.table]
    parts = [by_feature["significant"].any(), by_feature[once].first()]
    for prefix, key, table in (
        ("", "term", coefficients.table.drop(columns=once)),
        ("global_", "column", coefficients.global_tests),
    ):
        for value, rows in table.set_index("feature_id").groupby(key, sort=False):
            parts.append(rows.drop(columns=key).add_prefix(prefix).add_suffix(f"::{value}"))
    return pd.concat(parts, axis=1)


def as_metadata(table: pd.DataFrame) -> qiime2.Metadata:
    """A table indexed by feature id, in what Metadata can hold: no booleans, empty text or infinities."""
    _check_ids(table.index)
    columns = {name: _as_metadata_column(column) for name, column in table.items()}
    return qiime2.Metadata(pd.DataFrame(columns).rename_axis(ID_HEADER))


def _check_ids(ids: pd.Index) -> None:
    try:
        for name in ids:
            if name != name.strip():  # Metadata would trim it without a word
                raise ValueError(f"The id {name!r} starts or ends with a space.")
        qiime2.Metadata(pd.DataFrame(index=ids.rename(ID_HEADER)))
    except ValueError as error:
        raise ValueError(
            "QIIME 2 metadata and differentials cannot hold one of the feature ids. The result itself keeps every id: "
            "read it with `qiime ifaa report` or `qiime tools export`, or rename the feature and run the analysis "
            f"again.\n\n{error}"
        ) from None


def _as_metadata_column(column: pd.Series) -> pd.Series:
    if column.dtype in (bool, object):
        return column.astype(str).where(column != "")
    return column.where(np.isfinite(column))
