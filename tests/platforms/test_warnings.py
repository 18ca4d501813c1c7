"""Galaxy runs every job with PYTHONWARNINGS=ignore. Our warnings must get through, yet obey a caller's own filters."""

import json
import os
import subprocess
import sys

import pytest

SCRIPT = """
import contextlib, io, json, warnings
import qiime2
from q2_ifaa import core
from q2_ifaa.simulate import simulate

warnings.filterwarnings("error", "Filtered before")
from qiime2.plugins.ifaa.actions import combine
from q2_ifaa.actions.methods import repeat_warnings

studies = [simulate(20, 20, cohort=cohort) for cohort in range(2)]
results = [core.estimate(study.table, study.metadata, test=["group"], n_permutations=4)[1] for study in studies]
cohorts = [qiime2.Artifact.import_data("FeatureData[IFAACoefficients]", result) for result in results]

def heard(call, *own_filter):
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()) as stderr:
        if own_filter:
            warnings.simplefilter(*own_filter)
        try:
            call()
        except UserWarning:
            return "raised"
    return stderr.getvalue()

results[0].run["diagnostics"]["warnings"] = [{"message": "Filtered before the plugin was loaded."}]
print(json.dumps({
    "ignored": heard(lambda: combine(cohorts), "ignore"),
    "error": heard(lambda: combine(cohorts), "error", UserWarning),
    "earlier": heard(lambda: repeat_warnings(results[0])),
    "foreign": heard(lambda: warnings.warn("Not ours.")),
}))
combine(cohorts)
"""


@pytest.fixture(scope="module")
def job():
    environment = {**os.environ, "PYTHONWARNINGS": "ignore"}
    return subprocess.run([sys.executable, "-c", SCRIPT], env=environment, check=True, capture_output=True, text=True)


def test_our_warnings_reach_stderr(job):
    assert job.stderr.count("Two cohorts say next to nothing") == 1


@pytest.mark.parametrize("case, heard", [("ignored", ""), ("error", "raised"), ("earlier", "raised"), ("foreign", "")])
def test_all_other_filters_hold(job, case, heard):
    assert json.loads(job.stdout)[case] == heard
