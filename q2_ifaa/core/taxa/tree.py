"""The taxa of a study, and the features that each one holds."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ..datatypes import FEATURE_RANK
from ..lineages import Taxon, are_lineages, read_lineages
from ..record import Remark
from ..study import Study, counted, quoted


@dataclass(frozen=True)
class Tree:
    """Nodes are the table's features, in its order, and then the taxa."""

    nodes: pd.DataFrame  # by id: rank, name, parent, n_features, same_as
    members: sparse.csr_matrix  # nodes x features, 0 or 1
    tested_as: np.ndarray  # nodes: the finest node with the same members, which is often the node itself
    ranks: list[str]  # coarsest first, ending in the features'
    remarks: list[Remark]


def build_tree(study: Study, taxonomy: pd.Series | None, delimiter: str) -> Tree:
    ids = study.table.feature_ids
    lineages, notes = _lineages(ids, taxonomy, delimiter)
    paths, ranks = read_lineages(lineages.values(), delimiter)
    references = {ids[row] for row in study.known_references}
    present = np.diff(study.table.values.indptr) > 0

    taken = set(ids)

    def free(taxon: Taxon) -> str:
        """In a collapsed table a feature has its taxon's id already."""
        name = taxon.id
        while name in taken:
            name += ";"
        return name

    rows, taxa, members = [], {}, defaultdict(list)
    named = {lineage: [(free(taxon), taxon) for taxon in path] for lineage, path in paths.items()}
    for row, feature in enumerate(ids):
        parent = ""
        for name, taxon in named[lineages[feature]] if feature in lineages and feature not in references else ():
            taxa[name], parent = (taxon.rank, taxon.name, parent), name
            if present[row]:
                members[name].append(row)
        rows.append((FEATURE_RANK, feature, parent))
    if not members:
        raise ValueError(
            f"The taxonomy names no taxon for the table's features: their lineages read {quoted(paths, 3)}. "
            "Classify the features against a database that suits them, or use `estimate`, which needs no taxonomy."
        )

    index = [*ids, *sorted(taxa, key=lambda name: (-len(name), name))]  # a taxon comes after those in it
    nodes = pd.DataFrame(rows + [taxa[name] for name in index[len(ids) :]], index, ["rank", "name", "parent"])
    held = [(row,) if seen else () for row, seen in enumerate(present)] + [tuple(members[n]) for n in index[len(ids) :]]
    finest: dict[tuple[int, ...], int] = {}
    tested_as = np.array([finest.setdefault(rows, node) if rows else node for node, rows in enumerate(held)])
    nodes["n_features"] = sizes = np.array(list(map(len, held)))
    nodes["same_as"] = np.where(tested_as == np.arange(len(index)), "", nodes.index[tested_as])
    matrix = sparse.csr_matrix(
        (np.ones(sizes.sum()), [row for rows in held for row in rows], np.append(0, sizes.cumsum())),
        shape=(len(index), len(ids)),
    )

    if references:
        notes.append(
            f"The reference features ({quoted(sorted(references))}) count towards no taxon, as spike-ins must not."
        )
    unnamed = [f for f, seen in zip(ids, present, strict=True) if seen and f in lineages and not paths[lineages[f]]]
    if unnamed:
        notes.append(f"No taxon holds the {counted(len(unnamed), 'feature')} with no named rank: {quoted(unnamed)}.")
    if ranks == ["level 1"]:
        notes.append(
            f"The lineages have one level. If their ranks are not joined by {delimiter!r}, set `level_delimiter`."
        )
    used = [rank for rank in ranks if rank in set(nodes["rank"].unique())]
    missing = present & np.array([f not in lineages and f not in references for f in ids])
    return Tree(nodes, matrix, tested_as, [*used, FEATURE_RANK], [*map(Remark, notes), *_on_missing(study, missing)])


def _lineages(ids: list[str], taxonomy: pd.Series | None, delimiter: str) -> tuple[dict[str, str], list[str]]:
    """By feature id, and notes."""
    if not delimiter:
        raise ValueError("`level_delimiter` is empty. Give the character between the ranks of a lineage, such as ';'.")
    if taxonomy is not None and not (isinstance(taxonomy, pd.Series) and taxonomy.index.is_unique):
        raise ValueError("The taxonomy must be a pandas Series that gives each feature id one lineage.")
    given = {} if taxonomy is None else {str(key): str(value) for key, value in taxonomy.dropna().items()}
    if found := {feature: given[feature] for feature in ids if feature in given}:
        return found, []
    if are_lineages(ids, delimiter):
        return dict(zip(ids, ids, strict=True)), ["The table's feature ids are lineages, and served as the taxonomy."]
    if taxonomy is None:
        raise ValueError(
            f"No `taxonomy` was given, and the table's feature ids ({quoted(ids, 3)}) are not lineages with "
            f"{delimiter!r} between their ranks. Give the taxonomy that was made for this table, or, if the ids are "
            "lineages, their `level_delimiter`."
        )
    raise ValueError(
        f"The taxonomy holds none of the table's features (the table has {quoted(ids, 3)}; the taxonomy has "
        f"{quoted(given, 3) or 'no lineages'}). Give the taxonomy that was made for this table."
    )


def _on_missing(study: Study, missing: np.ndarray) -> list[Remark]:
    if not missing.any():
        return []
    names = [study.table.feature_ids[row] for row in np.flatnonzero(missing)]
    share = study.table.values[missing].sum() / study.table.values.sum()
    message = (
        f"The taxonomy lacks {counted(len(names), 'feature')} ({quoted(names)}), with {share:.1%} of the reads. "
        "They count towards no taxon, so taxa may be incomplete. Give the taxonomy that was made for this table."
    )
    return [Remark(message, "taxonomy_incomplete")]
