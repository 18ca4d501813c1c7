"""Unnamed groups of samples that are alike, such as those of one person or one cage."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..numerics import Subjects
from ..record import FewGroups, GroupingFound
from ..study import Design, Study, names_a_measure, names_an_occasion, names_labels, within_shares
from .columns import Unnamed
from .findings import Outcome
from .inflation import Groups
from .refits import Fit
from .ties import Tie, tie_to_terms
from .trial import Trial

MISLEADING = 1.1  # a variance that is out by less adds few false findings, and loses few true ones
MOSTLY_BETWEEN = 0.2  # of a term's information: with less within groups, adjusting for them throws the study away
MANY_GROUPS = 10  # from here on groups are better taken as a sample of their kind than adjusted for one by one
FEW_KINDS = 4  # so few groups that each hold the whole comparison are kinds, as the sexes are, and no sample of a kind
FEW_MORE = 5  # findings: a gain of fewer is no reason to change the model
MOST_TERMS = 8  # whose changes are compared within groups; each costs a test for every column
ONE_SOURCE = 0.3  # samples that are this alike have one source, however their numbers are spread


@dataclass(frozen=True)
class Grouping:
    tie: Tie
    correlation: float  # of a typical feature, between two units of one group
    inflation: float  # of the variance of the term that suffers most; under 1 where the groups hold the comparison
    is_random: bool  # it belongs in `subject` or `cluster`, and not in `adjust`

    @property
    def n_groups(self) -> int:
        return self.tie.column.width + 1


def find_groupings(trial: Trial, columns: list[Unnamed]) -> tuple[list[GroupingFound], list[Tie | Grouping]]:
    """The record of the groupings that the model lacks, finest first; and the other columns tied to a term.

    The samples that are most alike are grouped first. The other columns are then judged over those groups: so a cage
    must add to what its mice share, and a person's sex counts once however often they were sampled. Groups that only
    cost findings come after those that can make false ones, and count only if naming them finds far more.
    """
    design = trial.study.design
    units = design.subjects.levels[-1] if design.subjects else None
    options = ["subject", "cluster"] if units is None else ["cluster"]
    records: list[GroupingFound] = []
    named: dict[str, Unnamed] = {}
    while True:
        examined = [_examine(trial, column, units) for column in columns]
        random = [each for each in examined if isinstance(each, Grouping) and each.is_random] if options else []
        # Text before numbers where two columns group alike: a person's id says more than their age.
        random.sort(key=lambda g: (g.inflation < 1, -round(g.correlation, 6), g.tie.column.numbers is not None))
        costly = [each for each in random if each.inflation < 1]
        for grouping in random[: len(random) - len(costly) + (not records and trial.study.clusters is None)]:
            trying = {**named, options[0]: _filled_in(grouping.tie.column, units)}
            roles: dict[str, Any] = {option: column.name for option, column in trying.items()}
            study = trial.refitter.study_with(*trying.values(), **roles)
            if record := study and _record(trial, grouping, options[0], study):
                break
        else:
            return records, [each for each in examined if _tie(each).tied.any()]
        option, named = options.pop(0), trying
        records.append(record)
        units = Subjects(named[option].codes)
        columns = [column for column in columns if column.name != roles[option]]


def _tie(found: Tie | Grouping) -> Tie:
    return found.tie if isinstance(found, Grouping) else found


def _examine(trial: Trial, column: Unnamed, units: Subjects | None) -> Tie | Grouping:
    """The column as a grouping that matters; failing that as it is."""
    labels, tie = column.as_labels, tie_to_terms(column, trial.terms, units)
    if labels is None or (groups := Groups.of(labels, trial.study.design, units)) is None:
        return tie
    as_labels = tie if labels is column else tie_to_terms(labels, trial.terms, units)
    grouping = misleading_groups(as_labels, groups, trial.community) if as_labels.tied.any() else None
    if grouping is None or not grouping.is_random:
        grouping = _drifting(trial, as_labels, groups) or grouping
    if grouping is None and not tie.tied.any() and not as_labels.tied.any():
        grouping = _pairing(trial, as_labels, groups)
    return tie if grouping is None or (grouping.is_random and _is_measured(labels, grouping.correlation)) else grouping


def misleading_groups(tie: Tie, groups: Groups, profiles: np.ndarray) -> Grouping | None:
    """Groups that are alike enough to mislead a term that compares them."""
    correlation = groups.alike_in_level(profiles)
    inflation = 1 + correlation * (groups.gathered[tie.tied].max() - 1)
    is_random = len(groups.members) >= MANY_GROUPS or bool(tie.left.min() < MOSTLY_BETWEEN)
    return Grouping(tie, correlation, inflation, is_random) if inflation > MISLEADING else None


def _drifting(trial: Trial, tie: Tie, groups: Groups) -> Grouping | None:
    """Groups whose members change alike, as the mice of a cage drift together, where a term measures that change."""
    repeated = len(groups.units) < len(groups.units.codes)
    if not (_lie_in_arms(groups.design, tie.column) or (repeated and _are_a_sample(groups))):
        return None
    terms = np.flatnonzero(~tie.tied)
    terms = terms[np.argsort(-trial.findings.significant.sum(axis=0)[terms], kind="stable")[:MOST_TERMS]]
    correlation, inflation = groups.alike_in_change(trial.community, terms)
    return Grouping(tie, correlation, inflation, True) if inflation > MISLEADING else None


def _pairing(trial: Trial, tie: Tie, groups: Groups) -> Grouping | None:
    """Groups that each hold both sides of a comparison, and whose differences the model counts as noise."""
    if not _are_a_sample(groups) or names_an_occasion(tie.column.name) or groups.gathered.min() > 1 / MISLEADING:
        return None
    correlation = groups.alike_in_level(trial.community)
    inflation = 1 + correlation * (groups.gathered.min() - 1)
    return Grouping(tie, correlation, inflation, True) if inflation < 1 / MISLEADING else None


def _are_a_sample(groups: Groups) -> bool:
    """Whether they are too many or too small to be kinds or sites, for which `too_few_groups` advises `adjust`."""
    n = len(groups.members)
    small = len(groups.units) < MANY_GROUPS * n
    return n >= MANY_GROUPS or (small and (n > FEW_KINDS or (n > 2 and names_labels(groups.column.name))))


def _lie_in_arms(design: Design, column: Unnamed) -> bool:
    """Whether the groups divide the levels of a column in an interaction, so that none holds the whole comparison."""
    arms = {side.name: side for source in design.sources if len(source) == 2 for side in source}
    for values in (arm.values[column.filled] for arm in arms.values()):
        of_group = np.zeros(column.width + 1)
        of_group[column.codes] = values
        if (of_group[column.codes] == values).all() and len(np.unique(values)) <= column.width:
            return True
    return False


def _is_measured(column: Unnamed, correlation: float) -> bool:
    """By its name; or since its numbers bunch at one value or in the middle, which those of subjects do not."""
    if names_a_measure(column.name):
        return True
    if column.numbers is None or column.width < MANY_GROUPS or names_labels(column.name) or correlation > ONE_SOURCE:
        return False
    fifths = np.histogram(column.numbers[column.filled], 5)[0]
    return bool(3 * np.bincount(column.codes).max() > fifths.sum() or 2 * fifths[[0, -1]].max() < fifths.max())


def _filled_in(column: Unnamed, units: Subjects | None) -> Unnamed:
    """A gap gets its unit's label, or one of its own: a refit on fewer samples would lose findings for that alone."""
    codes = np.arange(len(column.values)) if units is None else units.codes
    labels = column.width + 1.0 + np.arange(codes.max() + 1)
    labels[codes[column.filled]] = column.codes
    return replace(column, values=np.unique(labels, return_inverse=True)[1][codes].astype(float))


def _record(trial: Trial, grouping: Grouping, option: str, study: Study) -> GroupingFound | None:
    """None for groups that only cost findings, unless they cost many."""
    findings, name, n_lost, costly = trial.findings, grouping.tie.column.name, None, grouping.inflation < 1
    fit = trial.refitter.fit(study, every_feature=True) if costly or findings.significant.any() else None
    if costly and not _finds_far_more(trial, fit, 1.5):
        return None
    if fit and findings.significant.any():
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
        "n_findings": None if fit is None else fit.n_findings,
    }


def _finds_far_more(trial: Trial, fit: Fit | None, fold: float) -> bool:
    n_own = int(trial.findings.counted[trial.findings.is_feature].sum())
    return fit is not None and fit.n_findings >= max(fold * n_own, n_own + FEW_MORE)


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
    if _lie_in_arms(design, column):
        return None
    changes: dict[str, Any] = {option: None, "adjust": [*settings.adjust, name]}
    fit = trial.refitter.fit(trial.refitter.study_with(column, **changes), every_feature=True)
    if fit is None or not _finds_far_more(trial, fit, 2):
        return None
    return {"column": column.name, "option": option, "n_groups": len(groups), "n_findings": fit.n_findings}
