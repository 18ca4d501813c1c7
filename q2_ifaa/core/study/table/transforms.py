"""Logs and roots of abundances: undone where that is exact, and pointed out where it is not.

An inverse is proved if it gives whole numbers, or shares of one total, or in each sample multiples of one read.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...datatypes import Table
from ...record import Remark
from .steps import SURE, find_steps, is_whole, lowest_values, rounding_errors, wholeness
from .values import sort_order

Inverse = Callable[[np.ndarray], np.ndarray]

# Where two fit, the first is right: a square of whole numbers is whole too.
INVERSES: dict[str, Inverse] = {
    "log2(x) + 1": lambda y: np.where(y > 0.99, np.exp2(y - 1), np.nan),  # vegan's decostand
    "log2(x + 1)": lambda y: np.expm1(y * np.log(2)),
    "ln(x + 1)": np.expm1,
    "log10(x + 1)": lambda y: np.expm1(y * np.log(10)),
    "the square root of x": np.square,
    "the cube root of x": lambda y: y**3,
    "the fourth root of x": lambda y: y**4,
    "the arcsine of the square root of x": lambda y: np.where(y < 1.571, np.sin(y) ** 2, np.nan),
    "asinh(x)": np.sinh,
}
SAMPLES_TRIED = 12  # more only take time
SUM_ROUNDING = 1e-4  # by which shares may miss their total; without it, those of a rounded profile prove nothing
HIGHEST_LOG = 40  # 10^12, in base 2
# Of 25 public tables, the logs of counts have a skewness of up to 1.7, and all but one of the tables of over 3.
# That one, of gene families, has 1.8; so values under 1, which are more often proportions than logs, get less room.
MOST_SKEW, MOST_SKEW_OF_PROPORTIONS = 2.0, 1.25
FEWEST_FEATURES = 20  # for skewness to tell


def untransformed(table: Table) -> tuple[Table, list[Remark]]:
    """The table on the scale of abundances. The outcome does not depend on the order of rows or columns."""
    values = table.values
    if is_whole(values.data):
        return table, _doubts(values)
    probes = _probes(table)
    with np.errstate(all="ignore"):
        if _multiples(probes, np.positive):
            return table, []
        found = None if _shares(probes, np.positive) else _find_inverse(probes)
        if found is None or not np.isfinite(data := INVERSES[found](values.data)).all():
            return table, _doubts(values)
        if counts := _counts(probes, INVERSES[found]):
            data = np.rint(data)
    restored = sparse.csr_matrix((data, values.indices.copy(), values.indptr.copy()), shape=values.shape)
    restored.eliminate_zeros()
    message = (
        f"The table's values are {found}, where x are {'counts' if counts else 'relative or scaled abundances'}. "
        "That was undone before the analysis, so the fold changes are those of x."
    )
    return replace(table, values=restored), [Remark(message)]


def _probes(table: Table) -> sparse.csc_matrix:
    """A few of the samples that are not empty, spread over the sorted ids."""
    order = sort_order(table.sample_ids)
    order = order[table.values.getnnz(axis=0)[order] > 0]
    return table.values[:, order[:: -(-len(order) // SAMPLES_TRIED)]].tocsc()


def _find_inverse(probes: sparse.csc_matrix) -> str | None:
    """By the surest sign first."""
    signs = (_shares, _counts, _multiples)
    return next((name for fits in signs for name, inverse in INVERSES.items() if fits(probes, inverse)), None)


def _counts(probes: sparse.csc_matrix, inverse: Inverse) -> bool:
    counts, errors = _undone(np.unique(probes.data), inverse)
    return bool(counts.min() > 0.5 and wholeness(counts, errors).sum() > SURE)


def _shares(probes: sparse.csc_matrix, inverse: Inverse) -> bool:
    """Whether each sample sums to one power of ten, and far more closely than it did before the inverse."""
    given, totals = (np.add.reduceat(data, probes.indptr[:-1]) for data in (probes.data, inverse(probes.data)))
    whole = 10 ** np.rint(np.log10(totals[0]))
    before, after = np.abs(given / whole - 1), np.abs(totals / whole - 1)
    closer = inverse is np.positive or np.log(before / after.max()).sum() > SURE
    return bool(after.max() < SUM_ROUNDING and closer)


def _multiples(probes: sparse.csc_matrix, inverse: Inverse) -> bool:
    """In most samples; the others have too few values to tell."""
    values = lowest_values(probes)
    errors, filled = values.copy(), np.isfinite(values)
    values[filled], errors[filled] = _undone(values[filled], inverse)
    return bool(np.isfinite(errors[filled]).all() and np.isfinite(find_steps(values, errors)).mean() > 0.5)


def _undone(values: np.ndarray, inverse: Inverse) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of each value, and how far rounding may have moved it."""
    return inverse(values), np.abs(inverse(values + rounding_errors(values)) - inverse(values))


def _doubts(values: sparse.csr_matrix) -> list[Remark]:
    data = values.data
    if values.shape[0] < FEWEST_FEATURES or data.max() > HIGHEST_LOG:
        return []
    most_skew = MOST_SKEW if data.max() > 1 else MOST_SKEW_OF_PROPORTIONS
    if data.min() == data.max():
        fact = f"Every non-zero value of the table is {data[0]:g}, as in a table of presence and absence"
    elif ((data - data.mean()) ** 3).mean() < most_skew * data.std() ** 3:
        fact = f"The table's non-zero values run from {data.min():.3g} to {data.max():.3g}, as evenly as logarithms do"
    else:
        return []
    message = (
        f"{fact}. No counts could be recovered from them, so they were used as abundances. If the table was "
        "transformed, fold changes are too small and findings may be false: use the raw counts."
    )
    return [Remark(message, "transformed_table")]
