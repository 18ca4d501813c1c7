"""Short names for features, from their lineages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...core.lineages import are_lineages, read_levels
from ...core.study import counted, quoted
from .ids import is_sequence, short_id
from .prose import listed

_ABOVE_GENUS = ("domain", "superkingdom", "kingdom", "phylum", "class", "order", "family")
_LONGEST_TAG = 14


@dataclass(frozen=True)
class Labels:
    """One entry per feature. A `name` and its `tag` together are unique."""

    ids: list[str]
    short_ids: list[str]  # what a sentence calls it: the id, unless that is long or a lineage
    names: list[str]
    tags: list[str]
    lineages: list[str]  # "" where there is none
    notes: list[str]

    def full_names(self) -> list[str]:
        """As the plots show them."""
        return [" · ".join(filter(None, label)) for label in zip(self.names, self.tags, strict=True)]


def label_features(ids: Sequence[str], taxonomy: pd.Series | None, delimiter: str) -> Labels:
    """Name each feature by its last informative rank, or else by its id."""
    ids, notes = list(ids), []
    known = {} if taxonomy is None else {str(key): str(value) for key, value in taxonomy.dropna().items()}
    missing = [feature for feature in ids if feature not in known]
    collapsed = len(missing) == len(ids) and are_lineages(ids, delimiter)
    if taxonomy is not None and collapsed:
        notes.append("The taxonomy was not used: the table's feature ids are lineages, and name themselves.")
    elif taxonomy is not None and len(missing) == len(ids):
        raise ValueError(
            f"The taxonomy holds none of the table's features (the table has {quoted(ids)}; the "
            f"taxonomy has {quoted(known) or 'no lineages'}). Give the taxonomy that was made for "
            "this table, or leave it out."
        )
    elif taxonomy is not None and missing:
        shown = listed(map(short_id, missing), 6)
        notes.append(f"The taxonomy lacks {counted(len(missing), 'feature')}, shown by id: {shown}.")

    lineages = ids if collapsed else [known.get(feature, "") for feature in ids]
    short = {lineage: short_name(lineage, delimiter) for lineage in set(lineages)}
    names = [short[lineage] or feature for feature, lineage in zip(ids, lineages, strict=True)]
    tags = ["" if collapsed or name == own else _tag(own, name) for own, name in zip(ids, names, strict=True)]
    names = [short_id(name) if name == feature else name for feature, name in zip(ids, names, strict=True)]
    short_ids = names if collapsed else [short_id(feature) for feature in ids]
    return Labels(ids, short_ids, names, _numbered(names, tags), lineages, notes)


def with_taxa(features: Labels, taxa: list[str]) -> Labels:
    """These labels, and then those of taxa that `ranks` made, whose ids are their lineages."""
    names = [short_name(taxon, ";") for taxon in taxa]
    return Labels(
        ids=features.ids + taxa,
        short_ids=features.short_ids + names,
        names=features.names + names,
        tags=features.tags + _numbered(names, [""] * len(taxa)),
        lineages=features.lineages + taxa,
        notes=features.notes,
    )


def short_name(lineage: str, delimiter: str) -> str:
    """The last rank that says something; a species with its genus, and a rank above genus with what it is."""
    named = [level for level in read_levels(lineage, delimiter) if level.name]
    if not named:
        return lineage.strip()
    _, rank, name = named[-1]
    if len(named) > 1 and rank == "strain" and not name.startswith(named[-2].name):  # MetaPhlAn's are bare codes
        return f"{named[-2].name} {name}"
    return f"{name} ({rank})" if rank in _ABOVE_GENUS else name


def _tag(feature: str, name: str) -> str:
    if is_sequence(feature):
        return short_id(feature)
    rest = feature.removeprefix(f"{name}_")  # or `Parvimonas_unclassified` would only repeat its name
    return next((tag for tag in (feature, rest) if len(tag) <= _LONGEST_TAG), rest[:6] + "…")


def _numbered(names: list[str], tags: list[str]) -> list[str]:
    """The tags, with a number where two features would otherwise look alike."""
    labels = list(zip(names, tags, strict=True))
    totals, seen = Counter(labels), Counter[tuple[str, str]]()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(f"{label[1]} #{seen[label]}".lstrip() if totals[label] > 1 else label[1])
    return numbered
