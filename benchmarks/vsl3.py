"""The paper's VSL#3 analysis over 20 seeds: `python -m benchmarks.vsl3 FOLDER`. docs/validation.md has the result."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from q2_ifaa.core import estimate

from .probes.published import PUBLISHED

MODEL: dict[str, Any] = {"test": ["dysplasia"], "adjust": ["treatment"], "fwer": 0.3}
SEEDS = 20


def recurrence(table: pd.DataFrame, metadata: pd.DataFrame, settings: dict[str, Any]) -> pd.DataFrame:
    """Per feature: in how many seeds it is in set A and is a finding, and its median figures."""
    runs = []
    for seed in range(SEEDS):
        selection, coefficients = estimate(table, metadata, **settings, random_state=seed)
        runs.append(coefficients.table.set_index("feature_id").join(selection.table[["associated", "count"]]))
    features = pd.concat(runs).groupby("feature_id")
    medians = features[["count", "lfc", "ci_lower", "ci_upper", "p", "q", "n_present"]].median()
    return features[["associated", "significant"]].sum().join(medians)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds table.tsv, metadata.tsv and taxonomy.tsv")
    folder = parser.parse_args().folder
    table, metadata, taxonomy = (
        pd.read_csv(folder / f"{name}.tsv", sep="\t", index_col=0) for name in ("table", "metadata", "taxonomy")
    )
    analyses = {"Defaults": MODEL, "Published settings": MODEL | PUBLISHED, "Treatment alone": {"test": ["treatment"]}}
    for name, settings in analyses.items():
        found = recurrence(table.T, metadata, settings).join(taxonomy["Taxon"].str.split("; ").str[-1])
        ever, always = (found[["associated", "significant"]].ge(least).sum().tolist() for least in (1, SEEDS))
        print(f"\n{name}: in set A, and findings: {ever} in any seed, {always} in all")
        print(found.sort_values(["associated", "p"], ascending=[False, True]).head(8).round(3).to_string())


if __name__ == "__main__":
    main()
