"""Rows that are not microbes: the host, organelles, and reads not classified at all. They are never removed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ...datatypes import Table
from ...lineages import PREFIX, read_levels
from ..wording import counted, listed, quoted

UNCLASSIFIED = "unclassified"
# Each is a whole level of a lineage, but for a filler or a number at either end, as in `Order_Chloroplast`.
NAMES = {
    "chloroplast": "chloroplasts?|plastids?",
    "mitochondrial": "mitochondri(a|on)",
    "animal or plant": "metazoa|animalia|chordata|vertebrata|mammalia|arthropoda|homo([_ ]sapiens)?|mus[_ ]musculus"
    "|rattus[_ ]norvegicus|sus[_ ]scrofa|bos[_ ]taurus|gallus[_ ]gallus|danio[_ ]rerio"
    "|human|host|(viridi)?plantae|streptophyta|embryophyta",
    "artificial": "(escherichia[_ ](phage|virus)[_ ])?phix(174)?|synthetic[_ ]construct",
    UNCLASSIFIED: "((mapped|reads)[_ ])?(un|not[_ ])(classified|assigned|known|identified|mapped|aligned|binned"
    "|integrated|grouped)|no.(blast.)?hits?|mapped_filtered",
}
# Ids that are whole names: mOTUs 2's for the rest, and samtools' for reads that map nowhere.
SYMBOLS = {"-1": UNCLASSIFIED, "*": UNCLASSIFIED}
# NCBI's numbers of the same, with Kraken's and taxpasta's 0.
TAXON_IDS = {
    **dict.fromkeys(["0", "12908", "32644"], UNCLASSIFIED),
    **dict.fromkeys(["9605", "9606", "10088", "10090", "10116", "9823", "9913", "9031", "7955"], "animal or plant"),
    **dict.fromkeys(["10847", "32630"], "artificial"),
}
SPARSE_IDS = 100  # numbers per feature: taxa's run into millions, and a pipeline's own serial numbers lie far closer
EXTRA = r"(un[a-z]+|class|order|family|genus|reads|dna|[a-z]{2}|[a-z]*\d+|\(taxid \d+\))"
LEVELS = {
    kind: re.compile(rf"({EXTRA}[_ :-])??(?P<name>{names})([_ :-]{EXTRA})?", re.I) for kind, names in NAMES.items()
}
ANYWHERE = re.compile("|".join(NAMES.values()), re.I)
# `taxa filter-table` matches anywhere in a lineage, so these words would take microbes with them.
AMBIGUOUS = re.compile(r"unclassified|unknown|unidentified|host|human|homo|[-*\d]+", re.I)
MATTERS = 0.05  # of a group's reads
# Unclassified reads may well be microbes, so they matter only if what they leave differs this much between groups.
LEAST_FOLD = 1.25

Variable = tuple[str, Sequence[str] | Sequence[float]]  # a tested column's name, and its level or number in each sample


def find_non_microbes(lineages: Mapping[str, str], delimiter: str = ";") -> dict[str, tuple[str, str]]:
    """By feature id: what it is, and the word of its lineage that shows it."""
    shown = {text: _what(text, delimiter) for text in set(lineages.values()) if ANYWHERE.search(text)}
    found = {feature: what for feature, text in lineages.items() if (what := shown.get(text))}
    by_id = SYMBOLS | TAXON_IDS if _are_taxon_ids(lineages) else SYMBOLS
    unnamed = (feature for feature in by_id if feature in lineages and not _names_a_taxon(feature, lineages, delimiter))
    found = {feature: (by_id[feature], feature) for feature in unnamed} | found
    # A kind that most features are is what the study is about, as in a survey of diets.
    sizes = Counter(kind for kind, _ in found.values())
    return {feature: what for feature, what in found.items() if 2 * sizes[what[0]] <= len(lineages)}


def non_microbes_warning(
    found: Mapping[str, tuple[str, str]],
    table: Table | None,
    tested: Iterable[Variable],
    by_taxonomy: bool,
    findings: Collection[str] = (),
) -> str | None:
    """The warning, if the rows `found` hold enough reads to matter or, without a table, are among the `findings`.

    `table` has the samples of `tested`, in their order.
    """
    called = [feature for feature in findings if feature in found]
    kinds = [kind for kind in NAMES if kind in {kind for kind, _ in found.values()}]
    sentences = [
        f"Some rows are not known microbes: {counted(len(found), 'feature')} of {' or '.join(kinds)} reads "
        f"({quoted(sorted(found), 2)})."
    ]
    matters = bool(called)
    if table is not None and found:
        groups = dict(group for variable in tested for group in _groups(*variable))
        named = [feature for feature, (kind, _) in found.items() if kind != UNCLASSIFIED]
        shares, of_named = (_shares(table, features, groups.values()) for features in (found, named))
        matters = of_named.max() >= MATTERS or 1 - shares.min() >= LEAST_FOLD * (1 - shares.max())
        each = (
            f"{f'{share:.0%}' if not 0 < share < 0.01 else 'under 1%'} where {name}"
            for name, share in zip(groups, shares, strict=True)
        )
        sentences.append(f"Their mean share of a sample is {listed(each, 8)}.")
    if not matters:
        return None
    if called:
        sentences.append(f"They are {len(called):,} of the {counted(len(findings), 'finding')}.")
    sentences.append(
        "They were analysed like any feature. As their share rises, that of every microbe falls, so a measured or "
        "assumed load that does not count them gives false findings."
    )
    sentences.append(_cure(found, by_taxonomy, table is not None and table.relative))
    if UNCLASSIFIED in kinds:
        sentences.append("But keep unclassified reads that are microbes which the load counts, as those of mOTUs are.")
    return " ".join(sentences)


def lineages_by_id(ids: Iterable[str], taxonomy: pd.Series | None) -> dict[str, str]:
    """Each feature's lineage in the taxonomy, or else its id."""
    given = {} if taxonomy is None else {str(key): str(value) for key, value in taxonomy.dropna().items()}
    return {feature: given.get(feature, feature) for feature in ids}


def _are_taxon_ids(ids: Collection[str]) -> bool:
    numbers = [int(name) for name in ids if name.isascii() and name.isdigit() and len(name) < 10]
    return 2 * len(numbers) > len(ids) and np.ptp(numbers) > SPARSE_IDS * len(numbers)


def _names_a_taxon(feature: str, lineages: Mapping[str, str], delimiter: str) -> bool:
    """If so, its lineage says what it is, and not its id."""
    return lineages[feature] != feature and any(level.name for level in read_levels(lineages[feature], delimiter))


def _what(lineage: str, delimiter: str) -> tuple[str, str] | None:
    labels = [PREFIX.sub("", level.label, 1) for level in read_levels(lineage, delimiter)]
    for kind, pattern in LEVELS.items():
        # Under a named domain, an unclassified read is a microbe's.
        for label in labels[:1] if kind == UNCLASSIFIED else labels:
            if (match := pattern.fullmatch(label)) and (kind != UNCLASSIFIED or label.startswith(match["name"])):
                return kind, match["name"]
    return None


def _groups(name: str, values: Sequence[str] | Sequence[float]) -> list[tuple[str, np.ndarray]]:
    """Each level, or each half of a numeric column: its description, and its samples (bool)."""
    cells = np.asarray(values)
    distinct = np.unique(cells).tolist()
    if isinstance(distinct[0], str) or len(distinct) == 2:
        return [
            (f"{name} is {value if isinstance(value, str) else f'{value:g}'}", cells == value) for value in distinct
        ]
    middle = min(np.median(cells), distinct[-2])
    return [(f"{name} is up to {middle:g}", cells <= middle), (f"{name} is over {middle:g}", cells > middle)]


def _shares(table: Table, features: Collection[str], groups: Iterable[np.ndarray]) -> np.ndarray:
    """Groups: the mean share of a sample that these features hold."""
    rows = pd.Index(table.feature_ids).isin(list(features))
    shares = (rows @ table.values) / (np.ones(len(rows)) @ table.values)
    return np.array([shares[samples].mean() for samples in groups])


def _cure(found: Mapping[str, tuple[str, str]], by_taxonomy: bool, relative: bool) -> str:
    words = sorted({word for _, word in found.values()})
    safe = not any(AMBIGUOUS.fullmatch(word) for word in words)
    if by_taxonomy and safe and not relative:
        return (
            "Remove them with `qiime taxa filter-table --i-table table.qza --i-taxonomy taxonomy.qza --p-exclude "
            f"{','.join(words)!r} --o-filtered-table microbes.qza`, and run again."
        )
    ids = f"[{quoted(sorted(found))}]" if len(found) <= 3 else "ids"
    in_pandas = f"`table.drop(columns={ids})` in pandas, before the table is imported"
    if relative:  # which `filter-features` does not take in every release
        return f"Remove them with {in_pandas}, and run again."
    return (
        "List their ids in ids.tsv under the header 'id', and remove them with `qiime feature-table filter-features "
        f"--i-table table.qza --m-metadata-file ids.tsv --p-exclude-ids --o-filtered-table microbes.qza`, or with "
        f"{in_pandas}. Then run again."
    )
