"""Phase 1: count selections over random references, and split sets A and B by a permutation threshold."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from ..anchor import Anchor, of_samples, thin_to_match, with_columns
from ..numerics import blocks, joined, spread
from ..reads import Reads, draw
from ..settings import Settings
from .stacked import beyond_changed_references, tally_stacked
from .strata import build_strata, term_strata
from .tally import Screen, log_abundances

# The penalty lets this many features through by chance, with and without the presence test. Presence is the same
# against every reference, so with it a looser penalty would give each permutation the highest count possible.
EXPECTED_BY_CHANCE = {True: 0.5, False: 5.0}
# For `Scorer.contenders`, where only high counts matter, as after redraws, and where a count of one can.
REACH = {True: 1.5, False: 4.0}
BLOCK = 800_000  # numbers held for a block of features; more samples need more, to share out fixed costs
POOL = 100  # the commonest features that references are drawn from, unless more references are asked for


@dataclass(frozen=True)
class Sets:
    """Arrays run over the analysed features."""

    counts: np.ndarray
    signed: np.ndarray  # features x terms
    p_fwer: np.ndarray
    associated: np.ndarray  # bool: set A
    references: np.ndarray  # rows; empty where the measured load is the one reference
    maxima: np.ndarray  # permutations: the largest count in each
    threshold: int
    stacked: bool  # whether the paper's regression made the counts


def select(anchor: Anchor, rng: np.random.Generator, stacked: bool = False) -> Sets:
    """Algorithm 1, steps 1 to 10. `stacked` asks for the paper's own regression, which suits only its settings."""
    observed, settings = anchor.observed, anchor.observed.study.settings
    rows, used = in_order_of_data(anchor)
    places, design = np.argsort(rows), of_samples(anchor.design, used)
    reads = replace(observed.reads, values=observed.reads.values[rows].tocsc()[:, used].tocsr())
    known = None if observed.known is None else np.sort(places[observed.known])
    depths = thin_to_match(reads, anchor.depths.offset[used], design, anchor.depths.matched, exact=True)
    table = _draw(reads, depths.log_keep, settings.n_jobs, rng) if depths.matched else reads.values
    curved = with_columns(design, anchor.adjustments[used])
    strata = build_strata(curved, settings.n_permutations, rng)
    redrawn = known is None and settings.reference_rounds > 1
    if stacked := stacked and bool(strata):
        references = np.sort(rng.choice(len(rows), min(settings.n_references, len(rows)), replace=False))
        found = tally_stacked(table, references, strata[0], design.screen_contrasts, settings)
    else:
        screen = Screen(
            strata=strata,
            term_strata=term_strata(curved),
            offset=depths.after,
            matched=depths.matched,
            adjusting=curved.matrix[:, ~curved.tested],
            trend_errors=np.linalg.qr(anchor.change.errors, mode="r") @ design.matrix.T,
            term_contrasts=design.screen_contrasts,
            tail=min(EXPECTED_BY_CHANCE[settings.test_presence] / (table.shape[0] * design.screen.shape[1]), 0.05) / 2,
            penalty=settings.penalty,
            presence=settings.test_presence,
            n_orderings=settings.n_permutations + 1,
            reach=REACH[redrawn],
        )
        thinned = replace(reads, values=table)
        references = _choose(screen, thinned, settings, rng) if known is None else known
        against = partial(screen.tally, screen.references(table, references))
        work = _in_blocks(screen, thinned, np.arange(table.shape[0]), len(references), redrawn)
        found = joined(spread(lambda block: against(screen.prepare(*block)), work, settings.n_jobs, "Phase 1"))

    counts, maxima = found.counts, np.sort(found.merits[:, 1:].max(axis=0))
    # The margin lets a permutation that repeats the real order tie with it, whatever the rounding.
    reached = len(maxima) - np.searchsorted(maxima, found.merits[:, 0] - 1e-5)
    # An unchanged feature is selected against each changed reference, and redraws leave a few of those.
    fewest = beyond_changed_references(counts[references]) if stacked else 1 + redrawn * (len(references) // 3)
    p_fwer = np.where(counts >= fewest, (1 + reached) / (len(maxima) + 1), 1)
    threshold = max(int(np.quantile(maxima, 1 - settings.fwer, method="higher")), fewest)
    associated = (p_fwer <= settings.fwer) & (counts >= fewest)
    return Sets(
        counts[places],
        found.signed[places],
        p_fwer[places],
        associated[places],
        np.sort(rows[references]),
        maxima.astype(int),
        threshold,
        stacked,
    )


def in_order_of_data(anchor: Anchor) -> tuple[np.ndarray, np.ndarray]:
    """The features, and the samples that are deep enough, in an order that no id affects. Random draws follow it."""
    depth = anchor.depths.offset
    amounts = (anchor.observed.reads.values @ np.exp(depth.min() - depth)).astype(np.float32)
    return np.argsort(amounts, kind="stable"), anchor.order[anchor.deep_enough[anchor.order]]


def _choose(screen: Screen, reads: Reads, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """Rows: random references, drawn again in each further round."""
    pool, precision = _pool(reads.values, screen.offset, settings.n_references)
    references = np.sort(rng.choice(pool, min(settings.n_references, len(pool)), replace=False))
    if settings.reference_rounds == 1:
        return references
    real = replace(screen, n_orderings=1, penalty=None, reach=REACH[False])
    work = _in_blocks(real, reads, pool, len(references), redrawn=True)
    candidates = spread(lambda block: real.prepare(*block), work, settings.n_jobs, "Phase 1")
    for _ in range(settings.reference_rounds - 1):
        against = partial(real.tally, real.references(reads.values, references))
        found = joined(spread(against, candidates, settings.n_jobs, "Phase 1"))
        references = _redraw(pool, found.counts, precision, len(references), rng)
    return references


def _in_blocks(
    screen: Screen, reads: Reads, rows: np.ndarray, n_references: int, redrawn: bool
) -> list[tuple[np.ndarray, Reads]]:
    (n, p), q = screen.adjusting.shape, screen.term_contrasts.shape[1]
    scored = 1 if redrawn else screen.n_orderings  # in full, against every reference
    size = 2 * n + screen.n_orderings * q + max(n_references, 1) * (scored * q + p * p)
    parts = [rows[part] for part in blocks(len(rows), size, BLOCK + 160 * n)]
    return [(part, replace(reads, values=reads.values[part])) for part in parts]


def _draw(reads: Reads, log_keep: np.ndarray, n_jobs: int, rng: np.random.Generator) -> sparse.csr_matrix:
    parts = blocks(reads.values.shape[0], len(log_keep), 2 * BLOCK)
    seeds = rng.integers(2**63, size=len(parts))
    work = [(replace(reads, values=reads.values[part]), seed) for part, seed in zip(parts, seeds, strict=True)]
    drawn = spread(lambda item: draw(item[0], log_keep, np.random.default_rng(item[1])), work, n_jobs, "Thinning")
    return sparse.vstack(drawn, format="csr")


def _pool(table: sparse.csr_matrix, offset: np.ndarray, n_references: int) -> tuple[np.ndarray, np.ndarray]:
    """Features common enough to share samples with the rest, and how precise a reference each would be."""
    present = np.diff(table.indptr)
    size = np.clip((2 * present >= table.shape[1]).sum(), 2 * n_references, max(POOL, 2 * n_references))
    totals = table @ np.exp(-offset)
    pool = np.lexsort((-totals.astype(np.float32), -present))[:size]
    pool = np.sort(pool[present[pool] >= min(3, present.max())])
    values, seen = (part.astype(float) for part in log_abundances(table[pool], offset))
    n = np.maximum(seen.sum(axis=1), 1)
    variance = (values**2).sum(axis=1) / n - (values.sum(axis=1) / n) ** 2
    level = (values + seen * offset).sum(axis=1) / n
    return pool, n / (variance + 0.1 * np.exp(-2 * level) + 1e-9)


def _redraw(
    pool: np.ndarray, counts: np.ndarray, precision: np.ndarray, n: int, rng: np.random.Generator
) -> np.ndarray:
    """Draw again, from the half of the pool with the lowest counts, favouring steady features."""
    low = counts <= np.sort(counts)[max(n, len(pool) // 2) - 1]
    keys = rng.exponential(size=len(pool)) / precision
    return np.sort(pool[low][np.argsort(keys[low], kind="stable")[:n]])
