"""What each row of a result will show in new samples of the same population."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import special

from ..datatypes import FEATURE_RANK, Coefficients
from ..deviates import signed_deviate, signed_z
from ..plans import CONFIRMED_AT, PROBABLY
from .priors import SEEN, TRUE, counts_of, priors
from .requests import FEWEST_PLANNED, pilot_size, rounded_up

GROWTHS = np.geomspace(0.01, 100, 161)  # a new study's size over this one's; `TRUE` is too coarse for a larger one


def with_expectations(result: Coefficients) -> Coefficients:
    """With the columns `lfc_expected` and `replication_chance`: posterior means, by empirical Bayes within each term.

    Taxa take the priors of their features, so that rows which are one test get one answer.
    """
    rows = result.table
    z, lfc, se = signed_z(rows), rows["lfc"].to_numpy(), rows["se"].to_numpy()
    presence = signed_deviate(rows["p_presence"].to_numpy(), rows["presence_change"].to_numpy())
    expected, chance = np.full((2, len(rows)), np.nan)
    for _, where, teachers in by_term(rows):
        weights = priors().weights(counts_of(z[where][teachers]))
        chance[where] = np.interp(z[where], SEEN, weights @ _chances())
        expected[where] = expected_lfc(lfc[where], se[where], presence[where], teachers)
    return replace(result, table=rows.assign(lfc_expected=expected, replication_chance=chance))


def expected_lfc(lfc: np.ndarray, se: np.ndarray, z_presence: np.ndarray, teachers: np.ndarray) -> np.ndarray:
    """The posterior mean of each `lfc`, held between 0 and itself. The prior is learnt from the `teachers` (bool).

    Presence is a second witness of a change, and without it findings that lean on both would be shrunk too far. So
    t = lfc / se is drawn towards g u, where u is the shrunken z of presence, and g the slope of t on u.
    """
    t, witness = lfc / np.where(se > 0, se, np.nan), np.nan_to_num(_shrunk(z_presence, teachers))
    known = teachers & np.isfinite(t)
    centre = witness * np.clip(t[known] @ witness[known] / (witness[known] @ witness[known] + 1), 0, 1)
    mean = se * (centre + _shrunk(t - centre, teachers))
    return np.where(lfc == 0, 0, np.clip(mean, np.minimum(lfc, 0), np.maximum(lfc, 0)))


def confirmation_sizes(result: Coefficients) -> pd.DataFrame:
    """For each finding and lead, the smallest size at which its chance of being confirmed reaches `PROBABLY`.

    `n_if_real` is the same, given that the true change has its sign.
    """
    size, rows = pilot_size(result), result.table
    z, (now, *growths) = signed_z(rows), np.full((3, len(rows)), np.nan)
    listed = (rows["significant"] | (rows["p"] <= CONFIRMED_AT)).to_numpy() & np.isfinite(z)
    confirms = _confirms(np.outer(TRUE, np.sqrt(GROWTHS)))
    for _, where, teachers in by_term(rows):
        weights, own = priors().weights(counts_of(z[where][teachers])), where[listed[where]]
        now[own], posterior = np.interp(z[own], SEEN, weights @ _chances()), priors().posterior(weights)
        along = np.where(SEEN[:, None] > 0, posterior, posterior[:, ::-1])
        for growth, given in zip(growths, (along, along * (TRUE > 1e-9)), strict=True):
            chances = given @ confirms / given.sum(axis=1, keepdims=True)
            enough = np.column_stack([np.interp(z[own], SEEN, column) for column in chances.T]) >= PROBABLY
            growth[own] = np.where(enough.any(axis=1), GROWTHS[enough.argmax(axis=1)], np.nan)
    n, n_if_real = rounded_up(np.maximum(size * np.array(growths), FEWEST_PLANNED))
    sizes = rows[["feature_id", "term", "p", "significant"]]
    sizes = sizes.assign(sign=np.sign(z), replication_chance=now, n=n, n_if_real=n_if_real)[listed]
    return sizes.astype({"sign": int}).sort_values(["term", "p", "feature_id"], ignore_index=True)


def by_term(rows: pd.DataFrame) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each term, the positions of its rows, and which of those are the table's own features."""
    features = rows["rank"].to_numpy() == FEATURE_RANK if "rank" in rows else np.ones(len(rows), dtype=bool)
    codes, terms = pd.factorize(rows["term"])
    positions = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return ((term, where, features[where]) for term, where in zip(terms, positions, strict=True))


def _confirms(true: np.ndarray) -> np.ndarray:
    """The chance that a rise is confirmed, where its true z is this."""
    return special.ndtr(true + special.ndtri(CONFIRMED_AT / 2))


def _shrunk(z: np.ndarray, teachers: np.ndarray) -> np.ndarray:
    return z - np.interp(z, SEEN, SEEN - priors().weights(counts_of(z[teachers])) @ _true_means())


@cache
def _chances() -> np.ndarray:
    return priors().means(_confirms(np.outer(np.sign(SEEN), TRUE)))


@cache
def _true_means() -> np.ndarray:
    return priors().means(TRUE)
