"""`one_at_a_time` through the framework, with a column that has gaps."""

import pandas as pd
import pytest

from q2_ifaa.simulate import simulate


@pytest.mark.filterwarnings("ignore")
def test_its_result_is_saved_shown_and_pooled(ifaa, as_inputs, exported):
    results = []
    for cohort in range(2):
        study = simulate(40, 30, cohort=cohort)
        study.metadata["age"] = study.metadata["age"].mask(study.metadata.index.isin(study.metadata.index[::6]))
        inputs = as_inputs(study.table, study.metadata)
        results.append(ifaa.analyze(**inputs, test=["age", "group"], one_at_a_time=True))
    for artifact in results[1][:2]:
        artifact.validate("max")
    assert "Phase 1 was not run" in (exported(results[1].heatmap) / "index.html").read_text(encoding="utf-8")
    assert "model of its own" in (exported(results[1].report) / "index.html").read_text(encoding="utf-8")
    pooled = ifaa.combine([each.coefficients for each in results]).pooled.view(pd.DataFrame)
    assert set(pooled.dropna(subset=["p"])["term"]) == {"age", "group::treated"}
    with pytest.raises(ValueError, match="scale of its own"):
        ifaa.abundances(inputs["table"], results[1].coefficients)
