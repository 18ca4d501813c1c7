"""Each node's share of the community, and a taxon's finding without its largest member."""

import numpy as np
import pytest

from q2_ifaa.core import estimate, ranks
from q2_ifaa.simulate import simulate

STUDY = simulate(60, 60, changed=0, absent=0, spread=0.5, noise=0.4)
TREATED = STUDY.metadata["group"] == "treated"


@pytest.fixture(scope="module")
def ranked():
    """In each family the first genus is by far the largest, and rises. The others rise too, stay, or fall."""
    table, taxonomy = STUDY.table.astype(float), STUDY.taxonomy.copy()
    for start, (family, rest) in zip((0, 3, 6), [("All", 4), ("One", 1), ("Split", 0.25)], strict=True):
        ids = table.columns[start : start + 3]
        taxonomy[ids] = [f"d__Bacteria; o__Of{family}; f__{family}; g__{family}{i}" for i in range(3)]
        table[ids[0]] *= 12
        table.loc[TREATED, ids] *= [4, rest, rest]
    table = table.round()
    return table, ranks(table, STUDY.metadata, taxonomy, test=["group"]).table.set_index("name")


def test_a_finding_stands_only_if_the_other_members_go_the_same_way(ranked):
    rows = ranked[1]
    fates = {"All": "stands", "OfAll": "stands", "One": "falls", "OfOne": "falls", "Split": "falls", "All0": ""}
    assert rows.loc[list(fates), "significant"].all()
    assert rows.loc[list(fates), "without_largest"].to_dict() == fates
    assert set(rows.loc[["One", "OfOne"], "largest_member"]) == {rows.loc["One0", "feature_id"]}
    assert set(rows.query("not significant")["without_largest"]) == {""}


def test_shares_are_means_of_proportions(ranked):
    table, rows = ranked
    shares = table.div(table.sum(axis=1), axis=0).mean()
    assert rows.loc["One", "mean_relative_abundance"] == pytest.approx(shares.iloc[3:6].sum())
    plain = estimate(table, STUDY.metadata, test=["group"], n_permutations=4)[1].table
    np.testing.assert_allclose(plain["mean_relative_abundance"], shares[plain["feature_id"]])
