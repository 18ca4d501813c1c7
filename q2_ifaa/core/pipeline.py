"""The public functions: the method's steps, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .analysis import fit_effects, match, set_up
from .inputs import as_table, feature_rows, prepare
from .parallel import single_threaded
from .record import record_run
from .references import anchor_on, anchor_on_best, choose_references
from .results import Coefficients, Selection
from .selection import select
from .settings import Settings
from .study import Table
from .tables import coefficient_tables, selection_table

NOT_FOR_RATIOS = (
    "load", "reference_features", "fwer", "n_references", "n_permutations", "penalty", "reference_rounds",
    "final_references",
)  # fmt: skip


def estimate(table: pd.DataFrame | Table, metadata: pd.DataFrame, **settings: Any) -> tuple[Selection, Coefficients]:
    """Estimate changes in absolute abundance by IFAA.

    Where feature k is present, ``log(abundance) = b0_k + X b_k + W g_k + sample effect + noise``. The unknown
    sampling fraction cancels in a log-ratio, so against references that do not change the slope on X is b_k.

    Parameters
    ----------
    table
        Samples by features: counts or relative frequencies.
    metadata
        Samples by columns.
    **settings
        The fields of `Settings`; `test` is required.

    Returns
    -------
    Selection, Coefficients
        Phase 1's counts and set A, and Phase 2's effects and findings.

    Examples
    --------
    >>> from q2_ifaa.simulate import simulate
    >>> study = simulate(seed=1)
    >>> selection, coefficients = estimate(study.table, study.metadata, test=["group"])
    >>> coefficients.table["term"].unique().tolist()
    ['group::treated']
    """
    chosen = Settings(**settings)
    with single_threaded():
        analysis = set_up(prepare(table, metadata, chosen), chosen)
        permuting, resampling = map(np.random.default_rng, np.random.SeedSequence(chosen.random_state).spawn(2))

        analysis, matching = match(analysis)
        reads, known = analysis.reads, analysis.known
        counts = select(reads, matching.depths, matching.design, matching.trend_scores, known, chosen, permuting)
        if known is None:
            good, library = choose_references(reads, analysis.study, counts), np.log(analysis.library)
            anchor = anchor_on_best(reads, good, chosen.final_references, matching.depths, matching.design, library)
        else:
            anchor = anchor_on(reads, known, matching.depths, matching.design, None)
        rows = np.arange(len(analysis.analysed))
        effects = fit_effects(analysis, matching, anchor, rows, resampling)

        rows_table, global_tests = coefficient_tables(analysis, anchor, rows, effects)
        run = record_run("estimate", analysis, matching, anchor, effects, counts)
    return Selection(selection_table(analysis, anchor, counts), run), Coefficients(rows_table, global_tests, run)


def ratios(
    table: pd.DataFrame | Table,
    metadata: pd.DataFrame,
    reference_feature: str,
    features: Sequence[str] | None = None,
    **settings: Any,
) -> Coefficients:
    """Regress log-ratios to one known reference on the model: Phase 2 alone.

    `features` limits the tests to those ids, however rare. The other arguments are as for `estimate`, less
    the settings of Phase 1 and of the anchor.
    """
    unused = sorted(settings.keys() & set(NOT_FOR_RATIOS))
    if unused:
        raise TypeError(f"`ratios` takes no {unused[0]!r}; it is a setting of `estimate`.")
    table = as_table(table)
    feature_rows(table, [reference_feature], "reference_feature")
    chosen = Settings(**settings, reference_features=[reference_feature])
    with single_threaded():
        study = prepare(table, metadata, chosen)
        asked = None if features is None else feature_rows(study.table, features, "features")
        analysis = replace(
            set_up(study, chosen if asked is None else replace(chosen, prevalence_cutoff=0)), settings=chosen
        )
        rows = np.flatnonzero(np.isin(analysis.analysed, analysis.analysed if asked is None else asked))
        if not len(rows):
            raise ValueError("None of `features` is present in any of the samples used. Name features that are.")
        analysis, matching = match(analysis)
        assert analysis.known is not None
        anchor = anchor_on(analysis.reads, analysis.known, matching.depths, matching.design, None)
        effects = fit_effects(analysis, matching, anchor, rows, np.random.default_rng(chosen.random_state))
        run = record_run("ratios", analysis, matching, anchor, effects, None)
    run["settings"] = {name: value for name, value in run["settings"].items() if name not in NOT_FOR_RATIOS}
    run["settings"].update(reference_feature=reference_feature, features=None if features is None else list(features))
    return Coefficients(*coefficient_tables(analysis, anchor, rows, effects), run)
