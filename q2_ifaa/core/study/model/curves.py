"""`smooth`: numeric columns as natural cubic splines."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...record import Refusal, Remark, Without
from ..aligned import Column
from ..wording import listed

MOST_KNOTS = 7  # each is a term to read and a test to pay for
AT_EACH_END = 5  # samples at or beyond each outer knot: a knot at a lone extreme would report that sample's noise
SMEARS = (
    "A curve spreads a sudden change over the knots beside it, so a finding can appear before its cause. For an event "
    "such as the start of a drug, test a column that says which samples came after it."
)


def set_curves(
    columns: Sequence[Column], names: Collection[str], interactions: Sequence[tuple[str, str]]
) -> tuple[list[Column], list[Remark]]:
    """Give knots to the columns with these `names`, and say where they lie."""
    found, remarks = {column.name: column for column in columns}, []
    for name in sorted(names):
        column = found[name]
        if column.levels:
            raise Refusal(
                f"`smooth` names {name!r}, which is categorical, and a curve needs numbers. Take it out of `smooth`, "
                "or give it as a numeric column that is not named in `categorical`.",
                {"smooth": Without([name])},
            )
        others = [found[other] for pair in interactions if name in pair for other in pair if other != name]
        if knots := place_knots(column.values, max([1, *(len(other.levels) for other in others)])):
            origin = max(knots[0], _common_start(column.values, others))
            if 2 * origin <= knots[0] + knots[1]:  # or the first term would span next to nothing
                knots = (origin, *knots[1:])
            found[name] = column = replace(column, knots=knots, origin=origin)
            where = listed(map(column.label, knots), MOST_KNOTS)
            reported = column.tested or others
            message = f"Column {name!r} is fitted as a curve: a natural spline with knots at {where}."
            if origin > knots[0] and column.tested:
                message += f" Not every group has samples before {column.label(origin)}, so that is its default start."
            remarks.append(Remark(f"{message} {SMEARS}" if reported else message))
        else:
            remarks.append(Remark(f"Column {name!r} has only two values, so its curve is a straight line."))
    return list(found.values()), remarks


def _common_start(values: np.ndarray, others: Sequence[Column]) -> float:
    """The first value from which every group with a course of its own has samples; -inf if there is none such."""
    groups = (values[other.values == level] for other in others for level in range(len(other.levels)))
    courses = [group for group in groups if len(np.unique(group)) > 2]
    start = max((course.min() for course in courses), default=-np.inf)
    return float(start) if all(start < course.max() for course in courses) else -np.inf


def place_knots(values: np.ndarray, n_curves: int = 1) -> tuple[float, ...]:
    """Some of the `values`, at even quantiles; none if there are only two.

    With n samples for each curve there are 2 n^(1/5) knots, rounded down, and at least 3. That is about Harrell's
    (2015) advice: 4 from 32 samples on, and 5 from 98. Where ties make knots coincide, each value counts once.
    """
    wanted = int(np.clip(2 * (len(values) / n_curves) ** 0.2, 3, MOST_KNOTS))
    ordered, beyond = np.sort(values), min(AT_EACH_END - 1, len(values) // 10)
    inner = ordered[beyond : len(values) - beyond]
    distinct = np.unique(inner if len(np.unique(inner)) > 2 else values)
    for pool in (inner, distinct):
        knots = np.unique(pool[np.rint(np.linspace(0, len(pool) - 1, wanted)).astype(int)])
        if len(knots) == min(wanted, len(distinct)):
            break
    return tuple(knots.tolist()) if len(knots) > 2 else ()


def spline_basis(knots: Sequence[float], values: np.ndarray) -> np.ndarray:
    """Values x knots: B such that f(x) = sum_j B_j(x) f(knot_j) for every natural cubic spline f with these knots.

    Such a spline is cubic between knots, has two continuous derivatives, and is straight beyond the outer ones.
    """
    spline, inside = _splines(tuple(knots)), np.clip(values, knots[0], knots[-1])
    return spline(inside) + spline(inside, 1) * (values - inside)[:, None]


def polynomial_contrasts(knots: Sequence[float], values: np.ndarray) -> np.ndarray:
    """Degrees x knots: weights w with sum_j w_j f(knot_j) proportional to sum_i P(x_i) f(x_i), over the samples.

    The P are the orthogonal polynomials of degree 1 to one less than the number of knots. Each row's positive weights
    sum to 1, as those of a pair do.
    """
    polynomials = np.linalg.qr(np.vander((values - values.mean()) / values.std(), len(knots), increasing=True))[0]
    weights = polynomials[:, 1:].T @ spline_basis(knots, values)
    weights *= np.sign(weights[:, -1:])  # the factorisation's own signs depend on the order of the samples
    return 2 * weights / np.abs(weights).sum(axis=1, keepdims=True)


@lru_cache
def _splines(knots: tuple[float, ...]) -> Callable[..., np.ndarray]:
    from scipy.interpolate import CubicSpline  # slow to import, and most runs have no curve

    return CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
