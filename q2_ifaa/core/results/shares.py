"""How much of the community each feature is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..datatypes import Coefficients
from ..reads import Observed, without_pseudocount


def mean_shares(observed: Observed) -> pd.Series:
    """By feature id: its share of each sample's total, less any pseudocount, averaged over all samples."""
    table = observed.study.table
    values = without_pseudocount(table.values)[0] if observed.reads.pseudocount else table.values
    totals = np.asarray(values.sum(axis=0), dtype=float).ravel()
    return pd.Series(values @ (1 / totals) / len(totals), table.feature_ids)


def with_shares(result: Coefficients, shares: pd.Series) -> Coefficients:
    """To eight digits, so that counts and their proportions give the same table."""
    rounded = shares.map("{:.8g}".format).astype(float)
    return replace(result, table=result.table.assign(mean_relative_abundance=result.table["feature_id"].map(rounded)))
