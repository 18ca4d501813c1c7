"""Proofs that values are whole multiples of one step, as scaled counts are, allowing for how they were rounded."""

from __future__ import annotations

import numpy as np
from scipy import sparse

# A pattern counts as proved if its chance is under exp(-SURE). With less, some sample of a large table fits by luck.
SURE = 12.0
ALL_BUT = 0.1  # of the samples or cells may be unlike the rest; without it, one blank decides how the table is read
PRECISION = float(np.finfo(np.float32).resolution)  # the digits that single floats keep: a table may have been one
MOST_READS = 50  # that a sample's smallest value may stand for; with fewer, filtered tables are not recovered
LOOKED_AT = 30  # of each sample's smallest distinct values, which rounding blurs least; more only take time


def is_whole(values: np.ndarray) -> bool:
    """Whether all values are whole numbers."""
    return all((part == np.rint(part)).all() for part in (values[:LOOKED_AT], values))


def rounding_grid(values: np.ndarray) -> float:
    """1 for whole numbers, 0.01 for two decimals, and so on; 0 if the values were not rounded to decimals."""
    for decimals in range(13):  # a double holds no more beside three digits before the point
        parts = (part * 10.0**decimals for part in (values[:LOOKED_AT], values))
        if all((np.abs(part - np.rint(part)) < np.minimum(PRECISION * part, 0.01)).all() for part in parts):
            return 10.0**-decimals
    return 0.0


def rounding_errors(values: np.ndarray) -> np.ndarray:
    """How far each value may be off, if all were written with a few decimals or a few significant digits."""
    decades = 10 ** np.floor(np.log10(values))
    in_digits = decades * rounding_grid(values / decades) / 2
    return np.maximum(np.maximum(PRECISION * values, in_digits), rounding_grid(values) / 2)


def wholeness(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """For each value, minus the log of the chance that it is within its error of a whole number; -inf if it is not."""
    return np.where(np.abs(values - np.rint(values)) <= errors, -np.log(np.minimum(2 * errors, 1)), -np.inf)


def lowest_values(table: sparse.spmatrix) -> np.ndarray:
    """Samples x `LOOKED_AT`: each sample's smallest distinct values in order, then NaN."""
    by_sample = table.tocsc()
    lowest = np.full((table.shape[1], LOOKED_AT), np.nan)
    for row, sample in zip(lowest, np.split(by_sample.data, by_sample.indptr[1:-1]), strict=True):
        distinct = np.unique(sample)[:LOOKED_AT]
        row[: len(distinct)] = distinct
    return lowest


def rounding_steps(table: sparse.csr_matrix) -> np.ndarray:
    """Samples: the coarsest step that its values may have been rounded to, even before a rescaling; 0 in counts."""
    if is_whole(table.data):
        return np.zeros(table.shape[1])
    values = lowest_values(table)
    unproved = np.maximum(rounding_grid(table.data), np.nan_to_num(values[:, 0]) / MOST_READS)
    return np.fmax(proved_steps(values), unproved)


def proved_steps(values: np.ndarray) -> np.ndarray:
    """`find_steps` for values whose only errors are those of how they were written."""
    errors, filled = values.copy(), np.isfinite(values)
    errors[filled] = rounding_errors(values[filled])
    return find_steps(values, errors)


def find_steps(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """The largest step of which each sample's values are provably multiples.

    If the smallest value v stands for k steps, the step lies in [a, b] = (v -+ e) / k. The next value then stands for
    a whole number m in the window [(v - e) / b, (v + e) / a], and each such m narrows [a, b]. An unrelated value
    finds an m with a chance equal to the window's width w, so a step is proved once -sum(log w) passes `SURE`.

    Parameters
    ----------
    values, errors
        Samples x values, as `lowest_values` gives them, and how far each may be off.

    Returns
    -------
    Samples: the step, or NaN.
    """
    under, over = values - errors, values + errors
    sample, reads = np.nonzero(values[:, :1] > 2 * errors[:, :1] * np.arange(1, MOST_READS + 1))
    low, high = under[sample, 0] / (reads + 1), over[sample, 0] / (reads + 1)
    low, evidence = np.maximum(low, 2 * errors[sample, 0]), np.zeros(len(sample))  # anything fits a finer step
    for column in range(1, values.shape[1]):
        fewest, most = under[sample, column] / high, over[sample, column] / low
        telling = most - fewest < 2  # a wider window would only multiply the candidates
        choices = np.where(telling, np.floor(most) - np.ceil(fewest) + 1, 1).astype(np.intp)
        evidence = evidence - np.log(np.where(telling, most - fewest, 1))
        old = np.repeat(np.arange(len(sample)), choices)
        multiple = np.where(telling, np.ceil(fewest), np.nan)[old] + (np.diff(old, prepend=-1) == 0)
        sample, evidence = sample[old], evidence[old]
        low = np.fmax(low[old], under[sample, column] / multiple)
        high = np.fmin(high[old], over[sample, column] / multiple)
    steps, proved = np.full(len(values), np.nan), evidence > SURE
    np.fmax.at(steps, sample[proved], (low + high)[proved] / 2)
    return steps
