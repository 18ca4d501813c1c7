"""Coefficients as one table of log fold changes, features by terms, and what leaving out its gaps costs."""

import numpy as np
import pandas as pd

from q2_ifaa.actions.framework import warn
from q2_ifaa.core.datatypes import Coefficients
from q2_ifaa.types.tables import term_names


def by_term(coefficients: Coefficients, column: str, terms: list[str] | None) -> pd.DataFrame:
    """One column of the coefficients, as features by the chosen terms."""
    from q2_ifaa.core.study import nearest

    known = term_names(coefficients.run)
    for term in terms or ():
        if term not in known:
            raise ValueError(f"`terms` names {term!r}, but the coefficients have no such term. {nearest(term, known)}")
    wide = coefficients.table.pivot(index="feature_id", columns="term", values=column)
    return wide[list(dict.fromkeys(terms or known))]


def complete_rows(lfc: pd.DataFrame, significant: pd.DataFrame) -> pd.DataFrame:
    """The features with an estimate for every term. Warns if that loses an estimate or a finding."""
    from q2_ifaa.core.study import listed

    estimated, found = np.isfinite(lfc), significant.any(axis=1)
    kept = estimated.all(axis=1)
    sizes = listed(f"{size:,} for {term!r}" for term, size in estimated.sum().sort_values(kind="stable").items())
    cure = "Turn `drop_missing` off to keep them with empty cells"
    cure += f", or choose fewer `terms`. Features with an estimate: {sizes}." if lfc.shape[1] > 1 else "."
    if not kept.any():
        raise ValueError(f"No feature has an estimate for every term; the coefficients' notes say why. {cure}")
    if (~kept & (found | estimated.any(axis=1))).any():
        with_finding = f", and {(kept & found).sum():,} of the {found.sum():,} with a finding" if found.any() else ""
        warn(
            f"The differentials keep {kept.sum():,} of the {len(lfc):,} features{with_finding}. The others lack a fold "
            f"change for some term, as when a feature is rare or absent from a group. {cure}"
        )
    elif not kept.all():  # as under the prevalence cutoff in nearly every run: no cause for a warning
        print(f"Left out {(~kept).sum():,} of {len(lfc):,} features, which have neither an estimate nor a finding.")
    return lfc[kept]
