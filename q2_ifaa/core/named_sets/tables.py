"""Call findings on the sets, and lay them out with their members' own results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..anchor import Anchor
from ..datatypes import MEMBER_FIGURES, Coefficients
from ..effects import Effects
from ..record import NamedSet, Remark, Run, with_remarks
from ..results import Listing, tabulate
from .membership import Members, Membership
from .pooling import pool

LEAST_LEFT = 0.5  # of the members' mean z without the strongest, as for a feature without one sample
MOST_OF_ALL = 0.5  # of the tested features: a larger set is the majority that it would be measured against


def set_coefficients(
    anchor: Anchor, effects: Effects, membership: Membership, checked: Coefficients, run: Run
) -> Coefficients:
    """`effects` and `run` are the features'. `checked` is their result, with what else could explain its findings."""
    observed, sets = anchor.observed, membership.sets
    ids = np.array(observed.study.table.feature_ids, dtype=object)
    has_test = np.isfinite(checked.table["p"].to_numpy()).reshape(len(ids), -1).any(axis=1)
    held = sparse.lil_matrix((len(sets), len(ids)))
    for i, each in enumerate(sets):
        held[i, each.rows[has_test[each.rows]]] = 1
    members = held.tocsr()[:, observed.analysed]
    sizes = members.getnnz(axis=1)
    if not len(tested := np.flatnonzero(sizes)):
        raise ValueError(
            "No member of any set could be tested: they are all too rare. Lower `prevalence_cutoff`, or name commoner "
            "features."
        )
    as_majority = (sizes > MOST_OF_ALL * has_test.sum()) & (observed.anchor_kind == "majority")
    notes = np.array([*map(_note, sets, sizes, as_majority)], dtype=object)
    names, n_present = np.array([each.name for each in sets], dtype=object), (members @ observed.reads.values).getnnz(1)
    listing = Listing(names, n_present, notes, tested, np.zeros(len(tested), dtype=bool))
    table, global_tests = tabulate(listing, pool(anchor, effects, members[tested]), anchor)

    marks = dict.fromkeys(["explained_by", "lost_by_grouping", "rests_on", "community_shift"], "")
    table = table.assign(**marks | {"rests_on": _resting_on(table, effects, members, ids[observed.analysed])})
    in_any = ids[np.unique(np.concatenate([each.rows for each in sets]))]
    own = checked.table.loc[checked.table["feature_id"].isin(in_any), ["feature_id", "term", *MEMBER_FIGURES]]
    own = own.assign(lineage=[membership.lineages.get(feature, "") for feature in own["feature_id"]])
    described = [
        NamedSet(name=s.name, entries=s.entries, unmatched=s.unmatched, members=ids[s.rows].tolist(), n_tested=size)
        for s, size in zip(sets, sizes.tolist(), strict=True)
    ]
    of_sets: Run = {**run, "samples": checked.run["samples"], "sets": described}
    run = with_remarks(of_sets, [*membership.remarks, *_passed_on(checked.run, run)])
    own = own.rename(columns={"feature_id": "member"}).reset_index(drop=True)
    return Coefficients(table, global_tests, run, members=own)


def _note(members: Members, size: int, as_majority: bool) -> str:
    if not len(members.rows):
        return "Left out: the table has no feature or taxon that it names."
    if not size:
        return "Left out: its members are too rare to test."
    return "It holds most of the tested features, so it is measured largely against itself." if as_majority else ""


def _resting_on(table: pd.DataFrame, effects: Effects, members: sparse.csr_matrix, ids: np.ndarray) -> np.ndarray:
    """Rows: the member without which under half of a finding's mean z is left, in the surer of its two tests."""
    names, n_terms = np.full(len(table), "", dtype=object), len(table) // members.shape[0]
    for place in np.flatnonzero(table["significant"]):
        row, own = table.iloc[place], members[place // n_terms].indices
        on_presence = np.isnan(row["p_abundance"]) or row["p_presence"] < row["p_abundance"]
        z = (effects.z_presence if on_presence else effects.z_abundance)[own, place % n_terms]
        own, z = own[np.isfinite(z)], z[np.isfinite(z)] * np.sign(np.nansum(z))
        if len(z) > 1 and np.delete(z, z.argmax()).mean() < LEAST_LEFT * z.mean():
            names[place] = ids[own[z.argmax()]]
    return names


def _passed_on(checked: Run, before: Run) -> Iterator[Remark]:
    """What the checks had to say. The findings that they count are those of single features."""
    for kind in ("warnings", "remarks"):
        for each in checked["diagnostics"][kind]:
            if each["message"] not in [earlier["message"] for earlier in before["diagnostics"][kind]]:
                remark = Remark(f"Among the single features: {each['message']}", None, each["cure"], each["columns"])
                yield replace(remark, code=each.get("code"), terms=each["terms"])  # type: ignore[arg-type]
