"""What a run's changes are measured against, in the words that every page, plot and download uses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.record import Run, Term, figures_of, settings_of

_ALL_BUT = 0.005  # a weight this near to 0 or 1 rounds to that
_MAJORITY, _TOTAL = "the majority of features", "the total of all features"


@dataclass(frozen=True)
class Basis:
    name: str  # follows "relative to" or "set by"
    statement: str  # for the top of a page: what the changes are, and on what condition they are absolute
    caption: str  # the same in brief, for a plot or a row that is seen without its page


def basis(run: Run, terms: Sequence[Term] = ()) -> Basis:
    """Of the effects and findings of these terms, or of all."""
    kind, n = run["model"]["anchor"], len(run["model"]["references"])
    references = "the reference" if n == 1 else "the references"
    if run["model"]["ratios_to"] is not None:
        return Basis(references, "", "Relative to one chosen feature.")  # the report names it
    if kind in ("load", "partial_load"):
        source = "the measured total load" if kind == "load" else "the total load measured in some samples"
        statement = f"Changes are in absolute abundance, going by {source}."
        return Basis("the measured load", statement, f"Absolute abundance, going by {source}.")
    if kind == "denominator":
        name = f"the column {settings_of(run).denominator}"
        statement = (
            f"Changes are in each feature's ratio to {name}. They are changes in absolute abundance only if the "
            "amount of what that counts stayed the same."
        )
        return Basis(name, statement, f"Relative to {name}.")
    if kind == "reference_features":
        given = f"the given reference feature{'s' * (n > 1)}"
        statement = (
            f"Changes are relative to {given}. They are changes in absolute abundance if "
            f"{'those are spike-ins' if n > 1 else 'that is a spike-in'}, or did not change."
        )
        return Basis(references, statement, f"Relative to {given}.")
    if kind == "load_fold_range":
        folds = "a fold change in total load of {:g} to {:g}".format(*settings_of(run).load_fold_range)
        folds = f"{folds} {range_unit(run)}".strip()
        statement = (
            f"Total load was not given: changes rest on the range that you gave, {folds}. They are changes in "
            "absolute abundance only if that is right."
        )
        return Basis("the assumed total load", statement, f"Assumes {folds}; that was not measured.")
    if not run["model"]["common_references"]:
        name = "a reference chosen from the data" if n == 1 else "references chosen from the data"
    else:
        weights = majority_weights(run, terms)
        blend = f"a blend of {_MAJORITY} and their total"
        name = _MAJORITY if min(weights) == 1 else _TOTAL if max(weights) == 0 else blend
    statement = (
        f"Total load, the amount of all microbes, was not given, so changes are relative to {name}. They are "
        "changes in absolute abundance only if that stayed the same."
    )
    return Basis(name, statement, f"Relative to {name}; total load was not given.")


def screen_basis(run: Run) -> Basis:
    """Of Phase 1, which draws its own references unless it has given ones, or a load for every sample."""
    if run["model"]["anchor"] in ("load", "reference_features", "denominator"):
        return basis(run)
    name = "randomly drawn reference features"
    statement = (
        "Changes are relative to reference features that were drawn at random. They are changes in absolute abundance "
        "only if most features stayed the same."
    )
    return Basis(name, statement, f"Relative to {name}.")


def range_unit(run: Run) -> str:
    """What `load_fold_range` is per, if the tested column is numeric."""
    column = next(column for column in run["model"]["columns"] if column["tested"])
    return "" if column["levels"] else f"per unit of {column['name']}"


def rounded_weight(weight: float) -> float:
    return 1 if weight > 1 - _ALL_BUT else 0 if weight < _ALL_BUT else weight


def majority_weights(run: Run, terms: Sequence[Term] = ()) -> list[float]:
    """The majority's weight in each term's anchor, where it has one. The rest is on an unchanged total."""
    weights = (figures_of(term, run)["majority_weight"] for term in terms or run["model"]["terms"])
    return [rounded_weight(weight) for weight in weights if weight is not None]
