"""The features and taxa that the checks look at, as rows of an anchor's reads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..anchor import Anchor
from ..reads import observe

PANEL = 150  # features: enough to stand for the community, and for a refit's errors to borrow from
BLOCK = 200_000  # cells that are held at once


def with_members(anchor: Anchor, members: sparse.csr_matrix) -> tuple[Anchor, np.ndarray]:
    """An anchor whose reads have a row for each row of `members`, a set of input features; and those rows.

    An analysed feature keeps its own row. Any other set gets the sum of its reads, or -1 if it has none.
    """
    observed = anchor.observed
    row_of = np.full(members.shape[1], -1)
    row_of[observed.analysed] = np.arange(len(observed.analysed))
    rows = np.where(np.diff(members.indptr) == 1, row_of[members.indices[members.indptr[:-1]]], -1)
    if not len(others := np.flatnonzero(rows < 0)):
        return anchor, rows
    everything = observe(observed.study, 0)
    sums = (members[others][:, everything.analysed] @ everything.reads.values).sorted_indices()
    seen = np.diff(sums.indptr) > 0
    rows[others[seen]] = len(observed.analysed) + np.arange(seen.sum())
    reads = replace(observed.reads, values=sparse.vstack([observed.reads.values, sums[seen]], format="csr"))
    return replace(anchor, observed=replace(observed, reads=reads)), rows


def panel(anchor: Anchor) -> np.ndarray:
    """Rows of analysed features, spread evenly from the rarest to the commonest. Ties go by reads, not by id."""
    observed = anchor.observed
    values = observed.reads.values[: len(observed.analysed)]
    order = np.lexsort((values @ np.log1p(observed.library), np.diff(values.indptr)))
    return order[np.linspace(0, len(order) - 1, min(len(order), PANEL)).round().astype(int)]


def matched(anchor: Anchor, rows: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Block by block, rows x samples at matched depth: the chance of being seen, and the log-ratio if so."""
    depths, reads = anchor.main_depths, anchor.observed.reads
    size = max(BLOCK // reads.values.shape[1], 1)
    for start in range(0, len(rows), size):
        cells = depths.cells(reads, rows[start : start + size])
        yield cells.seen, cells.log - depths.after


def profiles(anchor: Anchor, rows: np.ndarray) -> np.ndarray:
    """Twice the rows x samples: abundance in standard deviations, 0 where unseen; and presence, on a like scale."""
    seen, log = (np.vstack(parts) for parts in zip(*matched(anchor, rows), strict=True))
    size = np.maximum(seen.sum(axis=1, keepdims=True), 1e-9)
    log = log - (seen * log).sum(axis=1, keepdims=True) / size
    spread = np.sqrt((seen * log**2).sum(axis=1, keepdims=True) / size)
    return np.vstack([seen * log / np.maximum(spread, 1e-6), 2 * seen])
