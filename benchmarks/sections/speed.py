"""The computation alone, beside the rivals: on simulated tables, and on the real studies."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import product

import pandas as pd
from threadpoolctl import threadpool_limits

from .. import page, targets
from ..options import Options, Skipped
from ..real.runs import RIVALS, tasks
from ..real.studies import read_all
from ..simulated import large
from ..simulated.catalogue import scenarios
from ..simulated.comparisons import lognormal
from ..study import Study, generator
from ..timing import PATIENCE, best_time
from ..tools import PLUGIN, TITLES, Result, plugin
from ..tools.process import worker

SIZES = ((200, 1_000), (1_000, 2_000))  # samples, features
TOOLS = (PLUGIN, "ancombc", "linda")
TURNS = 3
CURVES = {"smooth": ["month"], "interactions": ["delivery:month"]}
BRIEF = 0.5  # seconds of patience for each real study


def measure(options: Options) -> page.Report:
    times = _simulated(options)
    blocks, figures = {}, {}
    with threadpool_limits(1):
        real = _real(options)
        wide = scenarios(options.data)["many-covariates"].study(options.seed, 0)
        wide_seconds = _own_seconds(wide, PATIENCE, options)
    if PLUGIN in times:
        faster = [
            f"**{TITLES[tool]}** is faster on {size}."
            for (size, tool), ratio in times.div(times[PLUGIN], axis=0).stack().items()
            if ratio < 1
        ]
        rows = [[size, *map(page.seconds, row)] for size, row in times.iterrows()]
        blocks["speed"] = [page.table(["Table", *map(TITLES.__getitem__, times)], rows), page.bullets(faster)]
        if "ancombc" in times:
            figures["speedup_ancombc"] = (times["ancombc"] / times[PLUGIN]).iloc[1:].min()
    if len(real):
        blocks["study-speed"], more = _against_rivals(real)
        figures |= more
    size = f"{len(wide.model['test'])} tested columns on {page.shape(wide.table.shape)}"
    blocks["wide"] = [f"With {size} (`many-covariates`), q2-ifaa takes {page.seconds(wide_seconds)}."]
    for study in (study for study in read_all(options) if study.name == "ecam"):
        with threadpool_limits(1):
            seconds = _own_seconds(replace(study.whole, model=study.whole.model | CURVES), PATIENCE, options)
        figures["ecam_smooth_seconds"] = seconds
        blocks["wide"].append(f"With a curve over the months for each delivery, `ecam` takes {page.seconds(seconds)}.")
    return page.Report({**blocks}, targets.missed(figures), real.round(3).to_string(na_rep=""))


def _simulated(options: Options) -> pd.DataFrame:
    """The tools take turns, so that a busy spell on the machine does not fall on one alone."""
    studies, answers = {page.shape(size): large.dense(*size) for size in SIZES}, []
    fuller = lognormal(generator(0, "speed"), *SIZES[-1], changed=0.1, gap=2)
    studies[f"{page.shape(SIZES[-1])}, {(fuller.table > 0).to_numpy().mean():.0%} present"] = fuller
    with ExitStack() as stack:
        workers = {tool: stack.enter_context(worker(tool, options)) for tool in TOOLS}
        for (size, study), _, tool in product(studies.items(), range(TURNS), TOOLS):
            try:
                if tool in workers:
                    answers.append({"size": size, "tool": tool, **workers[tool].ask(study, PATIENCE / TURNS)})
            except Skipped as reason:
                print(f"Skipped: {reason}.", file=sys.stderr)
                del workers[tool]
    if failed := [answer for answer in answers if "error" in answer]:
        raise RuntimeError("{tool} failed on {size}: {error}".format_map(failed[0]))
    times = pd.DataFrame(answers, columns=["size", "tool", "seconds"])
    return times.groupby(["size", "tool"])["seconds"].min().unstack().reindex(index=studies, columns=workers)


def _real(options: Options) -> pd.DataFrame:
    rows = {}
    for study in read_all(options):
        outcomes = {tool: tasks(study, options)["whole"].outcome(tool) for tool in RIVALS}
        rows[study.name] = {
            "subjects": bool(study.whole.model["subject"]),
            PLUGIN: _own_seconds(study.whole, BRIEF, options),
            **{tool: outcome.seconds for tool, outcome in outcomes.items() if isinstance(outcome, Result)},
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _own_seconds(study: Study, patience: float, options: Options) -> float:
    return best_time(partial(plugin.run, study, **options.settings), patience)[0]


def _against_rivals(times: pd.DataFrame) -> tuple[list[str], dict[str, float]]:
    rows, faster, figures = [], [], {}
    for tool in (tool for tool in RIVALS if tool in times):
        ratios = (times[tool] / times[PLUGIN]).dropna()
        for subjects, group in ratios.groupby(times["subjects"]):
            median = page.seconds(times.loc[group.index, tool].median())
            kind = "subjects" if subjects else "independent"
            speedups = (f"{page.number(ratio)}×" for ratio in (group.median(), group.min()))
            rows.append([f"{TITLES[tool]}, {kind}", str(len(group)), median, *speedups])
            if subjects:
                figures[f"least_speedup_{tool}_subjects"] = group.min()
        figures |= {f"least_speedup_{tool}": ratios.min(), f"median_speedup_{tool}": ratios.median()}
        if (ratios < 1).any():
            faster.append(f"**{TITLES[tool]}** is faster on {(ratios < 1).sum()} of {len(ratios)} studies.")
    header = ["Against", "Studies", "Its median time", "Median speed-up", "Least"]
    own = f"q2-ifaa's median time on all {len(times)} studies is {page.seconds(times[PLUGIN].median())}."
    return [own, page.table(header, rows), page.bullets(faster)], figures
