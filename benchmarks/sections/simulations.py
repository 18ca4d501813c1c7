"""Studies whose truth is known: the plugin on all of them, and the quick rivals on some."""

from __future__ import annotations

from functools import partial

import pandas as pd

from .. import page
from ..options import Options, Skipped
from ..simulated import runs as simulated
from ..simulated.catalogue import COMPARED
from ..simulated.score import misses
from ..tools import PLUGIN, TITLES, plugin

HEADINGS = {
    "fdr": "FDR",
    "a_fwer": "Set A FWER",
    "null_coverage": "Coverage, unchanged",
    "coverage": "Coverage, changed",
    "power": "Power",
    "error_median": "Error",
}
FIGURES = ["fdr", "power", "error_median"]  # on which tools are compared
SOUND_ALL = "In no scenario does an error rate or the coverage miss its target by more than chance explains."
BENT = {"fdr": "FDR", "global_fdr": "global FDR", "a_fwer": "set A FWER", "coverage": "coverage"}
NOMINAL = 0.05
SOUND = 0.1  # a share of false findings that these few runs cannot tell from 0.05
MARGIN = 0.02  # a smaller lead is a tie


def measure(options: Options) -> page.Report:
    if not (chosen := simulated.available(options)):
        raise Skipped("no scenario matches")
    runs = simulated.scores(chosen, options, partial(plugin.run, **options.settings))
    runs = runs.reindex(columns=runs.columns.union(list(HEADINGS), sort=False))
    own = runs[runs["tool"] == PLUGIN].drop(columns=["tool", "repeat"])
    missed = list(misses(own))
    bent: dict[str, list[str]] = {}
    for name, figure, mean, _ in missed:
        if figure in BENT:
            bent.setdefault(name, []).append(f"{BENT[figure]} {mean:.2f}")
    counts = {**own["scenario"].value_counts(), "all": len(own)}
    lines = [f"`{name}`, in {counts[name]:,} runs: {', '.join(figures)}" for name, figures in bent.items()]
    lead = "In these scenarios an error rate or the coverage misses its target by more than chance explains:"
    each = own.drop(columns="family").groupby("scenario", sort=False)
    return page.Report(
        {
            "simulations": _versus(runs[runs["scenario"].isin(COMPARED)]),
            "families": [_families(own), *([lead, page.bullets(lines)] if lines else [SOUND_ALL])],
        },
        missed=[f"{name} {figure} {mean:.2f} (target {target:g})" for name, figure, mean, target in missed],
        detail=each.mean().assign(runs=each.size()).dropna(axis=1, how="all").round(3).to_string(na_rep=""),
    )


def _families(runs: pd.DataFrame) -> str:
    rows = [
        [family, f"{len(group):,}", *map(page.cell, group[list(HEADINGS)].mean())]
        for family, group in [
            *runs.groupby("family", sort=False),
            (f"All {runs['scenario'].nunique()} scenarios", runs),
        ]
    ]
    return page.table(["Kind of study", "Runs", *HEADINGS.values()], rows)


def _versus(runs: pd.DataFrame) -> list[str]:
    """Each rival meets the plugin on the runs that it finished."""
    rivals = [tool for tool in simulated.RIVALS if tool in set(runs["tool"])]
    rows: list[list[str]] = []
    wins: dict[str, dict[str, list[str]]] = {tool: {} for tool in rivals}
    for name, group in runs.set_index("repeat").groupby("scenario", sort=False):
        own, *others = (group.loc[group["tool"] == tool, FIGURES] for tool in (PLUGIN, *rivals))
        rows.append([COMPARED[name], str(len(own)), _figures(own.mean())])
        for tool, other in zip(rivals, others, strict=True):
            ours, theirs = own.loc[other.index].mean(), other.mean()
            fewer = f" ({len(other)} run{'s' * (len(other) > 1)}: {_figures(ours)})"
            rows[-1].append(_figures(theirs) + fewer * (0 < len(other) < len(own)))
            for what in _leads(theirs, ours):
                wins[tool].setdefault(what, []).append(str(len(rows)))
    lines = [
        f"**{TITLES[tool]}** {'; it '.join(_where(*lead) for lead in leads.items()) or 'is ahead nowhere'}."
        for tool, leads in wins.items()
    ]
    rule = (
        f"A rival is ahead if it leads by over {MARGIN}. A lead in FDR counts where q2-ifaa's is over {NOMINAL}, and "
        f"one in power where the rival's FDR is at most {SOUND}."
    )
    header = ["Scenario", "Runs", *(TITLES[tool] for tool in (PLUGIN, *rivals))]
    table = page.table(header, ([f"{i}. {title}", *cells] for i, (title, *cells) in enumerate(rows, 1)))
    return [table, page.paragraph(rule), page.bullets(lines)]


def _figures(means: pd.Series) -> str:
    return "/".join(filter(None, map(page.cell, means)))


def _leads(theirs: pd.Series, ours: pd.Series) -> list[str]:
    lead = (theirs - ours).round(9)
    leads = {
        "fewer false findings": lead["fdr"] < -MARGIN and round(ours["fdr"], 9) > NOMINAL,
        "more power": lead["power"] > MARGIN and theirs["fdr"] <= SOUND,
        "less error": lead["error_median"] < -MARGIN,
    }
    return [what for what, ahead in leads.items() if ahead]


def _where(what: str, rows: list[str]) -> str:
    return f"has {what} in scenario{'s' * (len(rows) > 1)} {page.listed(rows)}"
