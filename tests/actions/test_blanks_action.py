"""`blanks` through the framework."""

import pandas as pd
import pytest

from q2_ifaa.simulate import simulate


@pytest.mark.filterwarnings("ignore:.*probably from the reagents")
def test_a_contaminant_is_marked_in_the_artifact_and_named_on_the_page(ifaa, as_inputs, exported):
    study = simulate(40, 40)
    study.table["reagent"] = study.metadata["group"].map({"control": 30, "treated": 400})
    study.table.loc["water"] = 900 * (study.table.columns == "reagent")
    study.metadata.loc["water", "group"] = "blank"
    results = ifaa.analyze(**as_inputs(study.table, study.metadata), test=["group"], blanks=["group::blank"])
    results.coefficients.validate("max")
    assert results.coefficients.view(pd.DataFrame).query("in_blanks")["feature_id"].tolist() == ["reagent"]
    page = (exported(results.report) / "index.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("probably from the reagents", "does not clear", "1 negative control"))
