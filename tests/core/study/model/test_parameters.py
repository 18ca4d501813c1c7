import numpy as np
import pandas as pd
import pytest

from q2_ifaa.core import estimate
from q2_ifaa.simulate import simulate


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"test": "group"}, r"write test=\['group'\]"),
        ({"test": []}, "`test` is empty"),
        ({"test": None}, "`test` is empty"),
        ({"adjust": [1]}, "`adjust` must be a list of strings"),
        ({"reference_levels": {"group": "treated"}}, "must be a list of strings"),
        ({"adjust": ["age", "age"]}, "'age' more than once"),
        ({"subject": ["host"]}, "name of one metadata column"),
        ({"match_depth": "False"}, "True or False"),
        ({"penalty": "MCP"}, "Did you mean 'mcp'"),
        ({"inference": None}, "Choose from 'analytic', 'auto', 'bootstrap'"),
        ({"n_references": 0}, "at least 1, not 0"),
        ({"n_permutations": 99.5}, "whole number"),
        ({"n_jobs": True}, "whole number"),
        ({"random_state": -1}, "at least 0"),
        ({"fdr": 5}, "0.05 for 5%"),
        ({"fdr": "0.05"}, "must be a number"),
        ({"fwer": float("nan")}, "`fwer` must be a number"),
        ({"prevalence_cutoff": 10}, "from 0 to 1"),
        ({"fwer": 0.05, "n_permutations": 18}, "at least 19"),
        ({"load": "cells", "reference_features": ["spike"]}, "only one of them"),
    ],
)
def test_a_bad_setting_is_refused_by_name(study, settings, message):
    with pytest.raises(ValueError, match=message):
        study(**settings)


def test_edges_of_ranges_and_numpy_values_are_taken(study):
    prepared = study(
        adjust=pd.Index(["age", "host"]),
        fwer=0.05,
        n_permutations=np.int64(19),
        prevalence_cutoff=0,
        fdr=np.float32(0.1),
    )
    assert [column.name for column in prepared.columns] == ["age", "group", "host"]


@pytest.mark.parametrize("n_jobs", [None, -1])
def test_none_and_all_cores_change_nothing(n_jobs):
    study = simulate(20, 20)
    unset = dict.fromkeys(["adjust", "reference_levels", "interactions", "reference_features"])
    plain = estimate(study.table, study.metadata, test=["group"])[1]
    assert estimate(study.table, study.metadata, test=["group"], **unset, n_jobs=n_jobs)[1].run == plain.run
