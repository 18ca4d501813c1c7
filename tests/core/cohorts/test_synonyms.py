"""Cohorts that were classified with different releases of a database."""

import pandas as pd
import pytest

from q2_ifaa.core import combine, estimate, ranks
from q2_ifaa.simulate import simulate

STUDIES = [simulate(30, 60, cohort=cohort) for cohort in range(3)]
TAXONOMY = STUDIES[0].taxonomy
NAMED = TAXONOMY[~TAXONOMY.str.endswith("g__")].str.split("; ")
PHYLUM, GENUS = NAMED.iloc[0][1], NAMED.iloc[0][-1]


def by_ranks(study, taxonomy):
    return ranks(study.table, study.metadata, taxonomy, test=["group"])


def collapsed(study, taxonomy):
    return estimate(study.table.T.groupby(taxonomy).sum().T, study.metadata, test=["group"], n_permutations=4)[1]


def collapsed_ranks(study, taxonomy):
    return ranks(study.table.T.groupby(taxonomy).sum().T, study.metadata, test=["group"])


def pooled(run, first, others=TAXONOMY):
    result = combine([run(study, others if c else first) for c, study in enumerate(STUDIES)])
    checks = result.run["diagnostics"]
    warnings = {each["code"]: each["message"] for each in checks["warnings"]}
    return result.table.set_index("feature_id"), " ".join(checks["notes"]), warnings


@pytest.mark.parametrize("run", [by_ranks, collapsed, collapsed_ranks])
def test_taxa_under_a_renamed_phylum_are_pooled_as_if_it_were_not(run):
    table, notes, warnings = pooled(run, TAXONOMY.str.replace(PHYLUM, "p__Bacillota"))
    expected = pooled(run, TAXONOMY)[0].query("rank != 'phylum'")
    pd.testing.assert_frame_equal(table.query("rank != 'phylum'")[["lfc", "n_cohorts"]], expected[["lfc", "n_cohorts"]])
    assert "pooled by rank and name" in notes and f"'Bacillota' for '{PHYLUM[3:]}'" in notes
    assert "ambiguous_taxa" not in warnings


def test_a_name_that_two_taxa_have_is_not_guessed_at():
    other = next(path[-1] for path in NAMED if path[1] != PHYLUM)
    twice = TAXONOMY.str.replace(other, GENUS)
    table, _, warnings = pooled(by_ranks, twice.str.replace(PHYLUM, "p__Bacillota"), twice)
    assert sorted(table["n_cohorts"][table.index.str.endswith(GENUS)]) == [1, 2, 3]
    assert repr(GENUS[3:]) in warnings["ambiguous_taxa"]
    assert "ambiguous_taxa" not in pooled(by_ranks, twice, twice)[2]


def test_a_fungus_is_not_the_bacterium_of_its_name():
    fungal = TAXONOMY.mask(TAXONOMY.str.endswith(GENUS), f"k__Fungi; {GENUS}")
    table, _, warnings = pooled(by_ranks, fungal)
    assert table.loc[f"k__Fungi;{GENUS}", "n_cohorts"] == 1 and "ambiguous_taxa" in warnings
