"""Call findings at each rank, and lay all ranks out as one result."""

from __future__ import annotations

from dataclasses import fields

import numpy as np
import pandas as pd

from ..anchor import Anchor
from ..datatypes import FEATURE_RANK, Coefficients
from ..effects import Effects
from ..record import Run, with_remarks
from ..results import Listing, list_features, rarity_notes, tabulate
from .sums import Sums
from .tree import Tree

NEARLY_ALL = 0.9  # of the reads
AS_TOTAL = "It holds nearly all reads, so this is the change in total load that was inferred or assumed, not measured."


def ranked_coefficients(anchor: Anchor, effects: Effects, sums: Sums, tree: Tree, run: Run) -> Coefficients:
    """`effects` and `run` are the features'."""
    observed, nodes = anchor.observed, tree.nodes
    parts = [effects] if sums.effects is None else [effects, sums.effects]
    every = Effects(*(np.vstack([getattr(part, field.name) for part in parts]) for field in fields(Effects)))
    row_of = np.full(len(nodes), -1)
    row_of[np.append(observed.analysed, sums.nodes)] = np.arange(len(every.lfc))
    row_of, ranks = row_of[tree.tested_as], nodes["rank"].to_numpy()
    table = observed.study.table
    totals = tree.members @ table.values
    features = list_features(anchor, np.arange(len(observed.analysed)))
    notes = np.where(row_of < 0, rarity_notes(sums.n_present, observed.study), "")
    notes[: len(features.ids)] = features.notes
    lone_reference = np.flatnonzero(features.only_reference)  # untested, under any name

    def tables(which: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
        """These nodes as one family of tests."""
        tested = np.flatnonzero(row_of[which] >= 0)
        rows, ids = row_of[which][tested], nodes.index.to_numpy()[which]
        listing = Listing(ids, sums.n_present[which], notes[which], tested, np.isin(rows, lone_reference))
        return tabulate(listing, every.take(rows), anchor)

    # Taxa that are too rare go with the features, since their rank may have no test at all.
    families = [tables(np.flatnonzero((ranks == FEATURE_RANK) | (row_of < 0)))]
    families += [
        tables(which) for rank in tree.ranks[:-1] if len(which := np.flatnonzero((ranks == rank) & (row_of >= 0)))
    ]
    coefficients, global_tests = (
        _one_result(pd.concat(frames, ignore_index=True), key, tree)
        for frames, key in zip(zip(*families, strict=True), ("term", "column"), strict=True)
    )
    coefficients = coefficients.join(nodes, on="feature_id")
    nearly_all = (totals @ np.ones(totals.shape[1]) > NEARLY_ALL * table.values.sum()) & (ranks != FEATURE_RANK)
    as_total = sorted(nodes.index[nearly_all]) if observed.study.load is None and observed.known is None else []
    noted = coefficients["significant"] & coefficients["feature_id"].isin(as_total)
    coefficients.loc[noted, "note"] = (coefficients.loc[noted, "note"] + " " + AS_TOTAL).str.strip()
    return Coefficients(coefficients, global_tests, _record(run, coefficients, tree, as_total))


def _one_result(rows: pd.DataFrame, key: str, tree: Tree) -> pd.DataFrame:
    """Give nodes with the same features one result, that with the largest q, so that each rank's error rate holds.

    The lowest q would not do: a rank with many findings has a lax cutoff, and would pass its false ones to the others.
    """
    rows = rows.sort_values("feature_id", kind="stable", ignore_index=True)
    node = tree.nodes.index.get_indexer(rows["feature_id"])
    codes, keys = pd.factorize(rows[key])
    tests = tree.tested_as[node] * len(keys) + codes
    strictest, laxest = (
        pd.Series(np.arange(len(rows))[order]).groupby(tests[order]).first().loc[tests].to_numpy()
        for order in (np.lexsort((node, sign * rows["q"].to_numpy())) for sign in (-1, 1))
    )
    one = rows.iloc[strictest].reset_index(drop=True).assign(feature_id=rows["feature_id"])
    if "note" not in rows:
        return one
    one["load_lfc_min"] = rows["load_lfc_min"].groupby(tests).transform("max").where(one["significant"])
    one["load_lfc_max"] = rows["load_lfc_max"].groupby(tests).transform("min").where(one["significant"])
    ranks = tree.nodes["rank"].to_numpy()[node]
    for row in np.flatnonzero(rows["significant"].to_numpy()[laxest] & ~one["significant"]):
        passes, fails = laxest[row], strictest[row]
        one.loc[row, "note"] = (
            f"Passes at the rank of {ranks[passes]} (q = {rows['q'][passes]:.2g}) but not at that of {ranks[fails]}. "
            f"The reads are the same at both, so it is one test, and no finding. {one['note'][row]}"
        ).strip()
    return one


def _record(run: Run, coefficients: pd.DataFrame, tree: Tree, as_total: list[str]) -> Run:
    sizes = tree.nodes["rank"].value_counts()
    tested = coefficients.dropna(subset=["q"]).drop_duplicates("feature_id")["rank"].value_counts()
    ranked: Run = {
        **run,
        "ranks": [
            {"name": rank, "n_taxa": int(sizes[rank]), "n_tested": int(tested.get(rank, 0))} for rank in tree.ranks
        ],
        "diagnostics": {**run["diagnostics"], "taxa_as_total": as_total},
    }
    return with_remarks(ranked, tree.remarks)
