"""The paper's algorithm in one step."""

import pandas as pd
import pytest

from q2_ifaa import core
from q2_ifaa.core.settings import PUBLISHED

MODEL = {"test": ["group", "diet"], "adjust": ["age"], "n_bootstraps": 50}


@pytest.fixture(scope="module")
def results(ifaa, pilot_inputs):
    return ifaa.published(**pilot_inputs, **MODEL)


def test_it_runs_at_the_published_settings(results):
    run = results.selection.view(core.Selection).run
    assert run["settings"].items() >= (PUBLISHED | MODEL).items()
    assert run["diagnostics"]["selection"]["penalty_rule"] == "ebic"


def test_its_findings_are_set_a(results):
    results.coefficients.validate()
    selection, coefficients = results.selection.view(core.Selection), results.coefficients.view(core.Coefficients)
    rows, set_a = coefficients.table, selection.table.query("associated")
    found = rows[rows["significant"]]
    assert set(found["feature_id"]) == set(set_a.index) != set()
    assert found["q"].tolist() == set_a.loc[found["feature_id"], "p_fwer"].tolist()
    assert rows["significant"].equals(rows["q"] <= 0.2)
    assert found["direction"].eq("up").equals(found["lfc"] > 0)
    assert coefficients.global_tests.empty


def test_it_takes_only_the_papers_parameters(pilot):
    with pytest.raises(TypeError, match=r"takes no 'fdr'.*Use `estimate`"):
        core.published(pilot.table, pilot.metadata, test=["group"], fdr=0.1)


def test_other_actions_take_its_results(ifaa, pilot_inputs, results):
    assert len(ifaa.differentials(results.coefficients).differentials.view(pd.DataFrame)) > 30
    assert len(ifaa.abundances(pilot_inputs["table"], results.coefficients).abundances.view(pd.DataFrame)) > 30
