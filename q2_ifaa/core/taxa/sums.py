"""A taxon's reads are the sum of its features', and its effects are those of that sum against the features' anchor."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..anchor import Anchor
from ..effects import Effects, estimate_sums
from ..reads import Reads, observe
from .tree import Tree


@dataclass(frozen=True)
class Sums:
    """Taxa of several features, each set of features once."""

    n_present: np.ndarray  # nodes of the tree
    nodes: np.ndarray  # those that are common enough to be analysed
    effects: Effects | None  # of `nodes`, if there are any


def sum_features(anchor: Anchor, tree: Tree, rng: np.random.Generator) -> Sums:
    reads, weights = parts_of_taxa(anchor, tree)
    n_present = np.diff((weights @ reads.values).indptr)
    common = n_present >= max(anchor.observed.study.settings.prevalence_cutoff * reads.values.shape[1] - 1e-9, 1)
    nodes = np.unique(tree.tested_as[common & (tree.nodes["n_features"].to_numpy() > 1)])
    return Sums(n_present, nodes, estimate_sums(anchor, reads, weights[nodes], rng) if len(nodes) else None)


def parts_of_taxa(anchor: Anchor, tree: Tree) -> tuple[Reads, sparse.csr_matrix]:
    """The reads of every feature that is seen, and their weights in each node of the tree (nodes x those features)."""
    study, everything = anchor.observed.study, observe(anchor.observed.study, 0)
    reads = replace(anchor.observed.reads, values=everything.reads.values)  # the anchor may have raised the limit
    members = tree.members[:, everything.analysed]
    return reads, _on_one_scale(members, reads, study.table.values[everything.analysed]) if reads.sure_from else members


def _on_one_scale(members: sparse.csr_matrix, reads: Reads, given: sparse.csr_matrix) -> sparse.csr_matrix:
    """Weights for a profile, where one read stands for another amount in each feature.

    A taxon's reads are made to follow its features' amounts, and to be as many in all as theirs.
    """
    amounts, counts = given @ (1 / reads.unit), reads.values @ np.ones(len(reads.unit))
    scales = np.divide(members @ counts, members @ amounts, out=np.zeros(members.shape[0]), where=members.getnnz(1) > 0)
    return (sparse.diags(scales) @ members @ sparse.diags(amounts / counts)).tocsr()
