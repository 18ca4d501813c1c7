import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import qiime2

from q2_ifaa.actions.views import BIOMV210Format, sparse_table
from q2_ifaa.simulate import simulate

SAVED = Path(__file__).parents[1] / "types" / "saved"


def saved(name):
    return qiime2.Artifact.load(SAVED / f"{name}.qza")


def test_totals_are_the_loads_and_ids_are_kept(ifaa):
    study = simulate(20, 20)
    frame = study.table.rename(columns={"ASV01": "Bacteroïdes 菌"})
    table = qiime2.Artifact.import_data("FeatureTable[Frequency]", frame)
    coefficients = ifaa.estimate(table, qiime2.Metadata(study.metadata), ["group"], load="load").coefficients
    (scaled,) = ifaa.abundances(table, coefficients)
    scaled.validate("max")
    found = sparse_table(scaled.view(BIOMV210Format))
    assert found.feature_ids == list(frame.columns)
    np.testing.assert_allclose(found.values.toarray().sum(axis=0), study.metadata["load"])


@pytest.mark.parametrize("run", ["v1/", "v1/load-", "v1/ratios-", "v2/", "v2/load-", "v2/ratios-", "v2/ranks-"])
def test_saved_coefficients_serve(ifaa, run):
    table = saved("v1/table")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ifaa.abundances(table, saved(f"{run}coefficients")).abundances.view(pd.DataFrame)
    assert ((found > 0) == (table.view(pd.DataFrame).loc[found.index] > 0)).all().all()
    assert (found.sum(axis=1).min() > 1e8) == (run == "v1/load-")
    assert any("up to one factor" in str(each.message) for each in caught) == (run == "v2/load-")


def test_a_pooled_result_is_refused(ifaa):
    with pytest.raises(ValueError, match="one cohort's own"):
        ifaa.abundances(saved("v1/table"), saved("v2/combine-coefficients"))


def test_analyze_reads_stacked_ranks_by_their_taxonomy_and_so_does_all_that_follows(ifaa, as_inputs):
    study = simulate(30, 40)
    genera = study.table.T.groupby(np.arange(40) // 4).sum().T
    frame = pd.concat([study.table, genera.add_prefix("taxon")], axis=1)
    lineages = [f"Bacteria;G{i // 4};S{i}" for i in range(40)] + [f"Bacteria;G{i}" for i in range(10)]
    taxonomy = pd.Series(lineages, pd.Index(frame.columns, name="Feature ID"), name="Taxon")
    inputs = as_inputs(frame, study.metadata)
    made = ifaa.analyze(
        **inputs, test=["group"], taxonomy=qiime2.Artifact.import_data("FeatureData[Taxonomy]", taxonomy)
    )
    with pytest.warns(Warning, match="lacks 10 rows"):
        found = ifaa.abundances(inputs["table"], made.coefficients).abundances.view(pd.DataFrame)
    assert list(found) == list(study.table)
