"""`sets` through the framework, from a plain file."""

import pandas as pd
import pytest
import qiime2

from q2_ifaa.core import Coefficients


@pytest.fixture
def file(tmp_path):
    def load(text):
        (tmp_path / "sets.tsv").write_text(text)
        return qiime2.Metadata.load(tmp_path / "sets.tsv")

    return load


def test_overlapping_sets_of_features_and_taxa_end_in_a_report(ifaa, pilot, pilot_inputs, file, exported):
    risen = "".join(f"{feature}\trisen; =all\n" for feature in pilot.truth.index[pilot.truth > 0])
    family = pilot.taxonomy.iloc[0].split("; ")[4]
    taxonomy = qiime2.Artifact.import_data("FeatureData[Taxonomy]", pilot.taxonomy)
    sets = file(f"id\tsets\n{risen}{family}\t=all\nrare\t=all\nRothia\t=all\n")
    (result,) = ifaa.sets(**pilot_inputs, taxonomy=taxonomy, sets=sets, test=["group", "diet"])
    result.validate("max")
    assert result.view(pd.DataFrame).query("term == 'group::treated'")["feature_id"].tolist() == ["=all", "risen"]
    assert result.view(qiime2.Metadata).to_dataframe().loc["risen", "direction::group::treated"] == "up"
    read = result.view(Coefficients)
    assert read.run["sets"][0]["unmatched"] == ["Rothia"]
    assert {"rare", pilot.taxonomy.index[0]} < set(read.members["member"])
    assert "2 sets tested in" in (exported(ifaa.report(result).visualization) / "index.html").read_text("utf-8")
    assert ifaa.abundances(pilot_inputs["table"], result).abundances.view(pd.DataFrame).shape == pilot.table.shape


@pytest.mark.parametrize(
    ("text", "words"), [("id\toral\nASV01\tyes\n", "no column 'sets'"), ("id\tsets\nASV01\ta\nASV02\t\n", "in no set")]
)
def test_another_layout_is_refused(ifaa, pilot_inputs, file, text, words):
    with pytest.raises(ValueError, match=words):
        ifaa.sets(**pilot_inputs, sets=file(text), test=["group"])
