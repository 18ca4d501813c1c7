"""What each taxon is made of, and whether its finding is more than that of its largest member."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..anchor import Anchor
from ..datatypes import Coefficients
from ..effects import estimate_sums
from ..results import Listing, mean_shares, tabulate, with_shares
from .sums import parts_of_taxa
from .tree import Tree

REST_P = 0.05  # the rest of a taxon is asked one question that was singled out beforehand, so it needs no correction


def with_members(result: Coefficients, anchor: Anchor, tree: Tree, rng: np.random.Generator) -> Coefficients:
    """With each node's share of the community, each taxon's largest member, and its findings' fate without that."""
    nodes, rows = tree.nodes, result.table
    shares = tree.members @ mean_shares(anchor.observed).to_numpy()
    parents = nodes.index.get_indexer(nodes["parent"])
    largest = np.full(len(nodes), -1)
    for child in np.lexsort((nodes["n_features"], shares)):
        if parents[child] >= 0:
            largest[parents[child]] = child
    largest = np.where(nodes["n_features"] > 1, largest[tree.tested_as], -1)

    node = nodes.index.get_indexer(rows["feature_id"])
    asked = rows["significant"].to_numpy() & (largest[node] >= 0)
    fates = np.full(len(rows), "", dtype=object)
    if asked.any():
        rest = _without(anchor, tree, np.unique(tree.tested_as[node[asked]]), largest, rng)
        own = rest.loc[list(zip(tree.tested_as[node[asked]], rows["term"][asked], strict=True))]
        alike = (_evidence(own) * _evidence(rows[asked])).sum(axis=1) > 0
        fates[asked] = np.where((own["p"] <= REST_P) & alike, "stands", "falls")
    names = np.where(largest >= 0, nodes.index[largest], "").astype(object)
    result = replace(result, table=rows.assign(largest_member=names[node], without_largest=fates))
    return with_shares(result, pd.Series(shares, nodes.index))


def _without(
    anchor: Anchor, tree: Tree, taxa: np.ndarray, largest: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """Coefficients by node and term, of the sum of each taxon's other members."""
    others = tree.members[taxa] - tree.members[largest[taxa]]
    reads, weights = parts_of_taxa(anchor, replace(tree, members=others))
    n = len(taxa)
    listing = Listing(taxa, np.zeros(n), np.full(n, "", dtype=object), np.arange(n), np.zeros(n, dtype=bool))
    return tabulate(listing, estimate_sums(anchor, reads, weights, rng), anchor)[0].set_index(["feature_id", "term"])


def _evidence(rows: pd.DataFrame) -> np.ndarray:
    """Rows x 2: how surely abundance and presence changed, with the sign of each change."""
    surprise = -np.log(rows[["p_abundance", "p_presence"]].clip(lower=1e-300).to_numpy())
    return np.nan_to_num(surprise * np.sign(rows[["lfc", "presence_change"]].to_numpy()))
