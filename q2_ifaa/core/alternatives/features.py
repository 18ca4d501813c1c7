"""The features and taxa that the checks look at, at matched depth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..anchor import Anchor
from ..numerics import blocks
from ..reads import Reads, expect_sums, unthinned

PANEL = 150  # features: enough to stand for the community, and for a refit's errors to borrow from
BLOCK = 200_000  # cells that are held at once

# Rows x samples at matched depth: the chance of being seen, and the log-ratio if so.
Cells = tuple[np.ndarray, np.ndarray]


def panel(anchor: Anchor) -> np.ndarray:
    """Rows of analysed features, spread evenly from the rarest to the commonest. Ties go by reads, not by id."""
    observed = anchor.observed
    values = observed.reads.values
    order = np.lexsort((values @ np.log1p(observed.library), np.diff(values.indptr)))
    return order[np.linspace(0, len(order) - 1, min(len(order), PANEL)).round().astype(int)]


def matched(anchor: Anchor, rows: np.ndarray) -> Iterator[Cells]:
    """These analysed features, block by block."""
    depths, reads = anchor.main_depths, anchor.observed.reads
    for part in blocks(len(rows), len(depths.offset), BLOCK):
        cells = depths.cells(reads, rows[part])
        yield cells.seen, cells.log - depths.after


def matched_sums(anchor: Anchor, reads: Reads, weights: sparse.csr_matrix) -> Iterator[Cells]:
    """The same for `weights` (sums x features) times `reads`."""
    depths = anchor.main_depths
    for part in blocks(weights.shape[0], len(depths.offset), BLOCK):
        if depths.matched:
            cells = expect_sums(reads, weights[part], depths.log_keep)
        else:
            cells = unthinned(replace(reads, values=weights[part] @ reads.values), np.arange(weights[part].shape[0]))
        yield cells.seen, cells.log - depths.after


def profiles(cells: Iterable[Cells]) -> np.ndarray:
    """Twice the rows x samples: abundance in standard deviations, 0 where unseen; and presence, on a like scale."""
    seen, log = (np.vstack(parts) for parts in zip(*cells, strict=True))
    size = np.maximum(seen.sum(axis=1, keepdims=True), 1e-9)
    log = log - (seen * log).sum(axis=1, keepdims=True) / size
    spread = np.sqrt((seen * log**2).sum(axis=1, keepdims=True) / size)
    return np.vstack([seen * log / np.maximum(spread, 1e-6), 2 * seen])
