"""The public functions show the parameters that `settings.py` declares."""

import doctest
import inspect
import pydoc
import re
from dataclasses import MISSING

import pytest

from q2_ifaa import core
from q2_ifaa.core import api
from q2_ifaa.core.settings import PARAMETERS, PUBLISHED, taken_by

FUNCTIONS = [name for name in core.__all__ if name.islower()]


@pytest.mark.parametrize("action", FUNCTIONS)
def test_a_signature_has_the_declared_settings_and_their_defaults(action):
    given = inspect.signature(getattr(core, action)).parameters
    assert [name for name in given if name in PARAMETERS] == taken_by(action)
    for name in taken_by(action):
        default = (PUBLISHED if action == "published" else {}).get(name, PARAMETERS[name].default)
        assert given[name].default == {MISSING: inspect.Parameter.empty, (): None}.get(default, default), name


@pytest.mark.parametrize("action", FUNCTIONS)
def test_help_describes_every_parameter_and_the_result(action):
    function = getattr(core, action)
    listed = re.search(r"Parameters\n-+\n(.*)\nReturns\n-+\n\w", inspect.getdoc(function), re.S)[1]
    described = [name for line in listed.splitlines() if line[:1].strip() for name in line.split(", ")]
    assert described == list(inspect.signature(function).parameters)
    assert f"{action}(" in pydoc.plain(pydoc.render_doc(core))


def test_the_examples_run():
    outcome = doctest.testmod(api)
    assert outcome.attempted and not outcome.failed


def test_another_actions_setting_is_refused_by_name():
    with pytest.raises(TypeError, match="`ratios` takes no 'load'. Use `estimate`"):
        core.ratios(None, None, "spike-in", test=["group"], load="cells")
