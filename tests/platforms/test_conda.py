import re
from importlib.metadata import requires
from pathlib import Path

import pytest
import yaml

from q2_ifaa import __version__

RECIPE = Path(__file__).parents[2] / "recipe" / "recipe.yaml"


def test_the_recipe_renders_to_this_release():
    rattler_build = pytest.importorskip("rattler_build", reason="py-rattler-build is installed by .ci/rachis")
    (variant,) = rattler_build.Stage0Recipe.from_file(RECIPE).render()
    assert (variant.recipe.package.name, str(variant.recipe.package.version)) == ("q2-ifaa", __version__)


def test_the_recipe_needs_what_the_package_needs():
    def names(requirements):
        return {re.match(r"[\w-]+", requirement)[0] for requirement in requirements if "extra ==" not in requirement}

    run = yaml.safe_load(RECIPE.read_text())["requirements"]["run"]
    assert names(run) == names(requires("q2-ifaa")) | {"python", "qiime2", "q2-types"}
