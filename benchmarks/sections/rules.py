"""What each tuned number earns: it is switched off, on the simulated study that it is for and on the real ones."""

from __future__ import annotations

from functools import partial

import pandas as pd

from .. import page
from ..options import Options
from ..processes import spread
from ..real.studies import read_all
from ..rules.listing import APART, COUNTLESS, PARTS, RULES, Rule
from ..rules.studies import CASES, drawn
from ..rules.trial import figures, switched_off, tested
from ..study import Study

MORE_RUNS = 2  # times as many as the tests make
FORMS = {"fdr": ".2f", "tail": ".3f", "power": ".2f", "bias": ".2f"}


def measure(options: Options) -> page.Report:
    cases = [case for case in CASES if options.wants(case)]
    studies = [study.whole for study in read_all(options)]
    simulated = spread((partial(_simulated, case, options) for case in cases), options.jobs)
    changes = {name: cells for part in simulated for name, cells in part.items()}
    real = spread((partial(_real, study) for study in studies), options.jobs)
    rows = [
        [f"`{name}`", _value(rule.off), *changes.get(name, [""] * (1 + len(FORMS)))] for name, rule in RULES.items()
    ]
    header, totals = ["Number", "Off", "Simulated study", "FDR", "p under 0.01", "Power", "Bias"], ""
    if real:
        counts = pd.concat([part for _, part in real]).groupby(level=0).sum()
        header.append("Real findings")
        for row, name in zip(rows, RULES, strict=True):
            row.append("+{} −{}".format(*counts.loc[name]))
        totals = f"With every number as it is, the {len(real)} real studies give {sum(n for n, _ in real):,} findings."
    return page.Report({"rules": [page.table(header, rows), totals], "numbers": numbers()})


def numbers() -> list[str]:
    """The paragraphs that list the tuned numbers in docs/method.md."""
    rows = [
        row
        for part, rules in PARTS.items()
        for row in [[f"**{part}**", "", ""], *([f"`{rule.name}`", _value(rule.value), rule.without] for rule in rules)]
    ]
    apart = [
        f"{what}: {page.names(name for names in modules.values() for name in names.split())}."
        for what, modules in APART.items()
    ]
    return [
        page.table(["Name", "Value", "Without it"], rows),
        f"Those are {len(RULES)}. Other tuned numbers change no finding of a default run. The named ones are, by what "
        "they shape:",
        page.bullets(apart),
    ]


def _simulated(case: str, options: Options) -> dict[str, tuple[str, ...]]:
    """By rule: the study's name, and each figure with and without the rule."""
    studies = drawn(case, options.seed, options.repeats or MORE_RUNS * CASES[case].runs)
    before, cells = figures(studies), {}
    for rule in (rule for rule in RULES.values() if rule.case == case):
        with switched_off(rule):
            after = figures(studies)
        pairs = ((page.cell(before[name], form), page.cell(after[name], form)) for name, form in FORMS.items())
        cells[rule.name] = (f"`{case}`", *(first and f"{first} → {second or 'none'}" for first, second in pairs))
    return cells


def _real(study: Study) -> tuple[int, pd.DataFrame]:
    """Its findings, and by rule those that are gained and lost. One that turns round counts as both."""
    found = _findings(study)

    def changed(rule: Rule) -> tuple[int, int]:
        with switched_off(rule):
            other = _findings(study)
        return len(other - found), len(found - other)

    return len(found), pd.DataFrame(map(changed, RULES.values()), list(RULES))


def _findings(study: Study) -> set[tuple[tuple[str, str], float]]:
    return set(tested(study).query("found != 0")["found"].items())


def _value(value: float) -> str:
    if value >= COUNTLESS:
        return "∞"
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
