"""The report of `sets`: which sets changed, each member's own effect, and the methods."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.datatypes import Coefficients
from .data import download, page
from .data.encoding import rounded
from .data.rows import FOLD, ODDS, ratio_texts, worded
from .render import render
from .words.ids import short_id
from .words.labels import label_features
from .words.terms import in_page_order
from .workbook import write_workbook


def write_set_report(output_dir: str | Path, coefficients: Coefficients) -> None:
    run, members = coefficients.run, coefficients.members
    assert members is not None
    lineages = members.drop_duplicates("member").set_index("member")["lineage"]
    taxonomy = lineages[lineages != ""] if (lineages != "").any() else None
    labels = label_features(lineages.index, taxonomy, run["settings"]["level_delimiter"])
    names = [each["name"] for each in run["sets"]]
    rows = worded(coefficients, [short_id(feature) for feature in run["model"]["references"]])
    shown = {
        "sets": [{**each, "members": lineages.index.get_indexer(each["members"]).tolist()} for each in run["sets"]],
        "members": [{"name": name, "tag": tag} for name, tag in zip(labels.names, labels.tags, strict=True)],
        "effects": [_effects(members[members["term"] == term["name"]]) for term in in_page_order(run)],
    }
    render(
        output_dir,
        "sets.html",
        **page.of_study(rows, names, coefficients, None, []),
        membership=shown,
    )
    sheets = download.of_study(pd.DataFrame({"lineage": ""}, names), coefficients)
    for title in ("Results", "Global tests"):
        sheets[title] = sheets[title].drop(columns="taxonomy").rename(columns={"feature_id": "set"})
    pairs = [(each["name"], member) for each in run["sets"] for member in each["members"]]
    sheets["Members"] = pd.DataFrame(pairs, columns=["set", "member"]).merge(members, how="left", on="member")
    unmatched = [(each["name"], entry) for each in run["sets"] for entry in each["unmatched"]]
    sheets["Matched nothing"] = pd.DataFrame(unmatched, columns=["set", "entry"])
    write_workbook(Path(output_dir, "ifaa-results.xlsx"), sheets)


def _effects(rows: pd.DataFrame) -> list[dict[str, Any] | None]:
    """Each member's result in one term; None where it has no test."""
    intervals = [
        [
            texts and {"logs": rounded(logs), "texts": texts}
            for logs, texts in zip(each.to_numpy(), ratio_texts(each), strict=True)
        ]
        for each in (rows[FOLD], rows[ODDS])
    ]
    return [
        None
        if np.isnan(row.q)
        else {"fold": fold, "odds": odds, "q": row.q, "way": row.direction, "verdict": row.verdict}
        for row, fold, odds in zip(rows.itertuples(), *intervals, strict=True)
    ]
