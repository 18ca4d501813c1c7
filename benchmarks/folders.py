"""A study on disk, in the yardstick's layout, so that Python and R read the very same input."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import pandas as pd

from q2_ifaa.core.settings import Settings

WHOLE, ANALYSED = "table.tsv", "analysed.tsv"  # features x samples


def write(folder: Path, table: pd.DataFrame, metadata: pd.DataFrame, model: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    table.T.astype(int).to_csv(folder / WHOLE, sep="\t")
    metadata.to_csv(folder / "metadata.tsv", sep="\t")
    (folder / "model.json").write_text(json.dumps(model))


def read(folder: Path, which: str) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]:
    """The table (samples x features), the metadata of its samples, and the model."""
    table = pd.read_csv(folder / which, sep="\t", index_col=0).T
    metadata = pd.read_csv(folder / "metadata.tsv", sep="\t", index_col=0).loc[table.index]
    return table, metadata, json.loads((folder / "model.json").read_text())


def filter_for_peers(folder: Path) -> pd.DataFrame:
    """Write the samples and features that IFAA analyses at its defaults. Results for another table are deleted."""
    table = read(folder, WHOLE)[0]
    table = table[(table > 0).sum(axis=1) >= 2]
    table = table.loc[:, (table > 0).mean() >= Settings.prevalence_cutoff]
    text, path = table.T.to_csv(sep="\t"), folder / ANALYSED
    if not path.exists() or path.read_text() != text:
        for outcome in folder.glob("*.outcome"):
            forget(folder, outcome.stem)
        path.write_text(text)
    return table


def outcome(folder: Path, tool: str) -> dict[str, Any] | None:
    """A tool's `seconds` or `error`; None if it has not run here. TOOL.tsv holds its result."""
    path = folder / f"{tool}.outcome"
    return json.loads(path.read_text()) if path.exists() else None


def forget(folder: Path, tool: str) -> None:
    for suffix in ("outcome", "tsv"):
        (folder / f"{tool}.{suffix}").unlink(missing_ok=True)
