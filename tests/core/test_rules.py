"""Each tuned number earns its place: a study that it is there for comes out right with it, and wrong without."""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from benchmarks import page
from benchmarks.rules.listing import APART, NOT_TUNED, RULES
from benchmarks.rules.studies import CASES, drawn
from benchmarks.rules.trial import figures, switched_off
from benchmarks.sections.rules import numbers
from q2_ifaa import core

# The figure, the worst that it may be as things are, and how much worse it must get without the number.
# `tail` should be 0.01, and `bias` is in natural logs.
EXPECTED = {
    "TAIL": ("tail", 0.02, 0.3),
    "PROFILE_LIMIT": ("tail", 0.04, 0.01),
    "BLURRED": ("tail", 0.06, 0.2),
    "STRAY_WEIGHT": ("power", 0.7, 0.05),
    "SPARED": ("power", 0.7, 0.5),
    "TOO_SHALLOW": ("power", 0.4, 0.02),
    "MUCH_THINNING": ("tail", 0.04, 0.2),
    "PROBE": ("bias", 0.15, 0.15),
    "LEAST_RESPONSE": ("bias", 0.17, 0.05),
    "DEGREE": ("tail", 0.04, 0.1),
    "LEAST_LEFT": ("power", 0.14, 0.12),
    "ROUNDS": ("fdr", 0.08, 0.06),
    "PANEL": ("power", 0.3, 0.07),
    "SHARPNESS": ("bias", 0.15, 0.3),
    "NARROWEST": ("bias", 0.1, 0.25),
    "TOO_WIDE": ("bias", 0.15, 0.3),
    "TOO_FEW": ("bias", 0.1, 1),
    "STEEPNESS": ("bias", 0.15, 0.3),
    "MOST_PRIOR_DF": ("fdr", 0.06, 0.005),
    "CUT_SKEW": ("power", 0.53, 0.03),
    "STEEPEST_ODDS": ("fdr", 0.2, 0.5),
    "NULL_FROM": ("power", 0.7, 0.015),
    "LEAST_RATIO": ("fdr", 0.1, 0.12),
    "PRIOR_CLUSTERS": ("power", 0.2, 0.015),
    "FEWEST_WIDE": ("power", 0.2, 0.15),
    "MOST_COLUMNS": ("power", 0.15, 0.1),
    "MOST_COEFFICIENTS": ("power", 0.15, 0.1),
}
# Studies whose difficulty is met without a number of its own: the figure, and the worst that it may be.
UNTUNED = {
    "paper-5": ("fdr", 0.05),
    "gap-no-singletons": ("tail", 0.02),
    "gap-stray-singletons": ("tail", 0.03),
    "filtered-unevenly": ("tail", 0.02),
    "carriers": ("power", 0.15),
}
CORE = Path(core.__file__).parent


def measured(case):
    return figures(drawn(case, 0, CASES[case].runs))


as_it_is = cache(measured)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_study_comes_out_wrong_without_its_number(name):
    rule, (figure, worst, harm) = RULES[name], EXPECTED[name]
    right = as_it_is(rule.case)[figure]
    with switched_off(rule):
        wrong = measured(rule.case)[figure]
    if figure == "power":
        assert right >= worst and wrong <= right - harm
    else:
        assert right <= worst and wrong >= right + harm


@pytest.mark.parametrize(
    ("case", "figure", "worst"),
    [
        ("half-failed", "fdr", 0.1),
        ("both-ways-many", "bias", 0.05),
        ("even-and-shallow", "tail", 0.025),
        ("rises-3000-features", "fdr", 0.1),
        ("replaced", "bias", 0.5),
        ("small-and-varied", "fdr", 0.15),
        ("unlike-subjects", "fdr", 0.2),
        ("two-habitats", "bias", 0.2),
        ("rises-8-features", "fdr", 0.12),
        ("sparse-12-features", "power", 0.23),
        ("four-features", "fdr", 0.08),
        ("16-samples", "power", 0.08),
        ("both-ways", "power", 0.9),
        ("duplicates", "power", 0.3),
        ("own-responses", "power", 0.28),
    ],
)
def test_a_hard_study_needs_no_number_of_its_own(case, figure, worst):
    found = as_it_is(case)[figure]
    assert found >= worst if figure == "power" else found <= worst


@pytest.mark.parametrize("case", UNTUNED)
def test_a_study_comes_out_right_without_a_number(case):
    figure, worst = UNTUNED[case]
    assert measured(case)[figure] >= worst if figure == "power" else measured(case)[figure] <= worst


def test_every_number_has_a_test():
    assert {name for name, rule in RULES.items() if not rule.test} <= set(EXPECTED)
    for path, name in (rule.test.split("::") for rule in RULES.values() if rule.test):
        assert f"def {name}(" in (Path(__file__).parent / path).read_text(encoding="utf-8")


def test_the_method_gives_the_numbers_as_they_are():
    written = (page.DOCS / "method.md").read_text(encoding="utf-8")
    assert page.text(numbers()) in written, "Run `python -m benchmarks rules --write-docs`."


def named_numbers(module):
    """The upper-case names that a module gives to numbers, or to collections of them."""
    loaded = import_module(f"q2_ifaa.core.{module}")
    for node in ast.walk(ast.parse(Path(loaded.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id.isupper():
            value = getattr(loaded, node.id, 0)
            if np.asarray(list(value.values()) if isinstance(value, dict) else value).dtype.kind in "if":
                yield node.id


def test_every_named_number_is_listed():
    listed = {(rule.module, rule.name) for rule in RULES.values()}
    for group in (*APART.values(), NOT_TUNED):
        listed |= {(module, name) for module, names in group.items() for name in names.split()}
    watched = {
        f"{step}.{path.stem}" for step in ("anchor", "effects", "reads") for path in (CORE / step).glob("[!_]*.py")
    }
    watched |= {"numerics.mode", "numerics.moderation", "numerics.regression"}

    def named(modules):
        return {(module, name) for module in modules for name in named_numbers(module)}

    assert not named(watched) - listed, "List them in benchmarks/rules/listing.py."
    assert not listed - named({module for module, _ in listed}), "They are listed, but no longer exist."
