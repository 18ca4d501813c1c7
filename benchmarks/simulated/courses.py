"""Two arms followed over time, analysed with `by` or `smooth`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from q2_ifaa.core import Settings
from q2_ifaa.core.study import Column, Term, check_study

from ..study import Rng, Study
from .community import sequence, study

Shape = Callable[[np.ndarray], np.ndarray]  # time, from 0 to 1 -> the share of the effect that shows

N_SUBJECTS, N_FEATURES, N_CHANGED = 40, 100, 12
WITHIN, BETWEEN = 0.7, 1.0  # standard deviations of log abundance
CHANGE_IN_EACH_ARM = {"test": ["time"], "by": ["arm"], "categorical": ["time"]}
ARMS_AT_EACH_VISIT = {"test": ["arm"], "by": ["time"], "categorical": ["time"]}
CURVE = {"test": ["time"], "smooth": ["time"]}
ARMS_ALONG_A_CURVE = {"test": ["arm"], "adjust": ["time"], "smooth": ["time"], "interactions": ["arm:time"]}


def transient(time: np.ndarray) -> np.ndarray:
    return np.isclose(time, 1 / 3) * 1.0


def hump(time: np.ndarray) -> np.ndarray:
    return np.exp(-(((time - 0.5) / 0.2) ** 2) / 2)


def fading(time: np.ndarray) -> np.ndarray:
    return np.maximum(1 - time / 0.75, 0) ** 2


def followed(
    rng: Rng,
    model: dict[str, Any],
    shape: Shape,
    visits: int,
    fold: float,
    missed: float = 0,
    memory: float = 0,
    gap: float = 1,
) -> Study:
    """Some features move `fold`-fold at the peak of `shape`, up or down: in arm b, or in all if the model has no arms.

    A share of the visits is `missed`. A subject's noise has the correlation `memory` from one visit to the next. The
    second visit and every third after it are `gap` times shallower.
    """
    who, time = np.divmod(np.arange(N_SUBJECTS * visits), visits)
    arm = who % 2 if model != CURVE else np.ones(len(who), dtype=int)
    beta = rng.permutation(np.arange(N_FEATURES) < N_CHANGED) * rng.choice([-1, 1], N_FEATURES) * np.log(fold)
    noise = rng.normal(0, WITHIN, (N_SUBJECTS, visits, N_FEATURES))
    for visit in range(1, visits):
        noise[:, visit] = memory * noise[:, visit - 1] + np.sqrt(1 - memory**2) * noise[:, visit]
    logs = rng.normal(0, 2, N_FEATURES) + rng.normal(0, BETWEEN, (N_SUBJECTS, N_FEATURES))[who]
    logs += noise.reshape(logs.shape) + np.outer(arm * shape(time / (visits - 1)), beta)
    counts = sequence(rng, np.exp(logs), np.where(time % 3 == 1, gap, 1)) * (rng.random((len(who), 1)) >= missed)
    columns = {"time": time * 1.0, "arm": np.array(["a", "b"])[arm], "host": [f"h{i}" for i in who]}
    drawn = study(counts, columns, {"peak": beta}, subject="host", **model)

    def exposure(at: dict[str, float]) -> float:
        return at.get("arm", 1) * float(shape(np.array(at["time"] / (visits - 1))))

    # Which values a curve is reported at depends on the samples, so the terms are read from the coded model.
    design = check_study(drawn.table, drawn.metadata, Settings(**drawn.model)).design
    terms = design.terms
    truth = pd.DataFrame({term.name: drawn.truth["peak"] * round(_size(term, exposure), 9) for term in terms})
    course = tuple(term.name for term in terms if len(term.columns) == 1)
    return replace(drawn, truth=truth, course=course, whole=list(design.comparisons)[-1])


def _size(term: Term, exposure: Callable[[dict[str, float]], float]) -> float:
    """The difference, or the difference of differences, that a term makes in `exposure`."""

    def number(column: Column, value: float) -> float:
        return float(column.label(value)) if column.name == "time" else value

    corners = [({} if term.at is None else {term.at[0].name: number(*term.at)}, 1)]
    for column, start, end in zip(term.columns, term.start, term.end, strict=True):
        ends = ((number(column, start), -1), (number(column, end), 1))
        corners = [({**at, column.name: value}, sign * way) for at, sign in corners for value, way in ends]
    return sum(sign * exposure(at) for at, sign in corners)
