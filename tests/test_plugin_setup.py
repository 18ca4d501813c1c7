import dataclasses
import subprocess
import sys

import pytest
import yaml
from qiime2.sdk.usage import ExecutionUsage

from q2_ifaa.core.settings import Settings, taken_by
from q2_ifaa.plugin_setup import plugin

DEFAULTS = {field.name: None if field.default == () else field.default for field in dataclasses.fields(Settings)}
EXAMPLES = {name: example for action in plugin.actions.values() for name, example in action.examples.items()}


def test_the_framework_finds_the_plugin(plugins):
    assert set(plugins["ifaa"].actions) == {
        "estimate",
        "ratios",
        "ranks",
        "sets",
        "combine",
        "differentials",
        "abundances",
        "heatmap",
        "report",
        "analyze",
        "published",
        "plan",
    }


@pytest.mark.parametrize("action", plugin.actions)
def test_a_signature_has_the_declared_settings_in_their_order(action):
    assert [name for name in plugin.actions[action].signature.parameters if name in DEFAULTS] == taken_by(action)


@pytest.mark.parametrize("action", ["estimate", "ratios", "ranks", "sets", "combine", "analyze", "plan"])
def test_defaults_are_the_cores(action):
    for name, spec in plugin.actions[action].signature.parameters.items():
        if name in DEFAULTS:
            assert (spec.default if spec.has_default() else dataclasses.MISSING) == DEFAULTS[name], name


@pytest.mark.parametrize("name", EXAMPLES)
def test_usage_example(name, plugins):
    EXAMPLES[name](ExecutionUsage())  # each example holds its own assertions


def test_loading_the_plugin_imports_no_statistics_pages_or_libraries():
    script = """
import sys, q2_types.plugin_setup
before = set(sys.modules)
import q2_ifaa.plugin_setup
print(*set(sys.modules) - before)
"""
    loaded = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout.split()
    assert {name.split(".")[0] for name in loaded} - sys.stdlib_module_names <= {"q2_ifaa", "q2_types", "qiime2"}
    assert "q2_ifaa.pages" not in loaded
    of_core = {name.split(".")[2] for name in loaded if name.startswith("q2_ifaa.core.")}
    assert of_core == {"datatypes", "plans", "record", "settings", "verdicts"}


def test_provenance_holds_every_parameter_and_the_citations(pilot_results, tmp_path):
    artifact = pilot_results.coefficients
    provenance = tmp_path / str(artifact.uuid) / "provenance"
    artifact.extract(artifact.save(str(tmp_path / "coefficients")), tmp_path)

    action = yaml.load((provenance / "action" / "action.yaml").read_text(), yaml.BaseLoader)["action"]
    recorded = {name: value for parameter in action["parameters"] for name, value in parameter.items()}
    assert set(recorded) == {"metadata", *DEFAULTS}
    assert (recorded["test"], recorded["random_state"]) == (["group", "diet"], "0")
    citations = (provenance / "citations.bib").read_text()
    assert "10.1080/01621459.2020.1860770" in citations
    assert all(method in citations for method in ("Partial Ridge", "Smyth", "Firth", "Cauchy"))
