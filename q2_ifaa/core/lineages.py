"""Read lineages as the databases, classifiers and profilers write them. There is no other parser of lineages."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

RANKS = {
    "d": "domain", "sk": "superkingdom", "k": "kingdom", "p": "phylum", "c": "class", "o": "order", "f": "family",
    "g": "genus", "s": "species", "ssp": "subspecies", "t": "strain", "sh": "species hypothesis",
}  # fmt: skip
BETWEEN_RANKS = "x"  # Kraken's prefix for clades, subfamilies and the like

MARK = r"(?:[a-z]{0,3}|D_\d+)__|[dkpcofgst]:"  # `g__Blautia`, Silva 132's `D_5__Blautia`, SINTAX's `g:Blautia`
PREFIX = re.compile(MARK)
# Without the delimiter: the profilers' bar, SINTAX's comma, and the stops that R makes of any of them.
OTHER_DELIMITERS = re.compile(rf"\||(?:,\s*|\.+)(?={MARK})")
CONFIDENCE = re.compile(r"\s*\(\d+(\.\d+)?\)$")  # as mothur and SINTAX append it; it differs within one taxon
ROOT = re.compile(rf"{MARK}|([A-Z][a-z]+|root|cellular.organisms)$")  # unlike `gi|123|ref`, or HUMAnN's `PWY-1|taxon`

# These labels gather unrelated organisms, so they name no taxon...
PLACEHOLDER = re.compile(
    r"^([\W_]*|n/?a|nan|null|none|others?|root|cellular.organisms|no.(blast.)?hits?|multi.affiliation)$"
    r"|(^|[_ ])(spp?\.?|bacterium|archaeon|noname|gut)$|metagenome|incertae.sedis|environmental.sample|^containing[_ ]"
    r"|(^|[_ (\[])(un(cultured|identified|classified|assigned|known|defined|named)|ambiguous|no.?rank|not.assigned)",
    re.IGNORECASE,
)
MOTHUR = re.compile(r"_(ph|cl|or|fa|ge)$")
DESCRIPTION = re.compile(r"[a-z-]+[_ ][a-z]+")  # Silva keeps two words of a source as its species: `anaerobic_digester`
# ...unless a profiler has numbered them, as MetaPhlAn's `Clostridia_unclassified_SGB4121`.
NUMBERED = re.compile(r"_SGB\d+|mOTU_?v[\d.]+_\d+")
# What pipelines put around the last known name to fill an empty rank: `Family_Bacillaceae`, `Dinophyceae_XX`.
RANK_WORD = "|".join(RANKS.values())
FILLER = re.compile(rf"^({RANK_WORD}|[dkpcofg])[_ :]+|[_ ]\(?({RANK_WORD}|X+|NA)\)?$", re.IGNORECASE)
ENDINGS = {"ales": "order", "aceae": "family"}


class Level(NamedTuple):
    label: str  # as written, less any confidence
    rank: str  # empty unless its prefix gives one
    name: str  # empty for a placeholder. A species has its genus


class Taxon(NamedTuple):
    id: str  # the whole lineage down to it, so that one name under two parents is two taxa
    rank: str
    name: str


def read_levels(lineage: str, delimiter: str = ";") -> list[Level]:
    """Every level of one lineage, coarsest first, with its placeholders. An id that is no lineage has one level."""
    levels: list[Level] = []
    for label in _split(lineage, delimiter):
        rank, name = _parse(label)
        if name and _fills_a_gap(rank, name, levels):
            name = ""
        elif name and levels and _is_epithet(rank, name, levels[-1]):
            name = f"{levels[-1].name} {name}"
        levels.append(Level(label, rank, name))
    return levels


def read_lineages(lineages: Iterable[str], delimiter: str = ";") -> tuple[dict[str, list[Taxon]], list[str]]:
    """Each lineage's named taxa, at most one of each rank, and the ranks; both coarsest first.

    A level without a prefix has the rank that others give its position, or else a number: to guess would mislabel.
    """
    paths = {lineage: read_levels(lineage, delimiter) for lineage in sorted(set(lineages))}
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for path in paths.values():
        for position, level in enumerate(path):
            if level.name:
                votes[position][level.rank or f"level {position + 1}"] += 1
    usual = {position: counts.most_common(1)[0][0] for position, counts in votes.items()}

    taxa: dict[str, list[Taxon]] = {}
    positions: dict[str, int] = {}
    # Kraken's `k__Eukaryota|k__Fungi` writes a domain as a kingdom. Any other second taxon of a rank is passed over.
    domains = {path[0].label for path in paths.values() if [level.rank for level in path[:2]] == ["kingdom"] * 2}
    for lineage, path in paths.items():
        stated = {level.rank for level in path}
        by_rank: dict[str, Taxon] = {}
        for position, level in enumerate(path):
            if not level.name:
                continue
            rank = level.rank or (f"level {position + 1}" if usual[position] in stated else usual[position])
            rank = "domain" if position == 0 and level.label in domains else rank
            by_rank.setdefault(rank, Taxon(";".join(each.label for each in path[: position + 1]), rank, level.name))
            positions[rank] = max(position, positions.get(rank, 0))
        taxa[lineage] = list(by_rank.values())
    order = list(RANKS.values())
    if positions.keys() <= set(order):
        return taxa, sorted(positions, key=order.index)
    return taxa, sorted(positions, key=lambda rank: (positions[rank], rank))


def are_lineages(ids: Sequence[str], delimiter: str = ";") -> bool:
    """Whether most feature ids are lineages. Those have prefixes or share their roots, unlike `otu1;size=30`."""
    roots = [
        labels[0]
        for feature in ids
        if len(labels := _split(feature, delimiter)) > 1 and (delimiter in feature or ROOT.match(labels[0]))
    ]
    alike = 2 * len(set(roots)) <= len(roots) or all(map(PREFIX.match, roots))
    return 2 * len(roots) > len(ids) and alike


def _split(lineage: str, delimiter: str) -> list[str]:
    if not delimiter:
        return [lineage.strip()]
    text = lineage.strip().removeprefix("tax=").rstrip(f"{delimiter}|; ")
    labels = text.split(delimiter) if delimiter in text else OTHER_DELIMITERS.split(text)
    return [CONFIDENCE.sub("", label.strip()) for label in labels]


@lru_cache(maxsize=2**16)  # the coarse levels recur in most lineages
def _parse(label: str) -> tuple[str, str]:
    """The rank and the name, each empty if the label gives none."""
    prefix = PREFIX.match(label)
    code, name = (prefix[0].rstrip("_:"), label[prefix.end() :]) if prefix else ("", label)
    rank, name = RANKS.get(code, ""), name.strip().strip('"')
    vague = PLACEHOLDER.search(name) or MOTHUR.search(name) or (rank == "species" and DESCRIPTION.fullmatch(name))
    return rank, "" if code == BETWEEN_RANKS or (vague and not NUMBERED.search(name)) else name


def _fills_a_gap(rank: str, name: str, above: list[Level]) -> bool:
    """Whether the name is that of a coarser level, handed down to a rank that has none.

    A bare repeat proves that only if the name cannot be of this rank, as in RESCRIPt's `g__Muribaculaceae`. The class
    Actinobacteria, and GTDB's genus UBA1381, rightly have the names of their parents.
    """
    names = [level.name for level in above]
    if name not in names:
        return (bare := FILLER.sub("", name)) != name and bool(bare) and bare in names
    return rank == "species" or any(name.endswith(ending) and rank != own for ending, own in ENDINGS.items())


def _is_epithet(rank: str, name: str, parent: Level) -> bool:
    """Whether it is the second half of a species' name, as in Greengenes' `g__Dorea; s__longicatena`."""
    if rank == "species":
        return parent.rank == "genus" and bool(parent.name) and name[0].islower()
    words = name.replace("/", "").isalpha() and name.islower()  # DADA2 writes `coli/fergusonii` if it cannot choose
    return not rank and parent.rank in ("genus", "") and parent.name[:1].isupper() and words
