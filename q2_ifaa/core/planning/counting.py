"""How many findings a study of another size will have."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from ..datatypes import Coefficients
from ..deviates import signed_z
from ..effects import NULL_FROM
from ..record import finds_set_a
from .priors import DENSITY, SEEN, TRUE, counts_of, evenly_spread, priors
from .replication import by_term
from .requests import checked_sizes, pilot_size

# Features move together, so a run's z values may all be wide, narrow or to one side by luck. Without these two, the
# 80% range misses about as often as it holds.
MOST_INDEPENDENT = 50  # however many features there are, they tell of their prior no more than this many would alone
SHARED_LUCK = 0.25  # the standard deviation of the log of a factor that all of a new study's effects share
SPENT = 4  # subjects that go on the model and on Student's tails; without it, small pilots forecast too little

N_STUDIES, N_FACTORS, N_CUTOFFS = 909, 9, 80
RANGE = (0.1, 0.9)


def forecast(result: Coefficients, sizes: Sequence[int]) -> pd.DataFrame:
    """A row for each term and size. In a result of `ranks`, only the table's own features are counted."""
    size, sizes, rate = pilot_size(result), checked_sizes(sizes), result.run["error_rate"]
    if finds_set_a(result.run):
        raise ValueError(
            "The findings of `published` are set A, whose size cannot be forecast. Run `estimate` on the same study, "
            "and give its coefficients."
        )
    z, rows = signed_z(result.table), []
    for term, where, features in by_term(result.table):
        counts = counts_of(z[where][features])
        spreads = true_spreads(counts) * np.rint(counts.sum())
        for n in sizes:
            found = count_findings(spreads, (n - SPENT) / (size - SPENT), rate["method"], rate["level"])
            median, low, high = np.quantile(found, [0.5, *RANGE], method="nearest").astype(int)
            rows.append((term, n, median, low, high, (found == 0).mean()))
    return pd.DataFrame(rows, columns=["term", "n", "findings", "findings_low", "findings_high", "chance_of_none"])


def true_spreads(counts: np.ndarray) -> np.ndarray:
    """Possible studies x `TRUE`: the share of these features at each true z, each under a prior that may be theirs."""
    every, counts = priors(), counts if counts @ SEEN > 0 else counts[::-1]  # the same whichever is the baseline
    weights = every.weights(counts / (1 + counts.sum() / MOST_INDEPENDENT))
    drawn = np.searchsorted(weights.cumsum(), (np.arange(N_STUDIES) + 0.5) / N_STUDIES)
    return every.mass[drawn] * (counts / every.marginal[drawn] @ DENSITY) / max(counts.sum(), 1)


def count_findings(features: np.ndarray, growth: float, method: str, level: float) -> np.ndarray:
    """The findings of each possible study, which has `features` at each true z, once those grow by sqrt(`growth`).

    The number of p values under a cutoff is binomial, and each study lies at one quantile of it for all cutoffs.
    """
    if not (m := round(features[0].sum())):
        return np.zeros(len(features))
    strictest = level / m / ((1 / np.arange(1, m + 1)).sum() if method == "BY" else 1)
    cutoffs = np.append(np.geomspace(strictest, level, N_CUTOFFS), NULL_FROM)
    factors = np.exp(SHARED_LUCK * special.ndtri((np.arange(N_FACTORS) + 0.5) / N_FACTORS))
    shares, edges = np.empty((len(features), len(cutoffs))), special.ndtri(cutoffs / 2)
    for i, factor in enumerate(factors):
        true = TRUE[:, None] * np.sqrt(growth) * factor
        shares[i::N_FACTORS] = features[i::N_FACTORS] @ (special.ndtr(edges + true) + special.ndtr(edges - true)) / m
    unchanged = np.minimum((1 + m * (1 - shares[:, -1:])) / (m * (1 - NULL_FROM)), 1)
    shares, cutoffs, luck = shares[:, :-1].clip(0, 1), cutoffs[:-1], special.ndtri(evenly_spread(len(features), 1).T)
    under = np.rint(m * shares + luck * np.sqrt(m * shares * (1 - shares))).clip(0, m)

    def step_up(allowed: np.ndarray | float) -> np.ndarray:
        return np.where(cutoffs <= allowed * (1 + 1e-9), under, 0).max(axis=1)

    if method in ("holm", "none"):
        return step_up(level / (m + 1 - under) if method == "holm" else level)
    found = step_up(strictest * under)
    return step_up(strictest * under / unchanged) * (found > 0) if method == "storey" else found
