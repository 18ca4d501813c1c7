import json
import re
from pathlib import Path

import pandas as pd
import pytest
import qiime2
from qiime2.plugin import ValidationError

from q2_ifaa import core
from q2_ifaa.simulate import simulate

COEFFICIENTS = "FeatureData[IFAACoefficients]"
SAVED = Path(__file__).parents[1] / "types" / "saved" / "v1" / "coefficients.qza"


@pytest.fixture(scope="module")
def cohorts():
    """Further cohorts of the study that was saved in format version 1."""
    studies = [simulate(40, 20, seed=5, cohort=cohort) for cohort in (1, 2)]
    return [core.estimate(study.table, study.metadata, test=["group"])[1] for study in studies]


def artifacts(results):
    return [qiime2.Artifact.import_data(COEFFICIENTS, result) for result in results]


def test_ranks_is_saved_whole_and_serves_the_other_actions(ifaa, pilot, pilot_inputs, exported):
    taxonomy = qiime2.Artifact.import_data("FeatureData[Taxonomy]", pilot.taxonomy)
    with pytest.warns(UserWarning, match="taxonomy lacks 1 feature"):
        (ranked,) = ifaa.ranks(**pilot_inputs, taxonomy=taxonomy, test=["diet", "group"])
    expected = core.ranks(pilot.table, pilot.metadata, pilot.taxonomy, test=["diet", "group"])
    ranked.validate("max")
    pd.testing.assert_frame_equal(ranked.view(pd.DataFrame), expected.table)
    assert len(ranked.view(qiime2.Metadata).get_ids("[rank]='phylum'")) == 4
    assert "d__Bacteria" in ifaa.differentials(ranked, terms=["group::treated"])[0].view(pd.DataFrame).index
    assert 'id="tree"' in (exported(ifaa.report(ranked, **pilot_inputs)[0]) / "index.html").read_text()


def test_ranks_needs_no_taxonomy_where_the_ids_are_lineages(ifaa):
    study = simulate(30, 40)
    table = qiime2.Artifact.import_data("FeatureTable[Frequency]", study.table.T.groupby(study.taxonomy).sum().T)
    taxonomy = qiime2.Artifact.import_data("FeatureData[Taxonomy]", study.taxonomy)
    metadata = qiime2.Metadata(study.metadata)
    without = ifaa.ranks(table, metadata=metadata, test=["group"])[0].view(pd.DataFrame)
    pd.testing.assert_frame_equal(without, ifaa.ranks(table, taxonomy, metadata, ["group"])[0].view(pd.DataFrame))
    assert "phylum" in set(without["rank"])
    with pytest.raises(TypeError, match="'test'"):
        ifaa.ranks(table, metadata=metadata)
    with pytest.raises(ValueError, match="No `taxonomy` was given.*not lineages"):
        ifaa.ranks(qiime2.Artifact.import_data("FeatureTable[Frequency]", study.table), None, metadata, ["group"])


def test_a_pooled_result_is_saved_whole_and_holds_no_sample(ifaa, cohorts, pilot_inputs, exported):
    with pytest.warns(UserWarning, match="Two cohorts"):
        (pooled,) = ifaa.combine(artifacts(cohorts), names=["=A", "NA"])
    saved, expected = pooled.view(core.Coefficients), core.combine(cohorts, ["=A", "NA"])
    pd.testing.assert_frame_equal(saved.table, expected.table)
    pd.testing.assert_frame_equal(saved.cohorts, expected.cohorts)
    assert "S01" not in json.dumps(saved.run)
    assert "survives::group::treated" in pooled.view(qiime2.Metadata).columns
    assert 'id="forest"' in (exported(ifaa.report(pooled)[0]) / "index.html").read_text()
    with pytest.raises(ValueError, match="takes no table"):
        ifaa.report(pooled, table=pilot_inputs["table"])
    folder = exported(pooled)
    (folder / "cohorts.tsv").unlink()
    with pytest.raises(ValidationError, match="cohorts.tsv is missing"):
        qiime2.Artifact.import_data(COEFFICIENTS, folder)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("order", [1, -1])
def test_record_and_report_say_which_artifact_got_which_name(ifaa, cohorts, exported, order):
    given = artifacts(cohorts)[::order]
    expected = [("Oslo", str(given[0].uuid)), ("Lima", str(given[1].uuid))]
    (pooled,) = ifaa.combine(given, names=["Oslo", "Lima"])
    assert [(cohort["name"], cohort["uuid"]) for cohort in pooled.view(core.Coefficients).run["cohorts"]] == expected
    page = (exported(ifaa.report(pooled)[0]) / "index.html").read_text()
    assert re.findall(r">(\w+)</bdi>\s*<span[^>]*>UUID ([-\w]+)<", page) == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_version_1_is_pooled_on_abundance_alone(ifaa, cohorts):
    pooled = ifaa.combine([qiime2.Artifact.load(SAVED), *artifacts(cohorts)])[0].view(core.Coefficients)
    old = pooled.cohorts.query("cohort == 'cohort 1'")
    assert (old["lfc"].notna().any(), old["log_odds_ratio"].notna().any()) == (True, False)
    assert pooled.table["n_cohorts"].max() == 3
    codes = {warning["code"] for warning in pooled.run["diagnostics"]["warnings"]}
    assert {"old_format", "term_held_elsewhere"} <= codes
