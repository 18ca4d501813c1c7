"""Studies with no mistake get no remark."""

import json
from pathlib import Path

import pandas as pd
import pytest

from q2_ifaa.simulate import simulate

STUDIES = Path(__file__).parents[4] / "shared" / "data" / "studies"


@pytest.mark.parametrize("design", ["independent", "paired", "clustered"])
@pytest.mark.parametrize("n", [24, 80])
def test_simulated(checked, design, n):
    for seed in range(5):
        data = simulate(n, 60, design=design, depth_gap=4, seed=seed)
        subject = None if design == "independent" else "subject"
        study = checked(data.table, data.metadata, adjust=["age"], subject=subject, load="load")
        assert study.notes == study.warnings == ()


@pytest.mark.skipif(not STUDIES.is_dir(), reason="the public studies of ../shared/data are not here")
def test_public(checked):
    for about in (json.loads(path.read_text()) | {"folder": path.parent} for path in STUDIES.glob("*/about.json")):
        table = pd.read_csv(about["folder"] / "table.tsv.gz", sep="\t", index_col=0, dtype={"feature": str}).T
        metadata = pd.read_csv(about["folder"] / "metadata.tsv", sep="\t", dtype={"sample-id": str}, index_col=0)
        model = {key: about[key] for key in ("adjust", "subject", "load")}
        baseline = [f"{about['test']}::{about['baseline']}"] if about.get("baseline") else []
        study = checked(table, metadata, test=[about["test"]], reference_levels=baseline, **model)
        curved = ["curved"] * (about["folder"].name == "red_sea")  # many of its microbes peak at some depth of water
        assert (study.notes, [code for code, _ in study.warnings]) == ((), curved), about["folder"].name
