"""A finished result's p values as normal deviates."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special


def signed_z(rows: pd.DataFrame) -> np.ndarray:
    """Each row's p as a normal deviate, with the sign of its finding, or else of the clearer of its two tests."""
    p_abundance, p_presence = (np.nan_to_num(rows[name].to_numpy(), nan=2) for name in ("p_abundance", "p_presence"))
    lean = np.where(p_abundance <= p_presence, rows["lfc"], rows["presence_change"])
    direction = rows["direction"].to_numpy()
    return signed_deviate(rows["p"].to_numpy(), np.select([direction == "up", direction == "down"], [1, -1], lean))


def signed_deviate(p: np.ndarray, way: np.ndarray) -> np.ndarray:
    """The normal deviate that has this two-sided p value, and the sign of `way`."""
    return -np.sign(way) * special.ndtri(np.maximum(p, 1e-300) / 2)
