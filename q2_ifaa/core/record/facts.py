"""What several readers ask of a record."""

from __future__ import annotations

from ..settings import PARAMETERS, Settings
from .schema import AnchorKind, Cohort, Run, Term, TermFigures

ASSUMED: tuple[AnchorKind, ...] = ("majority", "load_fold_range")  # the anchors whose change in load was not measured


def settings_of(run: Run | Cohort) -> Settings:
    """Typed. Those that its action does not take have their defaults."""
    return Settings(**{name: value for name, value in run["settings"].items() if name in PARAMETERS})


def figures_of(term: Term, run: Run) -> TermFigures:
    return next(figures for figures in run["diagnostics"]["terms"] if figures["term"] == term["name"])


def finds_set_a(run: Run) -> bool:
    """Whether its findings are set A, as in the paper, and not those of Phase 2's tests."""
    return run["error_rate"]["method"] == "permutation"


def checks_load(run: Run) -> bool:
    """Whether its findings are tried under other changes in total load: it assumed that change, and has margins."""
    return run["model"]["anchor"] in ASSUMED and run["offers"]["margins"]


def unit_of(run: Run) -> str:
    """What counts as one piece of evidence."""
    return "subject" if run["model"]["n_subjects"] else "sample"
