"""The actions that make artifacts from earlier results."""

from pathlib import Path

import biom
import pandas as pd
from q2_types.feature_table import BIOMV210Format

from q2_ifaa import core
from q2_ifaa.actions.fold_changes import by_term, complete_rows
from q2_ifaa.actions.framework import warn
from q2_ifaa.actions.views import artifact_uuid, sparse_table
from q2_ifaa.core.datatypes import Coefficients
from q2_ifaa.core.record import AnyRun
from q2_ifaa.core.settings import Settings
from q2_ifaa.types.formats import IFAACoefficientsDirectoryFormat
from q2_ifaa.types.metadata import as_metadata
from q2_ifaa.types.transformers import load_coefficients


def combine(
    coefficients: IFAACoefficientsDirectoryFormat,  # a list of them: QIIME 2 annotates the view of one
    names: list[str] = None,
    term_map: list[str] = None,
    fdr: float = Settings.fdr,
    p_adjust_method: str = Settings.p_adjust_method,
) -> Coefficients:
    pooled = core.combine(**{**locals(), "coefficients": list(map(load_coefficients, coefficients))})
    # Names are given by position, so the user needs something by which to check them.
    for cohort, folder in zip(pooled.run["cohorts"], coefficients, strict=True):
        cohort["uuid"] = artifact_uuid(Path(str(folder)))
    repeat_warnings(pooled)
    return pooled  # type: ignore[return-value]  # a view cannot be generic


def differentials(coefficients: Coefficients, drop_missing: bool = True, terms: list[str] = None) -> pd.DataFrame:
    lfc = by_term(coefficients, "lfc", terms)
    if drop_missing:
        lfc = complete_rows(lfc, by_term(coefficients, "significant", terms))
    return as_metadata(lfc).to_dataframe()


def abundances(table: BIOMV210Format, coefficients: Coefficients) -> biom.Table:
    from q2_ifaa.core.scaled import on_run_scale

    scaled, messages = on_run_scale(sparse_table(table), coefficients)
    for message in messages:
        warn(message)
    return biom.Table(scaled.values, scaled.feature_ids, scaled.sample_ids)


def repeat_warnings(coefficients: Coefficients[AnyRun]) -> None:
    """For users who may never open the report."""
    for warning in coefficients.run["diagnostics"]["warnings"]:
        warn(warning["message"])
