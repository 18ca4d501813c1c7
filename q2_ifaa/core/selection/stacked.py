"""Phase 1a as the paper has it: against each reference, all features' log-ratios in one penalised regression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from scipy import sparse, special

from ..numerics import Regressors, blocks, descend, row_dots, spread, to_correlations
from ..settings import Settings
from .strata import Stratum
from .tally import Tally

BLOCK = 1_000_000  # numbers held for a block of features
NOTHING = 1e-8  # a smaller sum of squares is rounding


@dataclass(frozen=True)
class Ratios:
    """Some features' log-ratios to one reference, each over the samples that show both."""

    shared: np.ndarray  # features x samples: 0 or 1
    residuals: np.ndarray  # features x samples: less their fit on the adjusting columns
    roots: np.ndarray  # features x adjusting columns x the same: R, where RR' inverts their Gram matrix
    df: np.ndarray  # features: the shared samples, less what that fit uses


def tally_stacked(
    table: sparse.csr_matrix, references: np.ndarray, stratum: Stratum, term_contrasts: np.ndarray, settings: Settings
) -> Tally:
    """The features share one error variance and one penalty, which is tuned afresh for every reference and ordering."""
    against = partial(_against, table, stratum, term_contrasts, settings.penalty)
    selected, correlations, signs = zip(*spread(against, list(references), settings.n_jobs, "Phase 1"), strict=True)
    counts, strengths = reduce(np.add, selected, np.zeros(1)), reduce(np.add, correlations) / len(references)
    return Tally(counts + strengths / (1 + strengths), np.sum(signs, axis=0))


def _against(
    table: sparse.csr_matrix, stratum: Stratum, term_contrasts: np.ndarray, penalty: str, reference: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Whether each feature is selected in each ordering, its largest correlation there, and each term's real sign."""
    used = np.sort(table[reference].indices)
    table, adjusting = table[:, used], stratum.adjusting[used]
    tested, own = stratum.orderings[..., used].astype(float), np.log(table[reference].toarray())
    (n_orderings, q), n_features = tested.shape[:2], table.shape[0]
    gains, squares, df = np.zeros((n_features, n_orderings)), np.zeros(n_features), np.zeros(n_features)
    parts = blocks(n_features, 4 * len(used) + n_orderings * q * adjusting.shape[1] + q * q, BLOCK)
    for part in parts:
        ratios = _ratios(table[part], own, adjusting)
        gains[part] = (_scores(ratios, tested, adjusting) ** 2).max(axis=2)
        squares[part], df[part] = row_dots(ratios.residuals, ratios.residuals), ratios.df
    df[reference] = 0
    levels = ebic_levels(gains, squares.sum(), df.sum(), (n_features - 1) * q)
    selected, signs = gains > levels**2, np.zeros((n_features, len(term_contrasts)))
    for part in parts:
        if len(rows := part.start + np.flatnonzero(selected[part, 0])):
            slopes = _slopes(_ratios(table[rows], own, adjusting), tested[0], adjusting, levels[0], penalty)
            signs[rows] = np.sign(np.round(slopes / stratum.lengths @ term_contrasts[:, stratum.columns].T, 9))
    return selected, np.sqrt(gains / np.maximum(squares, NOTHING)[:, None]).astype(np.float32), signs


def ebic_levels(gains: np.ndarray, squares: float, n: float, n_candidates: int) -> np.ndarray:
    """Orderings: the penalty that minimises the extended BIC of Chen and Chen (2008), with their gamma at 1.

        EBIC(d) = n log(squares - the d largest gains) + d log(n) + 2 log(`n_candidates` choose d)

    `gains` (features x orderings) is what each feature's best column takes off the residual sum of `squares`, by least
    squares. Features enter the penalised fit in that order, so the penalty lies between the last in and the first out.
    """
    ranked = np.vstack([-np.sort(-gains, axis=0), np.zeros(gains.shape[1])])
    ranked[ranked < NOTHING] = 0
    # Against a rare reference, a model with a slope for nearly every observation would fit perfectly and always win.
    d = np.arange(min(len(gains), n_candidates, int(n) // 2) + 1)
    left = np.maximum(squares - (ranked.cumsum(axis=0) - ranked)[d], NOTHING)
    log_models = -np.log1p(n_candidates) - special.betaln(d + 1, n_candidates - d + 1)
    criterion = n * np.log(left) + (d * np.log(max(n, 1)) + 2 * log_models)[:, None]
    criterion[1:][ranked[d[:-1]] == 0] = np.inf  # a feature with nothing to gain never enters
    best, orderings = criterion.argmin(axis=0), np.arange(gains.shape[1])
    last_in = np.where(best > 0, ranked[best - 1, orderings], np.inf)
    return (np.sqrt(last_in) + np.sqrt(ranked[best, orderings])) / 2


def beyond_changed_references(counts: np.ndarray) -> int:
    """The lowest count t that fewer than t of the references reach, given their own `counts`.

    An unchanged feature is selected against each changed reference, which no permutation shows. Where the criterion
    selects nothing in the permutations, one changed reference would otherwise put every feature in set A.
    """
    return next(t for t in range(1, len(counts) + 2) if (counts >= t).sum() < t)


def _ratios(table: sparse.csr_matrix, reference_logs: np.ndarray, adjusting: np.ndarray) -> Ratios:
    values = table.toarray().astype(float)
    shared = (values > 0).astype(float)
    ratios = (np.log(np.where(values > 0, values, 1)) - reference_logs) * shared
    sizes, directions = np.linalg.eigh(Regressors(adjusting).grams(shared))
    spanned = sizes > NOTHING * (1 + sizes[:, -1:])
    roots = directions / np.sqrt(np.where(spanned, sizes, np.inf))[:, None]
    fitted = np.einsum("kij,kj->ki", roots, np.einsum("kij,ki->kj", roots, ratios @ adjusting))
    return Ratios(shared, (ratios - fitted @ adjusting.T) * shared, roots, shared.sum(axis=1) - spanned.sum(axis=1))


def _explained(ratios: Ratios, columns: np.ndarray, adjusting: np.ndarray) -> np.ndarray:
    """Features x `columns` x adjusting columns: the coordinates of each one's fit on them, over the shared samples."""
    return np.stack([(ratios.shared * column) @ columns.T for column in adjusting.T], axis=2) @ ratios.roots


def _scores(ratios: Ratios, tested: np.ndarray, adjusting: np.ndarray) -> np.ndarray:
    """Features x orderings x columns: x'y, where x is a column less its fit on `adjusting`, scaled to length 1."""
    columns = tested.reshape(-1, tested.shape[-1])
    whole = ratios.shared @ columns.T**2
    left = whole - (_explained(ratios, columns, adjusting) ** 2).sum(axis=2)
    lengths = np.sqrt(np.where(left > 1e-6 * whole + NOTHING, left, np.inf))
    return (ratios.residuals @ columns.T / lengths).reshape(len(whole), *tested.shape[:2])


def _slopes(ratios: Ratios, real: np.ndarray, adjusting: np.ndarray, level: float, penalty: str) -> np.ndarray:
    """Features x columns: the penalised fits in the real ordering."""
    explained = _explained(ratios, real, adjusting)
    left = Regressors(real.T).grams(ratios.shared) - explained @ explained.swapaxes(1, 2)
    correlations, inverse_lengths = to_correlations(left)
    # The levels of a column sum to a constant; a little ridge keeps MCP and SCAD bounded along that line.
    correlations = 0.99 * correlations + 0.01 * np.eye(len(real))
    scores = _scores(ratios, real[None], adjusting) / level
    return descend(correlations, scores, 1.0, penalty, tolerance=1e-4)[:, 0] * inverse_lengths
