"""For `one_at_a_time`: the map of features by columns, each in the order of a clustering."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.cluster import hierarchy

from ...core.datatypes import Coefficients
from ...core.deviates import signed_z
from ...core.record import settings_of
from ..words.terms import in_page_order

STRONGEST = 6.0  # z: beyond it the colour is full, and a few huge ones cannot decide the clusters
FIRST_ROWS = 24  # that the page opens with
MOST_ROWS = 500  # those with the most findings; ordering more takes long, and the table has them all


def for_page(result: Coefficients, ids: Sequence[str]) -> dict[str, Any] | None:
    """The `features` and `terms` that have findings, as positions on the page, and each pair's signed `z`."""
    rows, terms = result.table, [term["name"] for term in in_page_order(result.run)]
    if not (settings_of(result.run).one_at_a_time and terms[1:] and rows["significant"].any()):
        return None

    def grid(values: Any) -> np.ndarray:
        cells = rows.assign(value=values).pivot(index="feature_id", columns="term", values="value")
        return cells.reindex(index=ids, columns=terms).to_numpy(dtype=float)

    z = np.nan_to_num(grid(signed_z(rows))).clip(-STRONGEST, STRONGEST)
    found = grid(rows["significant"])
    features = np.lexsort((-np.abs(z).sum(axis=1), -found.sum(axis=1)))[: min(found.any(axis=1).sum(), MOST_ROWS)]
    columns = np.flatnonzero(found.any(axis=0))
    z = z[np.ix_(features, columns)]
    (down, kinds), (across, _) = _clustered(z), _clustered(z.T)
    first = np.unique(kinds, return_index=True)[1]  # of each cluster, the feature with the most findings
    return {
        "features": features[down].tolist(),
        "first": np.flatnonzero(np.isin(down, first)).tolist(),
        "terms": columns[across].tolist(),
        "z": z[np.ix_(down, across)].round(1).tolist(),
        "nFeatures": int(found.any(axis=1).sum()),
        "strongest": STRONGEST,
    }


def _clustered(profiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows' order in Ward's tree, with like ones side by side; and each row's cluster, of `FIRST_ROWS` at most."""
    if len(profiles) < 3:
        return np.arange(len(profiles)), np.arange(len(profiles))
    tree = hierarchy.linkage(profiles, "ward", optimal_ordering=len(profiles) <= MOST_ROWS)
    few = len(profiles) <= FIRST_ROWS
    kinds = np.arange(len(profiles)) if few else hierarchy.fcluster(tree, FIRST_ROWS, "maxclust")
    return hierarchy.leaves_list(tree), kinds
