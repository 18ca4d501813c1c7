"""Fills the cache with a rival's answers: whole studies first, then the cheapest tasks, for as long as it may run."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from ..options import Options
from ..study import Study
from .cache import Task
from .process import TOO_SLOW, worker
from .worker import PREVALENCE

PATIENCE = 1.0  # seconds; R's first call is slow, so a quick tool is timed more than once
MIXED_MODEL_COST = {"linda": 100, "maaslin3": 10, "ancombc2": 3}  # roughly, against independent samples
SAMPLES_TO_DOUBLE = 500  # the cost of a fit


def fill(tool: str, groups: Sequence[Sequence[Task]], options: Options) -> None:
    """Each group is the tasks of one study, the whole one first, which is timed. Groups get about equal time."""
    costs = [_cost(tool, group[0].study) for group in groups]
    queue = [(cost * (i + 1), i, group) for cost, group in zip(costs, groups, strict=True) for i in range(len(group))]
    with worker(tool, options) as running:
        for _, i, group in sorted(queue, key=lambda entry: (entry[1] > 0, entry[0])):
            if running.spent > 60 * options.minutes:
                break
            task, answer = group[i], group[i].answer(tool)
            hopeless = i and (group[0].answer(tool) or {}).get("error") == TOO_SLOW
            if not hopeless and (answer is None or answer.get("limit", options.time_limit) < options.time_limit):
                task.keep(tool, answer := running.ask(task.study, 0 if i else PATIENCE))
                print(tool, task.name, answer.get("error") or f"{answer['seconds']:.2f} s", file=sys.stderr, flush=True)


def _cost(tool: str, study: Study) -> float:
    fits = ((study.table > 0).mean() >= PREVALENCE).sum()
    per_fit = MIXED_MODEL_COST.get(tool, 1) if study.model.get("subject") else 1
    return fits * per_fit * (1 + len(study.table) / SAMPLES_TO_DOUBLE)
