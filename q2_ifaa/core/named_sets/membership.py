"""Which features each set holds, given their ids or the names of their taxa."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..lineages import read_levels
from ..record import Remark
from ..study import Study, counted, listed, quoted

MANY_UNMATCHED = 0.5  # of a set's entries: a list from a paper always names some taxa that a study lacks


@dataclass(frozen=True)
class Members:
    name: str
    entries: list[str]  # as they were given, each once
    unmatched: list[str]
    rows: np.ndarray  # of the study's table


@dataclass(frozen=True)
class Membership:
    sets: list[Members]  # by name
    lineages: dict[str, str]  # by feature id, where the taxonomy has one
    remarks: list[Remark]


def find_members(
    study: Study, sets: Mapping[str, Collection[str]], taxonomy: pd.Series | None, delimiter: str
) -> Membership:
    """An entry is a feature's id or, failing that, a taxon. Raises ValueError if none is either."""
    if study.design.wide:
        raise ValueError(
            "The model has too many columns to tell how the members of a set vary together. Test or adjust for fewer."
        )
    ids, given = study.table.feature_ids, _checked(sets)
    row_of, lineages = {feature: row for row, feature in enumerate(ids)}, _lineages(ids, taxonomy)
    all_ids = all(entry in row_of for entries in given.values() for entry in entries)
    in_taxon = {} if all_ids else _by_taxon([lineages.get(feature, feature) for feature in ids], delimiter)
    found = []
    for name, entries in given.items():
        rows = {e: [row_of[e]] if e in row_of else in_taxon.get(_spelling(e, delimiter), []) for e in entries}
        held = np.array(sorted({row for each in rows.values() for row in each}), dtype=np.intp)
        found.append(Members(name, entries, [entry for entry in entries if not rows[entry]], held))
    if not any(len(each.rows) for each in found):
        cure = "Spell them as the table or the taxonomy does." if lineages else "To name taxa, give a `taxonomy` too."
        raise ValueError(
            f"No entry of `sets` is a feature or a taxon of the table (the sets have {quoted(found[0].entries, 3)}; "
            f"the table has {quoted(ids, 3)}). {cure}"
        )
    return Membership(found, lineages, list(_on_unmatched(found, bool(lineages))))


def _checked(sets: object) -> dict[str, list[str]]:
    example = "as in {'oral': ['ASV1', 'Veillonella']}"
    if not isinstance(sets, Mapping) or not sets:
        raise ValueError(f"`sets` must map the name of each set to its feature ids or taxa, {example}.")
    for name, entries in sets.items():
        if not isinstance(name, str) or not name.strip():
            raise ValueError(f"`sets` has a set called {name!r}. Name each with some text, {example}.")
        if isinstance(entries, str) or not isinstance(entries, Collection) or not len(entries):
            raise ValueError(f"The set {name!r} must be a list of one or more feature ids or taxa, {example}.")
    return {name: sorted(set(map(str, sets[name]))) for name in sorted(sets)}


def _lineages(ids: list[str], taxonomy: pd.Series | None) -> dict[str, str]:
    if taxonomy is None:
        return {}
    if not (isinstance(taxonomy, pd.Series) and taxonomy.index.is_unique):
        raise ValueError("The taxonomy must be a pandas Series that gives each feature id one lineage.")
    given = {str(feature): str(lineage) for feature, lineage in taxonomy.dropna().items()}
    return {feature: given[feature] for feature in ids if feature in given}


def _spelling(text: str, delimiter: str) -> tuple[str, ...]:
    """Its levels, without case, and with spaces for underscores."""
    return tuple(_plain(level.label) for level in read_levels(text, delimiter))


def _plain(label: str) -> str:
    return " ".join(label.casefold().replace("_", " ").split())


def _by_taxon(lineages: list[str], delimiter: str) -> dict[tuple[str, ...], list[int]]:
    """The rows under each named taxon: by its name, by its label with the prefix, and by its lineage."""
    rows = defaultdict(list)
    spellings: dict[str, set[tuple[str, ...]]] = {}
    for row, lineage in enumerate(lineages):
        if lineage not in spellings:
            levels, path = read_levels(lineage, delimiter), _spelling(lineage, delimiter)
            spellings[lineage] = {
                spelling
                for i, level in enumerate(levels)
                if level.name
                for spelling in ((_plain(level.name),), path[i : i + 1], path[: i + 1])
            }
        for spelling in spellings[lineage]:
            rows[spelling].append(row)
    return rows


def _on_unmatched(sets: list[Members], has_taxonomy: bool) -> Iterator[Remark]:
    if not (lacking := [each for each in sets if each.unmatched]):
        return
    n = len({entry for each in lacking for entry in each.unmatched})
    where = listed((f"{quoted(each.unmatched, 4)} in {each.name!r}" for each in lacking), 3)
    cure = "Check their spelling and the taxonomy's names." if has_taxonomy else "To name taxa, give a `taxonomy`."
    many = any(len(each.unmatched) > MANY_UNMATCHED * len(each.entries) for each in lacking)
    message = f"The table has no feature or taxon for {counted(n, 'name')} in the sets: {where}. {cure}"
    yield Remark(message, "sets_unmatched" if many else None)
