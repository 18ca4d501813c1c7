import numpy as np
import pandas as pd
import pytest
import qiime2

from q2_ifaa.core.datatypes import Coefficients


def test_coefficients_have_one_row_per_feature_and_lose_nothing(pilot_results):
    coefficients = pilot_results.coefficients.view(Coefficients)
    wide = pilot_results.coefficients.view(qiime2.Metadata).to_dataframe().fillna("")
    assert len(wide) == 51
    for prefix, key, table in (("", "term", coefficients.table), ("global_", "column", coefficients.global_tests)):
        for row in table.replace([np.inf, -np.inf], np.nan).fillna("").to_dict("records"):
            found, suffix = wide.loc[row.pop("feature_id")], row.pop(key)
            for column, value in row.items():
                name = column if column in ("n_present", "mean_relative_abundance") else f"{prefix}{column}::{suffix}"
                assert found[name] == (str(value) if isinstance(value, bool) else value), name


@pytest.fixture
def other_plugin(plugins):
    return lambda name: plugins[name].actions if name in plugins else pytest.skip(f"q2-{name} is not installed")


@pytest.mark.parametrize(
    ("name", "where", "query"),
    [
        ("selection", "associated='True'", "associated"),
        ("coefficients", "significant='True'", "significant"),
        ("coefficients", "[direction::group::treated]='up'", "term == 'group::treated' and direction == 'up'"),
        ("coefficients", "[q::group::treated]<0.01", "term == 'group::treated' and q < 0.01"),
    ],
)
def test_filter_features(name, where, query, other_plugin, pilot_inputs, pilot_results):
    artifact = getattr(pilot_results, name)
    filter_features = other_plugin("feature-table")["filter_features"]
    (kept,) = filter_features(pilot_inputs["table"], metadata=artifact.view(qiime2.Metadata), where=where)
    expected = set(artifact.view(pd.DataFrame).reset_index().query(query)["feature_id"])
    assert expected
    assert set(kept.view(pd.DataFrame).columns) == expected


@pytest.mark.parametrize(("name", "column"), [("selection", "p_fwer"), ("coefficients", "global_q::diet")])
def test_tabulate(name, column, other_plugin, pilot_results, exported):
    (page,) = other_plugin("metadata")["tabulate"](getattr(pilot_results, name).view(qiime2.Metadata))
    shown = qiime2.Metadata.load(exported(page) / "metadata.tsv")
    assert (shown.id_count, shown.columns[column].type) == (51, "numeric")
