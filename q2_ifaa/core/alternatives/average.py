"""A steady difference between groups, which a model that gives each its own curve is slow to show."""

from __future__ import annotations

from ..record import Cure, Remark
from ..study import counted, quoted
from .trial import Trial


def on_average(trial: Trial) -> list[Remark]:
    """A note, if the groups' difference has more findings when they share one curve than it has at the knots."""
    study, settings = trial.study, trial.study.settings
    curves = sorted(set(settings.smooth) & {name for pair in study.interactions for name in pair})
    groups = [str(name) for name in settings.test if name not in curves]
    if not (curves and groups) or not all(set(pair) & set(curves) for pair in study.interactions):
        return []
    adjust = list(dict.fromkeys([*settings.adjust, *curves]))
    model: Cure = {"test": groups, "adjust": adjust, "interactions": (), "by": ()}
    fit = trial.refitter.fit(trial.refitter.study_with(**model), every_feature=True)
    of_groups = [all(column.name in groups for column in term.columns) for term in study.design.terms]
    n_own = trial.findings.counted[trial.findings.is_feature][:, of_groups].any(axis=1).sum()
    if fit is None or fit.n_findings <= n_own:
        return []
    message = (
        f"The average difference over {quoted(curves)} has {counted(fit.n_findings, 'finding')} in {quoted(groups)}. "
        "That is from a model without the interaction, in which the groups share one curve. This run compares them at "
        "each knot, where a steady difference is harder to show."
    )
    cure: Cure = {name: value or None for name, value in model.items() if list(value) != list(getattr(settings, name))}
    return [Remark(message, cure=cure, columns=curves, topic="average")]
