"""Logs and roots of abundances: undone where that is exact, and pointed out where it is not.

An inverse is right if it gives whole numbers, or shares of one total, or in each sample multiples of one read.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...datatypes import Table
from ..remarks import Remark
from .values import sort_order

Inverse = Callable[[np.ndarray], np.ndarray]
Bounds = tuple[np.ndarray, np.ndarray]  # values, and how far rounding may have moved each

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
SAMPLES_TRIED, VALUES_TRIED = 12, 40  # and of each its smallest distinct values, which rounding blurs least
MOST_READS = 20  # that a sample's smallest value is taken to stand for
SURE = 12.0  # minus the log of the chance that unrelated values fit so well
TELLING = 0.2  # a value that is less certain than this many reads says nothing
PRECISION = 5e-7  # of single floats, and of R's seven digits
HIGHEST_LOG = 40  # 10^12, in base 2
USUAL_TOTALS = np.array([1, 100, 1e3, 1e4, 1e5, 1e6])
SUM_ROUNDING = 1e-4  # tight enough to tell an arcsine from a plain square root
FILTERED, FILTERED_OF_PROPORTIONS = 0.15, 0.01  # the share of a sample that a prevalence filter may have taken
# Of 25 public tables, the logs of counts have a skewness of up to 1.7, and all but one of the tables of over 3.
# That one, of gene families, has 1.8; so values under 1, which are more often proportions than logs, get less room.
MOST_SKEW, MOST_SKEW_OF_PROPORTIONS = 2.0, 1.25
FEWEST_FEATURES = 20  # for skewness to tell


def untransformed(table: Table) -> tuple[Table, list[Remark]]:
    """The table on the scale of abundances. The outcome does not depend on the order of rows or columns."""
    values = table.values
    if _whole(values.data):
        return table, _doubts(values)
    samples = _probes(table)
    with np.errstate(all="ignore"):
        found = _find_inverse(samples)
        if found is None or not np.isfinite(data := INVERSES[found](values.data)).all():
            return table, [] if _multiples(samples, np.positive) else _doubts(values)
    if counts := _counts(samples, INVERSES[found]):
        data = np.rint(data)
    restored = sparse.csr_matrix((data, values.indices.copy(), values.indptr.copy()), shape=values.shape)
    restored.eliminate_zeros()
    message = (
        f"The table's values are {found}, where x are {'counts' if counts else 'relative or scaled abundances'}. "
        "That was undone before the analysis, so the fold changes are those of x."
    )
    return replace(table, values=restored), [Remark(message)]


def _find_inverse(samples: list[Bounds]) -> str | None:
    """By the surest sign first. Values that show a sign as they are were not transformed."""
    for fits in (_shares, _counts, _most_shares, _multiples):
        if fits(samples, np.positive):
            break
        for name, inverse in INVERSES.items():
            if fits(samples, inverse):
                return name
    return None


def _counts(samples: list[Bounds], inverse: Inverse) -> bool:
    values, errors = (np.concatenate(parts) for parts in zip(*samples, strict=True))
    values, first = np.unique(values, return_index=True)
    x, slack = _undone((values, errors[first]), inverse)
    return bool(x.min() > 0.5 and _evidence(x, slack) > SURE)


def _shares(samples: list[Bounds], inverse: Inverse) -> bool:
    """Totals of 1, 100 or a million."""
    return bool(np.abs(_totals(samples, inverse)[1] - 1).max() < SUM_ROUNDING)


def _most_shares(samples: list[Bounds], inverse: Inverse) -> bool:
    """The same less some rare features. Proportions get less room, as a wrong inverse bends them little."""
    whole, shares = _totals(samples, inverse)
    least = 1 - (FILTERED_OF_PROPORTIONS if whole == 1 else FILTERED)
    return bool(shares.max() < 1 + FILTERED_OF_PROPORTIONS and np.quantile(shares, 0.25) > least)


def _totals(samples: list[Bounds], inverse: Inverse) -> tuple[float, np.ndarray]:
    """The nearest of the usual totals, and each sample's share of it."""
    totals = np.array([inverse(values).sum() for values, _ in samples])
    whole = USUAL_TOTALS[np.abs(np.log(np.median(totals) / USUAL_TOTALS)).argmin()]
    return whole, totals / whole


def _multiples(samples: list[Bounds], inverse: Inverse) -> bool:
    """In most samples; the others have too few values to tell."""
    reads, fitting = np.arange(1, MOST_READS + 1)[:, None], 0
    for values, errors in samples:
        values, first = np.unique(values, return_index=True)
        x, slack = _undone((values[:VALUES_TRIED], errors[first[:VALUES_TRIED]]), inverse)
        ratios, ratio_slack = x[1:] / x[0], (slack[1:] + slack[0] * x[1:] / x[0]) / x[0]
        fitting += _evidence(reads * ratios, reads * ratio_slack).max() > SURE
    return 2 * fitting > len(samples)


def _undone(sample: Bounds, inverse: Inverse) -> Bounds:
    values, errors = sample
    return inverse(values), np.abs(inverse(values + errors) - inverse(values))


def _evidence(x: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Minus the log of the chance that `x`, along its last axis, are all so close to whole numbers; 0 if one is not."""
    telling = slack < TELLING
    wrong = ~np.isfinite(x) | (telling & (np.abs(x - np.rint(x)) > 1.01 * slack))
    return np.where(wrong.any(axis=-1), 0, -np.log(np.where(telling, 2 * slack, 1)).sum(axis=-1))


def _probes(table: Table) -> list[Bounds]:
    """The non-zero values of a few samples, spread over the sorted ids."""
    order = sort_order(table.sample_ids)
    chosen = table.values[:, order[:: -(-len(order) // SAMPLES_TRIED)]].tocsc()
    errors = _rounding(chosen.data)
    parts = (np.split(array, chosen.indptr[1:-1]) for array in (chosen.data, errors))
    return [sample for sample in zip(*parts, strict=True) if len(sample[0])] or [(np.ones(1), np.ones(1))]


def _rounding(values: np.ndarray) -> np.ndarray:
    """How far each value may be off, if all were written with a few decimals or a few significant digits."""
    errors = PRECISION * values
    for scale, most in ((np.ones(len(values)), 12), (10 ** np.floor(np.log10(values)), 6)):
        for step in (scale / 10**digits for digits in range(most + 1)):
            if (np.abs(values / step - np.rint(values / step)) < 1e-3).all():
                errors = np.maximum(errors, step / 2)
                break
    return errors


def _whole(values: np.ndarray) -> bool:
    return all((part == np.rint(part)).all() for part in (values[:1000], values))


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
