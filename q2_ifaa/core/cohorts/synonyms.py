"""Give one id to a taxon whose lineage differs among cohorts, as when Firmicutes has become Bacillota."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import takewhile

from ..datatypes import FEATURE_RANK, Coefficients
from ..lineages import Level, are_lineages, read_levels
from ..record import Run
from ..study import counted, listed, quoted
from .ids import NUMBERED, features

# Each has its own code of names, so that Morganella is both a bacterium and a fungus.
CODES = {"bacteria": "prokaryotes", "archaea": "prokaryotes", "eukaryota": "eukaryotes", "fungi": "eukaryotes"}

Key = tuple[bool, str, str, tuple[str, ...]]  # whether it is a sum of `ranks`; rank; name; the placeholders under that
Paths = dict[str, list[Level]]  # by id


@dataclass(frozen=True)
class Synonyms:
    results: dict[str, Coefficients]  # with the common ids
    notes: list[str]
    warnings: list[str]


def join_synonyms(results: Mapping[str, Coefficients]) -> Synonyms:
    """Lineages that end in one rank and name are one taxon, unless some cohort has two of them, as of Clostridium."""
    found: dict[Key, dict[str, Paths]] = defaultdict(lambda: defaultdict(dict))
    for cohort, result in results.items():
        for key, lineage, path in _named(result):
            found[key][cohort][lineage] = path

    common: dict[str, dict[tuple[bool, str], str]] = {cohort: {} for cohort in results}
    joined, unclear, parents = [], [], Counter[tuple[str, str]]()
    for key, by_cohort in sorted(found.items()):
        paths = {lineage: path for each in by_cohort.values() for lineage, path in each.items()}
        if any(len(each) == len(paths) for each in by_cohort.values()):
            continue  # one cohort has all these lineages, and so shows them to be different taxa
        codes = {CODES.get(path[0].name.lower()) for path in paths.values()} - {None}
        if len(codes) > 1 or any(len(each) > 1 for each in by_cohort.values()):
            unclear.append(key[2])
            continue
        times = Counter(lineage for each in by_cohort.values() for lineage in each)
        usual = max(sorted(times), key=times.__getitem__)
        for cohort, (lineage,) in by_cohort.items():
            common[cohort][key[0], lineage] = usual
        joined.append(key[2])
        for lineage in sorted(times.keys() - {usual}):
            own, other = _by_rank(paths[lineage]), _by_rank(paths[usual])
            parents.update((own[rank], other[rank]) for rank in own if other.get(rank, own[rank]) != own[rank])
    renamed = {cohort: _renamed(result, common[cohort]) for cohort, result in results.items()}
    return Synonyms(renamed, _on_joined(joined, parents), _on_unclear(unclear))


def _named(result: Coefficients) -> Iterator[tuple[Key, str, list[Level]]]:
    """The taxa, and the features if their ids are lineages."""
    own, delimiter = sorted(features(result.table)), result.run["settings"].get("level_delimiter", ";")
    lineages = [(True, taxon.rstrip(";"), ";") for taxon in set(result.table["feature_id"]).difference(own)]
    lineages += [(False, feature, delimiter) for feature in own] if are_lineages(own, delimiter) else []
    for is_sum, lineage, between in sorted(lineages):
        path = read_levels(lineage, between)
        rank, name = next(reversed(_by_rank(path).items()), ("", ""))
        # A serial number, or an epithet without its genus, is no name by itself.
        if name and not (NUMBERED.fullmatch(name) or name.islower()):
            below = takewhile(lambda level: not level.name, reversed(path))
            yield (is_sum, rank, name, tuple(level.label for level in below)), lineage, path


def _by_rank(path: list[Level]) -> dict[str, str]:
    """The names, coarsest first. Databases differ in whether they write a space or an underscore."""
    named = ((level.rank or f"level {position}", level.name) for position, level in enumerate(path, 1) if level.name)
    return {rank: name.replace("_", " ") for rank, name in named}


def _renamed(result: Coefficients, common: dict[tuple[bool, str], str]) -> Coefficients:
    if not common:
        return result
    table, checks = result.table, result.run["diagnostics"]
    ids = [
        common.get((False, name) if rank == FEATURE_RANK else (True, name.rstrip(";")), name)
        for name, rank in zip(table["feature_id"], table.get("rank", [FEATURE_RANK] * len(table)), strict=True)
    ]
    totals = [common.get((True, taxon.rstrip(";")), taxon) for taxon in checks["taxa_as_total"]]
    run: Run = {**result.run, "diagnostics": {**checks, "taxa_as_total": totals}}
    return replace(result, table=table.assign(feature_id=ids), run=run)


def _on_joined(names: list[str], parents: Counter[tuple[str, str]]) -> list[str]:
    if not names:
        return []
    note = (
        f"The cohorts write different lineages for {counted(len(set(names)), 'name')} "
        f"({quoted(dict.fromkeys(names), 3)}). Those were pooled by rank and name, under their commonest lineage."
    )
    if parents:
        pairs = listed((f"{first!r} for {second!r}" for (first, second), _ in parents.most_common()), 3)
        note += f" The lineages have {pairs}. Taxa whose own names differ in that way were not pooled with each other."
    return [note]


def _on_unclear(names: list[str]) -> list[str]:
    if not names:
        return []
    return [
        f"The cohorts write different lineages for {counted(len(set(names)), 'name')} that more than one taxon has "
        f"({quoted(dict.fromkeys(names))}). Those were pooled only where the whole lineage is the same, so a finding "
        "in them can be missed. Classify every cohort with the same release of one database."
    ]
