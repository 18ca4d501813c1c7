"""The findings as arrays, and what each check makes of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..datatypes import REFIT_FIGURES
from ..deviates import signed_deviate
from ..study import Study
from ..taxa import Tree
from .refits import Fit

MARKS = {"adjust": "explained_by", "subject": "lost_by_grouping", "cluster": "lost_by_grouping", "without": "rests_on"}
SEPARATOR = "; "


@dataclass(frozen=True)
class Findings:
    """Arrays are features x terms, over the features that have a finding and then the taxa that do."""

    rows: np.ndarray  # of the coefficients
    significant: np.ndarray
    counted: np.ndarray  # the same, less taxa that are another row under a second name
    p: np.ndarray
    z: np.ndarray  # 2 x ...: of abundance and of presence
    nodes: np.ndarray  # features: the row of the table, or the node of the tree, that each is tested as
    is_feature: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame, study: Study, tree: Tree | None) -> Findings:
        """`table` has a row for each feature and term, by feature."""
        ids, n_terms = study.table.feature_ids, len(study.design.terms)
        significant = table["significant"].to_numpy().reshape(-1, n_terms)
        which = np.flatnonzero(significant.any(axis=1))
        names = table["feature_id"].to_numpy()[which * n_terms]
        nodes = (
            pd.Index(ids).get_indexer(names) if tree is None else tree.tested_as[tree.nodes.index.get_indexer(names)]
        )
        order = np.argsort(nodes, kind="stable")
        which, nodes = which[order], nodes[order]
        rows = np.arange(len(table)).reshape(-1, n_terms)[which]

        def cells(name: str) -> np.ndarray:
            return table[name].to_numpy()[rows]

        z = [
            signed_deviate(cells(p), cells(change))
            for change, p in (("lfc", "p_abundance"), ("presence_change", "p_presence"))
        ]
        counted = significant[which] & (cells("same_as") == "" if "same_as" in table else True)
        return cls(rows, significant[which], counted, cells("p"), np.stack(z), nodes, nodes < len(ids))

    def stand_in(self, fit: Fit) -> np.ndarray:
        """Whether each is a finding, the same way round, in a refit of all features. Taxa take the features' cutoff."""
        return (fit.p <= fit.finding_p) & (np.nansum(self.z * fit.z, axis=0) > 0)


@dataclass(frozen=True)
class Outcome:
    """One check of the findings. Arrays are as in `Findings`."""

    check: str  # as in refits.tsv
    name: str  # of the column, sample or subject
    applies: np.ndarray  # bool: the findings that it was made for
    overturns: np.ndarray
    fit: Fit | None = None
    kept: np.ndarray | None = None


def marked(table: pd.DataFrame, findings: Findings | None, outcomes: list[Outcome]) -> pd.DataFrame:
    """The coefficients, with the names of what overturns each finding."""
    marks = {name: np.full(len(table), "", dtype=object) for name in (*MARKS.values(), "community_shift")}
    for outcome in outcomes:
        assert findings is not None
        overturned = findings.rows[outcome.applies & outcome.overturns]
        if outcome.check == "richness":
            marks["community_shift"][findings.rows[outcome.applies]] = "beyond"
            marks["community_shift"][overturned] = "within"
        elif outcome.check in MARKS:
            cells = marks[MARKS[outcome.check]]
            cells[overturned] = [f"{cell}{SEPARATOR * bool(cell)}{outcome.name}" for cell in cells[overturned]]
    return table.assign(**marks)


def refit_table(table: pd.DataFrame, findings: Findings, outcomes: list[Outcome]) -> pd.DataFrame | None:
    """A row for each finding and each model that it was fitted under again; None if there are none."""
    frames = []
    for outcome in outcomes:
        if outcome.fit is not None and (where := outcome.applies).any():
            rows = findings.rows[where]
            columns = {
                **{name: table[name].to_numpy()[rows] for name in ("feature_id", "term")},
                "check": outcome.check,
                "column": outcome.name,
                "n_samples": np.int64(outcome.fit.n_samples),
                **{name: outcome.fit.estimates[name][where] for name in REFIT_FIGURES},
                "share_kept": np.nan if outcome.kept is None else outcome.kept[where],
                "overturned": outcome.overturns[where],
            }
            frames.append(pd.DataFrame(columns, rows))
    return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True) if frames else None
