"""A table's values on the scale that a run measured its changes on."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .datatypes import FEATURE_RANK, Coefficients, Table
from .reads import without_pseudocount
from .record import AnyRun, settings_of
from .study import check_origin, counted, quoted

MANY_FRACTIONS = 0.05  # of the values; any scaling puts a few single reads under 1
NO_UNIT = (
    "This result is from an earlier release, which did not record the unit of a `load` that only some samples have. So "
    "the values are absolute amounts only up to one factor that all samples share. Run the analysis again to have them "
    "in the load's unit."
)


def on_run_scale(table: Table, coefficients: Coefficients[AnyRun]) -> tuple[Table, list[str]]:
    """The table with each value y_ki as c y_ki / exp(offset_i), and what its user must be told.

    The offsets are the run's log sampling fractions. With a load they are in its unit, and c = 1. Otherwise c =
    exp(mean offset), so that the samples' totals keep their geometric mean. A sample without an offset is left out.
    """
    run, rows = coefficients.run, coefficients.table
    if run["action"] == "combine":
        raise ValueError(
            "These coefficients were pooled by `combine`, and hold nothing on single samples. Give one cohort's own "
            "coefficients with its table."
        )
    if run["settings"].get("one_at_a_time"):
        raise ValueError(
            "These coefficients come from `one_at_a_time`, where each column's model has a scale of its own. Run "
            "`estimate` on the column that you want to plot."
        )
    features = rows["feature_id"][rows["rank"] == FEATURE_RANK] if "ranks" in run else rows["feature_id"]
    given, table = table, check_origin(table, run, () if "sets" in run else features)
    recorded = dict(zip(run["samples"]["ids"], run["samples"]["offsets"], strict=True))
    offsets = np.array([recorded.get(name) for name in table.sample_ids], dtype=float)
    known, anchor = np.isfinite(offsets), run["model"]["anchor"]
    in_unit = run["offers"]["load_unit"]
    factors = np.exp((0 if in_unit else offsets[known].mean()) - offsets[known])
    values, settings = table.values[:, known], settings_of(run)
    if settings.table_kind != "counts" and (settings.match_depth or settings.test_presence):
        values = without_pseudocount(values)[0]
    values = sparse.csr_matrix(values @ sparse.diags(factors))
    names, emptied = np.array(table.feature_ids, dtype=object), _sizes(table) == 0
    emptied &= _sizes(given) > 0

    ids = np.array(table.sample_ids, dtype=object)
    messages = [NO_UNIT] if anchor == "partial_load" and not in_unit else []
    if not known.all():
        messages.append(
            f"The result lacks {counted((~known).sum(), 'sample')} of the table: {quoted(ids[~known])}. The run gave "
            "them no scale, as it left them out or saw no reference in them."
        )
    if emptied.any():
        messages.append(
            f"The result lacks {counted(emptied.sum(), 'row')} of the table: {quoted(names[emptied], 3)}. They are "
            "totals of other rows, and the run left them out so that no read counts twice."
        )
    if (reduced := ~emptied & _lost_reads(given, table)).any():
        messages.append(
            f"Of {counted(reduced.sum(), 'coarser row')} ({quoted(names[reduced], 3)}), the result holds only the "
            "reads that no finer row does, as the run did."
        )
    if (share := np.mean(values.data < 1)) > MANY_FRACTIONS:
        messages.append(
            f"{share:.0%} of the values that are not zero are under 1. Actions that need counts, such as QIIME 2's "
            "alpha diversity, cut values down to whole numbers, and would take those for absent. Give such actions "
            "the original counts."
        )
    return Table(values[~emptied], names[~emptied].tolist(), ids[known].tolist()), messages


def _sizes(table: Table) -> np.ndarray:
    return table.values.getnnz(axis=1)


def _lost_reads(given: Table, read: Table) -> np.ndarray:
    """Features, bool: those that the run changed, unless it changed all, as it does to undo a transform."""
    changed = (given.values != read.values).getnnz(axis=1) > 0
    return changed & (~changed & (_sizes(given) > 0)).any()
