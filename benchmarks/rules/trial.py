"""A default run's findings, with a tuned number as it is or switched off."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING
from unittest.mock import patch

import numpy as np
import pandas as pd

from q2_ifaa.core import Settings
from q2_ifaa.core.anchor import find_anchor
from q2_ifaa.core.effects import estimate_effects, find
from q2_ifaa.core.numerics import single_threaded
from q2_ifaa.core.reads import observe
from q2_ifaa.core.study import check_study

from ..study import Study

if TYPE_CHECKING:
    from .listing import Rule


@contextmanager
def switched_off(rule: Rule) -> Iterator[None]:
    """In its own module, and in every one that imported it."""
    value = rule.value
    with ExitStack() as patches:
        for name, module in list(sys.modules.items()):
            if name.startswith("q2_ifaa.core.") and vars(module).get(rule.name) is value:
                patches.enter_context(patch.object(module, rule.name, rule.off))
        yield


def tested(study: Study) -> pd.DataFrame:
    """By analysed feature and term: `lfc`, `p`, and as `found` a finding's sign or 0. Phase 1 is not run."""
    with single_threaded():
        checked = check_study(study.table, study.metadata, Settings(**study.model))
        observed = observe(checked, checked.settings.prevalence_cutoff)
        terms, rows = checked.design.terms, np.arange(len(observed.analysed))
        effects = estimate_effects(find_anchor(observed), rows, np.random.default_rng(0)).split(len(terms))[0]
        found = find(effects, terms, checked.settings)
    ids = np.array(checked.table.feature_ids)[observed.analysed]
    columns = {"lfc": effects.lfc, "p": found.p, "found": np.where(found.significant, found.joint.sign, 0)}
    index = pd.MultiIndex.from_product([ids, [term.name for term in terms]])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def figures(studies: Iterable[Study]) -> pd.Series:
    """Means over studies whose truth is known.

    `fdr` is the share of findings that are false, and `power` that of the changes that are found. Of the unchanged
    features, `tail` is the share with a p under 0.01, and `bias` the size of their median `lfc`.
    """
    scores = []
    for study in studies:
        rows = tested(study)
        truth = study.truth.stack() if len(study.truth.columns) else pd.Series(0.0, rows.index)
        rows = rows.reindex(truth.index).fillna({"found": 0})
        changed, unchanged = rows[truth != 0], rows[truth == 0]
        scores.append(
            {
                "fdr": unchanged["found"].abs().sum() / max(rows["found"].abs().sum(), 1),
                "power": (changed["found"] == np.sign(truth[truth != 0])).mean(),
                "tail": (unchanged["p"].dropna() < 0.01).mean(),
                "bias": abs(unchanged["lfc"].dropna().median()),
            }
        )
    return pd.DataFrame(scores).mean()
