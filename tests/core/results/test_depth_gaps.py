"""What is said of depth, and tables that are a small part of what was sequenced."""

import numpy as np
import pytest

from q2_ifaa.core import abundances
from q2_ifaa.simulate import simulate

from ..spoilt import resistance_genes, run, warned


def test_a_gap_in_reads_is_told_with_their_numbers():
    study = simulate(depth=2000, depth_gap=100)
    fewer, more = study.table.sum(axis=1).groupby(study.metadata["group"]).median()
    message = warned(run(study.table, study.metadata))["depth_gap_large"]["message"]
    assert message.startswith("Sequencing depth") and f"{fewer:,.0f} reads in all at the lower end" in message
    assert f"{more:,.0f} at the other" in message


def test_a_gap_that_a_bloom_makes_is_not_called_one_of_sequencing():
    study, rng = simulate(changed=0, depth=200_000, absent=0), np.random.default_rng(0)
    kept = np.where(study.metadata["group"] == "treated", 0.01, 0.99)[:, None]
    table = study.table.where(study.table < 0, rng.binomial(study.table, kept))
    table["bloom"] = study.table.sum(axis=1) - table.sum(axis=1)
    message = warned(run(table, study.metadata[["group"]], trust_majority=True))["depth_gap_large"]["message"]
    assert message.startswith("The reads of the features taken as unchanged differ") and "a bloom" in message


def test_genes_that_rise_together_are_warned_of_and_depth_is_not_called_needless():
    result = run(*resistance_genes(), depth="reads")
    assert "times as large" in warned(result)["share_of_depth"]["message"]
    assert not any("not needed" in note for note in result.run["diagnostics"]["notes"])


@pytest.mark.parametrize("seed", range(3))
def test_a_steady_share_and_a_rarefied_table_get_no_warning(seed):
    assert "share_of_depth" not in warned(run(*resistance_genes(seed, fold=1), depth="reads"))
    study, rng = simulate(depth_gap=4, seed=seed), np.random.default_rng(0)
    rarefied = study.table.apply(
        lambda row: rng.multivariate_hypergeometric(row, 5000), axis=1, result_type="broadcast"
    )
    assert not warned(run(rarefied, study.metadata.assign(reads=study.table.sum(axis=1)), depth="reads"))


@pytest.mark.parametrize("settings", [{"denominator": "reads", "depth": "reads"}, {"denominator": "rpoB"}])
def test_against_a_denominator_the_genes_that_rose_are_found_to_rise(settings):
    table, metadata = resistance_genes()
    result = run(table, metadata, **settings)
    rows = result.table.set_index("feature_id").loc[table.columns]
    assert (rows["direction"][:70] == "up").all() and rows["significant"][70:].sum() <= 4 and not warned(result)
    ratios = table.div(metadata[settings["denominator"]], axis=0)
    by_hand = np.log(ratios.where(ratios > 0)).groupby(metadata["group"]).mean().diff().iloc[1]
    assert (rows["lfc"] - by_hand).abs().median() < 0.03
    with pytest.warns(UserWarning, match="under 1"):
        np.testing.assert_allclose(abundances(table, result), ratios)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"denominator": "Reads"}, "Did you mean 'reads'"),
        ({"denominator": "reads", "load": "rpoB"}, "Give only one"),
        ({"denominator": "reads", "adjust": ["reads"]}, "one role"),
        ({"denominator": "none"}, "must be positive"),
    ],
)
def test_a_misplaced_denominator_is_refused(settings, message):
    table, metadata = resistance_genes()
    with pytest.raises(ValueError, match=message):
        run(table, metadata.assign(none=np.arange(60)), **settings)
