"""The plugin, through the public functions of its core."""

from __future__ import annotations

import contextlib
import dataclasses
import io
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from q2_ifaa.core import Coefficients, Selection, Settings, estimate, published

from ..study import Study
from . import Failure, Outcome, Result


def run(study: Study, **settings: Any) -> Result:
    settings = {**study.model, "check_alternatives": False, **settings}  # no rival makes those checks
    for newer in {"depth", "check_alternatives"} - {field.name for field in dataclasses.fields(Settings)}:
        settings.pop(newer, None)
    return _result(estimate, study, settings)


def run_published(study: Study, **settings: Any) -> Result:
    return _result(published, study, {name: value for name, value in study.model.items() if value} | settings)


def _result(action: Callable[..., tuple[Selection, Coefficients]], study: Study, settings: dict[str, Any]) -> Result:
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        start = time.process_time()
        selection, coefficients = action(study.table, study.metadata, **settings)
        seconds = time.process_time() - start
    rows, tests = coefficients.table, coefficients.global_tests
    # Only findings have a direction, and replication needs one for every feature.
    lean = rows["lfc"].where(rows["p_abundance"].fillna(1) <= rows["p_presence"].fillna(1), rows["presence_change"])
    sign = rows["direction"].map({"up": 1, "down": -1}).fillna(np.sign(lean))
    return Result(
        rows[["feature_id", "term", "lfc", "ci_lower", "ci_upper", "p"]].assign(sign=sign, called=rows["significant"]),
        seconds,
        set_a=selection.table.index[selection.table["associated"]],
        global_findings=tests[tests["significant"]] if len(tests) else None,
        warned=bool(coefficients.run["diagnostics"]["warnings"]),
    )


def both_ways(settings: dict[str, Any]) -> dict[str, Callable[..., Result]]:
    """The paper's algorithm and the defaults, by their names in the tables."""
    return {"`published`": run_published, "defaults": partial(run, **settings)}


def attempt(study: Study, **settings: Any) -> Outcome:
    try:
        return run(study, **settings)
    except ValueError as refusal:
        return Failure(str(refusal))
