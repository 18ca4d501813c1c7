"""Unnamed groups of samples that are alike, such as those of one person or one cage."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..numerics import Subjects, residualise
from ..record import FewGroups, GroupingFound
from ..study import Design, Study, within_shares
from .columns import Unnamed
from .findings import Outcome
from .likeness import likeness
from .ties import Tie, tie_to_terms
from .trial import Trial

ALIKE_P = 0.001  # of the likeness; real communities have heavier tails than the test allows for
MISLEADING = 1.1  # a variance that is understated by less adds few false findings
LEAST_ALIKE = 0.05  # for numbers to pass for labels: a score whose effect bends makes its samples a little alike
MOSTLY_BETWEEN = 0.2  # of a term's information: with less within groups, adjusting for them throws the study away
MANY_GROUPS = 10  # from here on groups are better taken as a sample of their kind than adjusted for one by one
FEW_MORE = 5  # findings: a gain of fewer is no reason to change the model


@dataclass(frozen=True)
class Grouping:
    tie: Tie
    correlation: float  # of a typical feature, between two units of one group
    inflation: float  # of the variance of the term that suffers most

    @property
    def n_groups(self) -> int:
        return self.tie.column.width + 1

    @property
    def is_random(self) -> bool:
        """Whether it belongs in `subject` or `cluster`, and not in `adjust`."""
        return self.n_groups >= MANY_GROUPS or bool(self.tie.left.min() < MOSTLY_BETWEEN)


def find_groupings(trial: Trial, columns: list[Unnamed]) -> tuple[list[GroupingFound], list[Tie | Grouping]]:
    """The record of the groupings that the model lacks, finest first; and the other columns tied to a term.

    The samples that are most alike are grouped first. The other columns are then judged over those groups: so a cage
    must add to what its mice share, and a person's sex counts once however often they were sampled.
    """
    design = trial.study.design
    units = design.subjects.levels[-1] if design.subjects else None
    options = ["subject", "cluster"] if units is None else ["cluster"]
    records: list[GroupingFound] = []
    named: dict[str, Unnamed] = {}
    while True:
        tied = [found for column in columns if (found := _examine(trial, column, units))]
        random = [each for each in tied if isinstance(each, Grouping) and each.is_random] if options else []
        # Text before numbers where two columns group alike: a person's id says more than their age.
        random.sort(key=lambda each: (-round(each.correlation, 6), each.tie.column.numbers is not None))
        for grouping in random:
            trying = {**named, options[0]: _filled_in(grouping.tie.column, units)}
            roles: dict[str, Any] = {option: column.name for option, column in trying.items()}
            if study := trial.refitter.study_with(*trying.values(), **roles):
                break
        else:
            return records, tied
        option, named = options.pop(0), trying
        records.append(_record(trial, grouping, option, study))
        units = Subjects(named[option].codes)
        names = {(each.tie if isinstance(each, Grouping) else each).column.name for each in tied} - {roles[option]}
        columns = [column for column in columns if column.name in names]


def _examine(trial: Trial, column: Unnamed, units: Subjects | None) -> Tie | Grouping | None:
    """The column as a grouping that misleads; failing that as it is, if it is tied to a term."""
    design, labels = trial.study.design, column.as_labels
    tie = tie_to_terms(column, trial.terms, units)
    if labels is not None:
        as_labels = tie if labels is column else tie_to_terms(labels, trial.terms, units)
        if as_labels.tied.any() and (grouping := misleading_groups(as_labels, design, units, trial.community)):
            return grouping
    return tie if tie.tied.any() else None


def _filled_in(column: Unnamed, units: Subjects | None) -> Unnamed:
    """A gap gets its unit's label, or one of its own: a refit on fewer samples would lose findings for that alone."""
    codes = np.arange(len(column.values)) if units is None else units.codes
    labels = column.width + 1.0 + np.arange(codes.max() + 1)
    labels[codes[column.filled]] = column.codes
    return replace(column, values=np.unique(labels, return_inverse=True)[1][codes].astype(float))


def _record(trial: Trial, grouping: Grouping, option: str, study: Study) -> GroupingFound:
    findings, name, n_lost = trial.findings, grouping.tie.column.name, None
    if findings.significant.any() and (fit := trial.refitter.fit(study, every_feature=True)):
        lost = ~findings.stand_in(fit)
        n_lost = trial.add(Outcome(option, name, findings.significant, lost, fit))
    return {
        "column": name,
        "option": option,
        "replaces": getattr(trial.study.settings, option),
        "n_groups": grouping.n_groups,
        "correlation": grouping.correlation,
        "inflation": float(grouping.inflation),
        "n_lost": n_lost,
    }


def too_few_groups(trial: Trial) -> FewGroups | None:
    """A few large groups that each hold the whole comparison, as sites do, if adjusting for them finds far more."""
    design, settings = trial.study.design, trial.study.settings
    if design.subjects is None:
        return None
    option, name = ("subject", settings.subject) if settings.cluster is None else ("cluster", settings.cluster)
    groups = design.subjects.levels[-1]
    n_members = len(design.matrix) if settings.cluster is None else len(design.subjects)
    if len(groups) >= MANY_GROUPS or n_members < MANY_GROUPS * len(groups):
        return None
    if within_shares(replace(design, subjects=groups), design.contrasts).max() < 1 - MOSTLY_BETWEEN:
        return None
    column = Unnamed(str(name), groups.codes.astype(float), is_labels=True)
    changes: dict[str, Any] = {option: None, "adjust": [*settings.adjust, name]}
    fit = trial.refitter.fit(trial.refitter.study_with(column, **changes), every_feature=True)
    n_own = int(trial.findings.counted[trial.findings.is_feature].sum())
    if fit is None or fit.n_findings < max(2 * n_own, n_own + FEW_MORE):
        return None
    return {"column": column.name, "option": option, "n_groups": len(groups), "n_findings": fit.n_findings}


def misleading_groups(tie: Tie, design: Design, units: Subjects | None, profiles: np.ndarray) -> Grouping | None:
    """The column as groups of whole `units` (or of samples), if they are alike enough to mislead a term.

    A term's estimate is a sum of w_i y_i over units. With correlation r within groups, its variance is 1 + r (sum over
    groups of (sum of w_i)^2 / sum of w_i^2 - 1) times what the model takes it to be (Moulton, 1986).
    """
    column, filled = tie.column, tie.column.filled
    units = Subjects(np.arange(filled.sum())) if units is None else units.take(filled)
    labels = np.zeros(len(units), dtype=np.intp)
    labels[units.codes] = column.codes
    if (labels[units.codes] != column.codes).any() or column.width + 1 == len(units):
        return None
    groups, matrix = Subjects(labels), design.matrix[filled]
    weights = units.sum(design.contrasts @ np.linalg.pinv(matrix, 1e-8))[tie.tied]
    gathered = ((groups.sum(weights) ** 2).sum(axis=1) / np.maximum((weights**2).sum(axis=1), 1e-300)).max()

    if column.numbers is not None:  # samples of like age are alike, yet age is no label
        ranks = np.unique(column.numbers[filled], return_inverse=True)[1]
        matrix = np.column_stack([matrix, ranks / ranks.max()])
    means = units.mean(residualise(profiles[:, filled], matrix))
    means /= np.maximum(np.linalg.norm(means, axis=0), 1e-9)  # or two odd samples could decide
    between = units.mean(matrix.T)[units.within_shares(matrix.T) < 0.5]
    correlation, p = likeness(means, between.T, groups)
    inflation = 1 + correlation * (gathered - 1)
    alike = p < ALIKE_P and (column.numbers is None or correlation > LEAST_ALIKE)
    return Grouping(tie, correlation, inflation) if alike and inflation > MISLEADING else None
