"""The core's imports run one way, and a step sees another only through its `__init__.py`."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

from q2_ifaa import core, pages

ROOT = Path(core.__file__).parent
ORDER = [
    "settings",
    "record",
    "datatypes",
    "plans",
    "deviates",
    "lineages",
    "numerics",
    "study",
    "reads",
    "anchor",
    "selection",
    "effects",
    "results",
    "community",
    "taxa",
    "named_sets",
    "blanks",
    "alternatives",
    "apart",
    "cohorts",
    "verdicts",
    "visits",
    "courses",
    "scaled",
    "planning",
    "pipeline",
    "api",
    "__init__",
]


def imported(path):
    """The parts of each import's path, from the core down."""
    package = ".".join(path.relative_to(ROOT.parents[1]).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names = [resolve_name("." * node.level + (node.module or ""), package)]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        assert not any(name.startswith(("qiime2", "q2_types")) for name in names)
        yield from (name.split(".")[2:] for name in names if name.startswith("q2_ifaa.core."))


@pytest.mark.parametrize("path", sorted(ROOT.rglob("*.py")), ids=lambda path: str(path.relative_to(ROOT)))
def test_a_step_imports_only_the_fronts_of_earlier_steps(path):
    own = path.relative_to(ROOT).with_suffix("").parts[0]
    for step, *inside in imported(path):
        assert step == own or (ORDER.index(step) < ORDER.index(own) and not inside), (step, inside)
        assert own != "numerics" or step == own


def test_the_pages_import_nothing_that_fits():
    steps = {step for path in Path(pages.__file__).parent.rglob("*.py") for step, *_ in imported(path)}
    of_results = {"record", "datatypes", "deviates", "verdicts", "visits", "courses", "plans"}
    assert steps <= {"settings", "lineages", "study", *of_results}


def test_only_the_upgrade_and_the_saved_formats_ask_for_a_version():
    asking = re.compile(r"""format_version["']?]? *(?:[<>]|[=!]=|in )""")
    for path in [*ROOT.parent.rglob("*.py"), *ROOT.parent.rglob("*.html")]:
        if path.parent.name not in ("types", "record"):
            assert not asking.search(path.read_text(encoding="utf-8")), path
