"""Cohorts whose effects run against the others', as they do when groups were swapped or a term was mapped backwards."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..study import counted, quoted

CLEAR = 2.5  # the z at which the other cohorts together give a feature a direction
STRONGEST = 3.0  # a larger z counts as this, so that one or two features cannot speak for a cohort
# Both are needed: few features can be far on the wrong side by chance, and many that move together a little.
FAR_IN_ALL, FAR_EACH = 3.0, 0.5


def on_opposed(z: np.ndarray, cohorts: pd.Index, term: str) -> Iterator[str]:
    """A warning, if any cohort runs against the rest in this term. `z` is features x cohorts, and NaN if untested.

    The most contrary cohort is set aside before the next is judged, or it would make the others look contrary too.
    """
    rest, opposed, figures = np.flatnonzero(np.isfinite(z).any(axis=0)).tolist(), [], ""
    while len(rest) > 1:
        along = {j: _along(z[:, j], z[:, [other for other in rest if other != j]]) for j in rest}
        contrary = [j for j in rest if len(along[j]) and along[j].mean() < -FAR_EACH]
        scores = {j: along[j].sum() / np.sqrt(len(along[j])) for j in contrary}
        worst = min(scores, key=scores.__getitem__, default=None)
        if worst is None or scores[worst] >= -FAR_IN_ALL:
            break
        figures = figures or (
            f"of the {counted(len(along[worst]), 'feature')} that stand out in the others, "
            f"{(along[worst] < 0).sum():,} go the other way in {cohorts[worst]!r}"
        )
        rest.remove(worst)
        opposed.append(worst)
    if opposed:
        yield (
            f"For {term!r}, the effects in {quoted(cohorts[sorted(opposed)])} run against those in "
            f"{quoted(cohorts[rest])}: {figures}. Pooled, they cancel, and real findings are lost. Check which group "
            "is which in each cohort's metadata, and the signs in any `term_map`."
        )


def _along(own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """A cohort's z in the direction of the others' Stouffer sum, for the features in which that is clear.

    Both are taken from their medians. Rightly labelled cohorts can lean opposite ways as a whole, as richness does.
    """
    n_others = np.isfinite(others).sum(axis=1)
    both = np.isfinite(own) & (n_others > 0)
    if not both.any():
        return own[both]
    ours, theirs = (z - np.median(z) for z in (own[both], np.nansum(others[both], axis=1) / np.sqrt(n_others[both])))
    return (np.sign(theirs) * np.clip(ours, -STRONGEST, STRONGEST))[np.abs(theirs) > CLEAR]
