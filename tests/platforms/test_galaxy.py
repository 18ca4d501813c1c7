"""What Galaxy's tools need of the registration. `.ci/galaxy` tests them in a real Galaxy."""

from pathlib import Path

import pytest
from docutils.core import publish_doctree

from q2_ifaa.plugin_setup import plugin

pytestmark = pytest.mark.parametrize("action", plugin.actions.values(), ids=list(plugin.actions))


def test_help_is_plain_text_when_read_as_restructuredtext(action):
    specs = [*action.signature.signature_order.values(), *action.signature.outputs.values()]
    for text in [action.name, action.description, *(spec.description for spec in specs if spec.has_description())]:
        document = publish_doctree(text, settings_overrides={"halt_level": 1})
        assert [node.tagname for node in document.findall()] == ["document", "paragraph", "#text"], text


def test_every_field_has_help(action):
    specs = {**action.signature.signature_order, **action.signature.outputs}
    assert {name for name, spec in specs.items() if not spec.has_description()} <= {"visualization"}


def test_parameters_are_of_kinds_that_make_a_good_form(action):
    for name, spec in action.signature.parameters.items():
        if spec.qiime_type.name == "List":
            assert not spec.has_default() or spec.default is None, name
        else:
            assert spec.qiime_type.name in ("Str", "Int", "Float", "Bool", "Metadata", "Threads"), name


def test_there_is_an_example_to_become_the_tools_test(action):
    assert action.examples


def test_the_manuals_job_configuration_names_the_tool(action):
    manual = (Path(__file__).parents[2] / "docs" / "galaxy.md").read_text(encoding="utf-8")
    assert f"- {{id: qiime2__ifaa__{action.id}, environment: qiime2}}" in manual


def test_help_tells_design_from_tuning(action):
    marks = {name: spec.description.split()[0] for name, spec in action.signature.parameters.items()}
    if {"test", "fdr"}.isdisjoint(marks):
        assert {"DESIGN:", "(tuning)"}.isdisjoint(marks.values())
        return
    assert set(marks.values()) == {"DESIGN:", "(tuning)"}
    assert "marked DESIGN" in action.description
    design = {"subject", "load", "categorical", "depth", "cluster", "names"}
    assert all(marks[name] == "DESIGN:" for name in design & set(marks))
    assert all(marks[name] == "(tuning)" for name in {"fdr", "n_references", "random_state"} & set(marks))
