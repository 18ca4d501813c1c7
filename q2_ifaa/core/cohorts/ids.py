"""Features are matched by id: whether the cohorts' ids are the same, and mean the same."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ..datatypes import FEATURE_RANK, Coefficients
from ..study import counted, quoted

FEW_SHARED = 0.5  # of a cohort's tested features: cohorts of one habitat, named alike, share more
NUMBERED = re.compile(r"(z?otu|[ae]?sv|seq|denovo|feature)[ ._-]?\d+", re.IGNORECASE)
SAME_IDS = (
    "Features are matched by id. Classify every cohort with the same database, then collapse each table to one rank "
    "(`qiime taxa collapse`) or run `ranks` on each. Sequence ids match only for the same region, trimmed alike."
)


def with_common_taxon_ids(results: Mapping[str, Coefficients]) -> dict[str, Coefficients]:
    """`ranks` adds a `;` to a taxon's id where a feature has that id. If any cohort needs one, all must have it."""
    ranked = {name: result for name, result in results.items() if "ranks" in result.run}
    taken = {feature for result in ranked.values() for feature in features(result.table)}

    def free(taxon: str) -> str:
        return free(f"{taxon};") if taxon in taken else taxon

    def renamed(result: Coefficients) -> Coefficients:
        ids = result.table["feature_id"]
        taxa = ids[result.table["rank"] != FEATURE_RANK].str.rstrip(";").map(free)
        return replace(result, table=result.table.assign(feature_id=taxa.reindex(ids.index).fillna(ids)))

    return {name: renamed(result) if name in ranked else result for name, result in results.items()}


def check_ids(results: Mapping[str, Coefficients]) -> Iterator[tuple[str, str]]:
    """Warnings, with their codes. Refuses a cohort that has nothing to pool."""
    tested = {name: result.table.dropna(subset=["p"]) for name, result in results.items()}
    if empty := [name for name, rows in tested.items() if rows.empty]:
        reasons = Counter(note for name in empty for note in results[name].table["note"] if note)
        why = "".join(f" The commonest reason, by its `note`: {note}" for note, _ in reasons.most_common(1))
        raise ValueError(
            f"No feature could be tested in {quoted(empty)}, so there is nothing of it to pool. Leave it out, or run "
            f"it again with more samples or a simpler model.{why}"
        )
    times = Counter(feature for rows in tested.values() for feature in rows["feature_id"].unique())
    for name, rows in tested.items():
        if "rank" in rows and (rows["rank"] != FEATURE_RANK).any():  # there only the taxa need match
            rows = rows[rows["rank"] != FEATURE_RANK]
        own = rows["feature_id"].unique().tolist()
        alone = [feature for feature in own if times[feature] == 1]
        if len(alone) > (1 - FEW_SHARED) * len(own):
            others = sorted(times.keys() - set(own))
            message = (
                f"Of the {counted(len(own), 'feature')} tested in {name!r}, {len(own) - len(alone) or 'none'} were "
                f"tested in another cohort: it has {quoted(alone, 2)}, and the others "
                f"{quoted(others, 2) or 'no more'}. {SAME_IDS}"
            )
            if len(alone) == len(own):
                raise ValueError(message)
            yield "few_shared_ids", message

    # Tables that were numbered apart hardly ever end at the same number.
    numbered = sorted(feature for feature, n in times.items() if n > 1 and NUMBERED.fullmatch(feature))
    if numbered and len({features(result.table) for result in results.values()}) > 1:
        message = (
            f"The ids of {counted(len(numbered), 'pooled feature')} are serial numbers ({quoted(numbered, 3)}). Unless "
            "all cohorts were denoised or clustered together, one number is a different organism in each, and those "
            "rows mean nothing. Then use sequences as ids, collapse each table to one rank, or go by the taxa of "
            "`ranks`."
        )
        yield "numbered_ids", message


def features(table: pd.DataFrame) -> frozenset[str]:
    """The ids that are not taxa."""
    return frozenset(table["feature_id"][table["rank"] == FEATURE_RANK] if "rank" in table else table["feature_id"])
