import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate

COUNTS = simulate(60, 100, seed=1).table
PATHS = [("k__Bacteria", f"p__P{i // 40}", f"g__G{i // 4:02}", f"s__S{i:02}") for i in range(100)]


def rank(depth, name="|".join):
    return COUNTS.T.groupby([name(path[:depth]) for path in PATHS]).sum().T


def stacked(name="|".join):
    return pd.concat([rank(depth, name) for depth in (1, 2, 3, 4)], axis=1)


def humann(depth):
    return rank(depth, lambda path: "|".join([f"PWY-{path[2][3:]}: a; b", *(f"g__X.{s}" for s in path[3:])]))


def used(study):
    return pd.DataFrame(study.table.values.toarray().T, COUNTS.index, study.table.feature_ids).loc[:, lambda t: t.any()]


def percent(table):
    return (100 * table.div(COUNTS.sum(axis=1), axis=0)).round(5)


STACKED = {
    "MetaPhlAn": (percent(stacked()), percent(rank(4))),
    "semicolons": (stacked("; ".join), rank(4, "; ".join)),
    "through R": (stacked(".".join), rank(4, ".".join)),
    "no lineages": (stacked(lambda path: path[-1]), rank(4, lambda path: path[-1])),
    "species filtered": (stacked().iloc[:, :-10], pd.concat([rank(3).iloc[:, -2:], rank(4).iloc[:, :-10]], axis=1)),
    "HUMAnN": (pd.concat([humann(3), humann(4)], axis=1), humann(4)),
    "HUMAnN's pathways": (pd.concat([humann(3) * 2, humann(4)], axis=1), humann(4)),
    "grand total": (COUNTS.assign(Sum=COUNTS.sum(axis=1)), COUNTS),
    "logs": (np.log2(stacked() + 1), rank(4)),
}


@pytest.mark.parametrize("name", STACKED)
def test_only_the_finest_rows_are_used(checked, name):
    table, finest = STACKED[name]
    study = checked(table)
    pd.testing.assert_frame_equal(used(study), finest.sort_index(axis=1), check_dtype=False)
    assert set(study.features_left_out) == set(table.columns) - set(finest.columns)
    assert f"finest rows were used: {finest.shape[1]} features" in study.notes[-1]


def test_the_findings_are_those_of_the_species_alone(trial):
    ours, alone = (estimate(table, trial.metadata, test=["group"])[1] for table in (stacked(), rank(4)))
    assert ours.run["model"]["references"] == alone.run["model"]["references"]
    found = [result.table.query("significant").reset_index(drop=True) for result in (ours, alone)]
    pd.testing.assert_frame_equal(*found)


def test_reads_that_were_classified_no_further_are_no_total(checked):
    names = [";".join(path[:3] if i % 4 == 0 else path) for i, path in enumerate(PATHS)]
    study = checked(COUNTS.set_axis(names, axis=1))
    assert not (study.features_left_out or study.notes or study.warnings)


def test_parents_that_may_be_totals_get_a_warning(checked):
    study = checked(pd.concat([rank(3, ";".join) * 2, rank(4, ";".join)], axis=1))
    assert "one rank" in dict(study.warnings)["stacked_ranks"]


def test_a_total_cannot_be_a_reference(checked):
    with pytest.raises(ValueError, match="'k__Bacteria.p__P0', which is the total of other rows"):
        checked(stacked(), reference_features=["k__Bacteria|p__P0"])
