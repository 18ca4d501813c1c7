"""How much of the community each feature is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..datatypes import Coefficients, Table


def mean_shares(table: Table) -> pd.Series:
    """By feature id: its share of each sample's total, averaged over all samples."""
    totals = np.asarray(table.values.sum(axis=0), dtype=float).ravel()
    return pd.Series(table.values @ (1 / totals) / len(totals), table.feature_ids)


def with_shares(result: Coefficients, shares: pd.Series) -> Coefficients:
    """To eight digits, so that counts and their proportions give the same table."""
    rounded = shares.map("{:.8g}".format).astype(float)
    return replace(result, table=result.table.assign(mean_relative_abundance=result.table["feature_id"].map(rounded)))
