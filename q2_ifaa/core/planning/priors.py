"""How a term's true effects may be spread over its features, and how well each such prior fits their z values.

A feature's z is normal around its *true z*, with a variance of 1. Both are held on grids, so the cost hardly grows with
the number of features, and nothing is iterated or drawn at random.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

SEEN = np.linspace(-12, 12, 121)  # a z beyond these is taken to be off by as much as one at the end
TRUE = 2 * np.sinh(np.linspace(-2.8, 2.8, 113))  # finest near 0, where effects show only in a much larger study
DENSITY = np.exp(-0.5 * (SEEN[:, None] - TRUE) ** 2)

N_PRIORS = 1024  # and the mirror image of each, so that no figure depends on a baseline
STRONG_SHARES = (1e-4, 1)  # from a higher floor, the luckiest of thousands of unchanged features would seem real
STRONG_WIDTHS = (2, 10)
WEAK_WIDTHS = (0.4, 3)
NO_WEAK = 0.2  # of the priors; without them the range of a large study's findings could not start at 0
STRAY = 1e-6  # every prior's density anywhere, so that none can deny a lone large effect


@dataclass(frozen=True)
class Priors:
    mass: np.ndarray  # priors x `TRUE`
    marginal: np.ndarray  # priors x `SEEN`: the density of a z, up to a factor
    log_marginal: np.ndarray

    def weights(self, counts: np.ndarray) -> np.ndarray:
        """The posterior probability of each prior, given the `counts` of z values at `SEEN`."""
        return special.softmax(self.log_marginal @ counts)

    def means(self, values: np.ndarray) -> np.ndarray:
        """Priors x `SEEN`: the posterior mean of `values`, which run over `TRUE` or over `SEEN` x `TRUE`."""
        return self.mass @ (DENSITY * values).T / self.marginal

    def posterior(self, weights: np.ndarray) -> np.ndarray:
        """`SEEN` x `TRUE`: the probability of each true z, given a z, averaged over the priors."""
        return (weights[:, None] / self.marginal).T @ self.mass * DENSITY


@cache
def priors() -> Priors:
    """In each, a share of the features have strong effects, and the others have weak ones or none.

    Both kinds are half-normal on either side of 0, and the same share of both are rises. That share is spread evenly
    over the priors, and the other three numbers evenly in logs.
    """
    share, strong_width, weak_width, lean, any_weak = evenly_spread(N_PRIORS, 5)[:, :, None]
    edges = np.concatenate([[-np.inf], (TRUE[1:] + TRUE[:-1]) / 2, [np.inf]])

    def between(ends: tuple[float, float], place: np.ndarray) -> np.ndarray:
        return ends[0] * (ends[1] / ends[0]) ** place

    def half_normals(width: np.ndarray) -> np.ndarray:
        return np.diff(special.ndtr(edges / width), axis=1) * (1 + np.sign(TRUE) * lean)

    weak = np.where(any_weak > NO_WEAK, half_normals(between(WEAK_WIDTHS, weak_width)), np.abs(TRUE) < 1e-9)
    share = between(STRONG_SHARES, share)
    mass = share * half_normals(between(STRONG_WIDTHS, strong_width)) + (1 - share) * weak + STRAY * np.gradient(TRUE)
    mass = np.vstack([mass, mass[:, ::-1]]) / np.tile(mass.sum(axis=1), 2)[:, None]
    marginal = mass @ DENSITY.T
    return Priors(mass, marginal, np.log(marginal))


def evenly_spread(n: int, dimensions: int) -> np.ndarray:
    """Dimensions x `n` points that fill the unit cube: Richtmyer's sequence. scipy.stats is slow to import."""
    return (0.5 + np.outer(np.sqrt([2, 3, 5, 7, 11][:dimensions]), np.arange(1, n + 1))) % 1


def counts_of(z: np.ndarray) -> np.ndarray:
    """At `SEEN`. Each z is shared between its two neighbours, so that the counts move smoothly. NaN is passed over."""
    place = np.interp(z[np.isfinite(z)], SEEN, np.arange(len(SEEN)))
    below = np.minimum(place.astype(int), len(SEEN) - 2)
    return np.bincount(below, 1 - (place - below), len(SEEN)) + np.bincount(below + 1, place - below, len(SEEN))
