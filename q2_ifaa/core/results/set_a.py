"""The paper's findings: set A, in place of what Phase 2's q values would call."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..datatypes import SIGNED_COUNT, Coefficients, Selection
from ..record import TermFigures, settings_of

NO_ESTIMATE = "In set A, but it shares too few samples with the reference for a fold change."


def with_set_a_as_findings(selection: Selection, coefficients: Coefficients) -> tuple[Selection, Coefficients]:
    """Both results of one run. Set A is over all terms at once, so a feature goes under those that selected it most."""
    rows, run = coefficients.table, coefficients.run
    features = selection.table.loc[rows["feature_id"].unique()]
    signed = features[[SIGNED_COUNT + term["name"] for term in run["model"]["terms"]]].to_numpy()
    carries = selection.carrying_terms().loc[features.index].to_numpy().ravel()
    found = carries & np.repeat(features["associated"].to_numpy(), signed.shape[1])
    q = np.where(carries, np.repeat(features["p_fwer"].to_numpy(), signed.shape[1]), 1)
    estimated = rows["lfc"].notna().to_numpy()
    sign = np.where(estimated, rows["lfc"], signed.ravel())
    table = rows.assign(
        q=np.where(found | rows["q"].notna(), q, np.nan),
        significant=found,
        direction=np.select([~found, sign > 0], ["", "up"], "down").astype(object),
        evidence=np.where(found, "abundance", "").astype(object),
        note=rows["note"].mask(found & ~estimated, NO_ESTIMATE),
        load_lfc_min=np.nan,
        load_lfc_max=np.nan,
    )
    # Margins, global tests and detectable changes all describe Phase 2's tests.
    terms: list[TermFigures] = [
        {**term, "detectable_lfc": None, "detectable_lfc_best": None} for term in run["diagnostics"]["terms"]
    ]
    fwer = settings_of(run).fwer
    run = {
        **run,
        "action": "published",
        "settings": {**run["settings"], "fdr": fwer},
        "offers": {**run["offers"], "margins": False},
        "error_rate": {"method": "permutation", "level": fwer},
        "model": {**run["model"], "global_tests": []},
        "diagnostics": {**run["diagnostics"], "terms": terms},
    }
    untested = coefficients.global_tests.iloc[:0]
    return replace(selection, run=run), replace(coefficients, table=table, global_tests=untested, run=run)
