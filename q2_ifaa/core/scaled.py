"""A table's values on the scale that a run measured its changes on."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .datatypes import FEATURE_RANK, Coefficients, Table
from .record import AnyRun
from .study import check_origin, counted, quoted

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
    features = rows["feature_id"][rows["rank"] == FEATURE_RANK] if "ranks" in run else rows["feature_id"]
    table = check_origin(table, run, () if "sets" in run else features)
    recorded = dict(zip(run["samples"]["ids"], run["samples"]["offsets"], strict=True))
    offsets = np.array([recorded.get(name) for name in table.sample_ids], dtype=float)
    known, anchor = np.isfinite(offsets), run["model"]["anchor"]
    in_unit = run["offers"]["load_unit"]
    factors = np.exp((0 if in_unit else offsets[known].mean()) - offsets[known])
    values = sparse.csr_matrix(table.values[:, known] @ sparse.diags(factors))

    ids = np.array(table.sample_ids, dtype=object)
    messages = [NO_UNIT] if anchor == "partial_load" and not in_unit else []
    if not known.all():
        messages.append(
            f"The result lacks {counted((~known).sum(), 'sample')} of the table: {quoted(ids[~known])}. The run gave "
            "them no scale, as it left them out or saw no reference in them."
        )
    return Table(values, table.feature_ids, ids[known].tolist()), messages
