"""Fit the findings again under another model, without Phase 1."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..anchor import Anchor, find_anchor, with_columns
from ..datatypes import REFIT_FIGURES, Table
from ..effects import Effects, estimate_effects, find, log_odds_interval
from ..numerics import LeastSquares, joined
from ..reads import observe
from ..study import Study, Term, check_study
from ..taxa import Tree, sum_features
from .columns import Unnamed, named_columns
from .features import panel


@dataclass(frozen=True)
class Fit:
    """Arrays are the findings' features x the run's terms; NaN for what this model cannot estimate."""

    estimates: dict[str, np.ndarray]  # by their columns in refits.tsv
    z: np.ndarray  # 2 x ...: of abundance and of presence
    correlation: np.ndarray  # of the two
    p: np.ndarray  # over its direction's weight, as it is adjusted
    variance: np.ndarray  # terms: of an estimate, by the design alone
    n_samples: int
    finding_p: np.ndarray  # terms: the largest p of a finding among the features fitted
    n_findings: int  # among those


@dataclass
class Refitter:
    table: pd.DataFrame | Table  # as the run was given it
    metadata: pd.DataFrame
    study: Study
    tree: Tree | None
    nodes: np.ndarray  # as in `Findings`
    n_fits: int = 0

    def study_with(self, *columns: Unnamed, among: np.ndarray | None = None, **changes: Any) -> Study | None:
        """The study with these columns at hand, `among` some of its samples and with other settings; None if refused.

        Errors are analytic and the anchor needs no Phase 1, so nothing is drawn at random.
        """
        study, settings = self.study, self.study.settings
        ids = pd.Index(study.table.sample_ids)
        metadata = self.metadata[named_columns(study)].copy()
        for column in columns:
            cells = pd.Series(column.values, ids).dropna()
            metadata[column.name] = cells.map("group {:.0f}".format) if column.is_labels else cells
        if among is not None:
            first = study.columns[0].name
            metadata[first] = metadata[first].where(metadata.index.isin(ids[among]))
        blind = study.load is None and not len(settings.reference_features)
        trust = settings.trust_majority or (blind and bool(settings.final_references))
        settings = replace(settings, final_references=0, try_adjusting=(), trust_majority=trust, **changes)
        try:
            return check_study(self.table, metadata, settings)
        except ValueError:
            return None

    def fit(self, study: Study | None, every_feature: bool = False) -> Fit | None:
        """It takes `every_feature` to tell what would be a finding."""
        if study is None or study.design.wide:
            return None
        try:
            anchor = find_anchor(observe(study, study.settings.prevalence_cutoff))
        except ValueError:  # too few features are left in these samples
            return None
        return self._fit(anchor, study, every_feature)

    def fit_beside(self, anchor: Anchor, covariate: np.ndarray) -> Fit:
        """On the run's own anchor, adjusted for one more number."""
        study = anchor.observed.study
        column = (covariate - covariate.mean()) / covariate.std()
        design = with_columns(study.design, column[:, None])
        return self._fit(anchor, replace(study, design=design), every_feature=True)

    def _fit(self, anchor: Anchor, study: Study, every_feature: bool) -> Fit:
        self.n_fits += 1
        study = replace(study, settings=replace(study.settings, inference="analytic"))
        design, analysed, rng = study.design, anchor.observed.analysed, np.random.default_rng(0)
        anchor = replace(anchor, observed=replace(anchor.observed, study=study))
        # Each feature's error borrows from the others', so the findings are never fitted alone.
        own = np.flatnonzero(np.isin(analysed, self.nodes))
        own = np.union1d(np.arange(len(analysed)) if every_feature else panel(anchor), own)
        parts, fitted = [estimate_effects(anchor, own, rng)], analysed[own]
        if self.tree is not None and (self.nodes >= len(study.table.feature_ids)).any():
            sums = sum_features(anchor, self.tree, rng)
            parts += [] if sums.effects is None else [sums.effects]
            fitted = np.append(fitted, sums.nodes)
        effects, rows = joined(parts).split(len(design.terms))[0], pd.Index(fitted).get_indexer(self.nodes)
        p, finding_p, n_findings = _tested(effects, np.arange(len(fitted)) < len(own), study)

        position = {_identity(term): j for j, term in enumerate(design.terms)}
        terms = np.array([position.get(_identity(term), -1) for term in self.study.design.terms])
        known = np.where((rows >= 0)[:, None] & (terms >= 0), 1, np.nan)

        def placed(values: np.ndarray) -> np.ndarray:
            return values[rows][:, terms] * known

        figures = (effects.lfc, effects.lower, effects.upper, *log_odds_interval(effects))
        inverse = LeastSquares(np.ones((1, len(design.matrix))), design.matrix, design.subjects).inverse[0]
        return Fit(
            estimates={name: placed(values) for name, values in zip(REFIT_FIGURES, figures, strict=True)},
            z=np.stack([placed(effects.z_abundance), placed(effects.z_presence)]),
            correlation=placed(effects.correlation),
            p=placed(p),
            variance=(design.contrasts @ inverse * design.contrasts).sum(axis=1)[terms],
            n_samples=len(design.matrix),
            finding_p=finding_p[terms],
            n_findings=n_findings,
        )


def _tested(effects: Effects, is_feature: np.ndarray, study: Study) -> tuple[np.ndarray, np.ndarray, int]:
    """The weighted p values; and of the features alone, each term's largest of a finding, and the findings' number."""
    found = find(effects.take(is_feature), study.design.terms, study.settings)
    whole = found if is_feature.all() else find(effects, study.design.terms, study.settings)
    p = whole.p / whole.weights
    p[is_feature] = found.p / found.weights
    return p, np.where(found.significant, p[is_feature], 0).max(axis=0), int(found.significant.sum())


def _identity(term: Term) -> tuple[str, ...]:
    """A name does not tell the baseline, which may be missing from fewer samples."""
    return (term.name, *(column.label(column.start) for column in term.columns if column.points))
