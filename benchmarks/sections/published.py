"""The published settings of `estimate` on VSL#3, by the plugin and by a plain loop over pairs."""

from __future__ import annotations

import pandas as pd
from threadpoolctl import threadpool_limits

from q2_ifaa.core import estimate
from q2_ifaa.core.settings import PUBLISHED

from .. import page, targets
from ..options import Options
from ..plain_loop import algorithm_1
from ..real import vsl3
from ..timing import best_time


def measure(options: Options) -> page.Report:
    study = vsl3.read(options.data)
    with threadpool_limits(1):
        seconds, (selection, coefficients) = best_time(
            lambda: estimate(study.table, study.metadata, **study.model, **PUBLISHED, check_alternatives=False)
        )
        # The loop gets the same features and references, so that the two results can be compared.
        features, run = selection.table["count"].dropna().index, selection.run
        screen = run["diagnostics"]["selection"]
        assert screen is not None
        loop_seconds, loop = best_time(
            lambda: algorithm_1(
                counts=study.table[features].to_numpy(dtype=float),
                x=study.tested.to_numpy(),
                w=pd.get_dummies(study.metadata["treatment"]).to_numpy(dtype=float),
                references=features.get_indexer(screen["references"]),
                final_reference=features.get_loc(run["model"]["references"][0]),
                **{name: run["settings"][name] for name in ("n_permutations", "n_bootstraps", "fwer")},
            ).set_index(features)
        )
    difference = (coefficients.table.set_index("feature_id")["lfc"] - loop["lfc"]).abs().median()
    text = (
        f"q2-ifaa takes {page.seconds(seconds)} and the plain loop {page.seconds(loop_seconds)}. They put "
        f"{selection.table['associated'].sum()} and {loop['associated'].sum()} of {len(features)} features in set A,\n"
        f"and the median difference between their estimates is {difference:.3f}."
    )
    return page.Report({"published": [text]}, targets.missed({"speedup_plain_loop": loop_seconds / seconds}))
