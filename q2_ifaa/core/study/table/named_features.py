"""Features that the user names, and whether there are enough to compare."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...datatypes import Table
from ...record import Refusal
from ..wording import counted, nearest, quoted
from .totals import parent_rows

FEWEST_FEATURES = 3  # of two, neither is a majority


def feature_rows(table: Table, ids: Sequence[str], parameter: str) -> np.ndarray:
    """The sorted rows of the features that `parameter` names. Refuses an id that the table lacks."""
    if len(ids) == 0:
        return np.empty(0, dtype=np.intp)
    rows = {name: row for row, name in enumerate(table.feature_ids)}
    if unknown := [str(name) for name in ids if name not in rows]:
        others = f" Nor does it have {quoted(unknown[1:])}." if unknown[1:] else ""
        raise ValueError(
            f"`{parameter}` names {unknown[0]!r}, but the table has no such feature id.{others} "
            f"{nearest(unknown[0], rows)}"
        )
    for name in (str(name) for name in ids if table.values.indptr[rows[name]] == table.values.indptr[rows[name] + 1]):
        refuse_total(table, name, parameter)
    return np.array(sorted({rows[name] for name in ids}), dtype=np.intp)


def refuse_total(table: Table, name: str, parameter: str) -> None:
    """Refuse a feature whose reads were given to the finer rows under it."""
    children = np.flatnonzero(parent_rows(table) == table.feature_ids.index(name))
    if parts := sorted(table.feature_ids[row] for row in children):
        raise ValueError(
            f"`{parameter}` names {name!r}, which is the total of other rows ({quoted(parts, 2)}). Only the finest "
            "rows of such a table are used whole: name those, or give a table of one rank."
        )


def known_references(table: Table, ids: Sequence[str]) -> np.ndarray:
    """The rows of `reference_features`. Refuses one that none of the table's samples shows."""
    rows = feature_rows(table, ids, "reference_features")
    if absent := [table.feature_ids[row] for row in rows[np.diff(table.values.indptr)[rows] == 0]]:
        raise ValueError(
            f"A reference must be present, but {quoted(absent)} is zero in every usable sample. "
            "Name a feature that most samples show."
        )
    if len(rows) == len(table.feature_ids):
        raise ValueError(
            "`reference_features` names every feature, so none is left to test. Name only the stable ones."
        )
    return rows


def check_enough_features(table: Table, cutoff: float) -> None:
    """Refuse a table in which no majority of features could be the anchor."""
    n, seen_in = len(table.sample_ids), np.diff(table.values.indptr)
    if len(present := np.flatnonzero(seen_in)) < FEWEST_FEATURES:
        raise ValueError(
            f"The table has only {counted(len(present), 'feature')} ({quoted(table.feature_ids[i] for i in present)}), "
            "and their counts cannot tell a rise of one from a fall of the other. Use a table at a finer rank, such "
            "as genera; or test their ratio with the `ratios` action; or give a measured `load`."
        )
    if (enough := np.sort(seen_in)[-FEWEST_FEATURES]) < cutoff * n - 1e-9:
        lower = float(np.floor(1e4 * enough / n) / 1e4)
        raise Refusal(
            f"Only {(seen_in >= cutoff * n - 1e-9).sum()} of the {len(seen_in)} features are seen in at least "
            f"{cutoff:.0%} of the {n} samples, too few to compare with each other. Lower `prevalence_cutoff` to "
            f"{lower:g} or less. If few features are shared because they are very fine, collapse them to a higher "
            "rank; if they are a few broad ones, use a finer rank.",
            {"prevalence_cutoff": lower},
        )
