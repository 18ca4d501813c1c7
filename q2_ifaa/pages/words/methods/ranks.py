"""What `ranks` adds to the method."""

from __future__ import annotations

from collections.abc import Iterator

from ....core.record import Run
from ..prose import listed


def summed(run: Run) -> Iterator[str]:
    if "ranks" not in run:
        return
    tested = listed((f"{rank['name']}: {rank['n_tested']:,}" for rank in run["ranks"][:-1]), 20)
    yield (
        "The features, including those too rare to test, were also summed into every named taxon, and the sums were "
        f"analysed in the same way, with the features' references and depth matching (taxa tested, by {tested})."
    )
    if run["diagnostics"]["taxa_thinned_at_random"]:
        yield "Because of the detection limit, features were thinned by one random draw before they were summed."
    yield (
        "Each rank was a separate family of tests. Taxa with the same features were one test, and were given the "
        "largest adjusted p value of their ranks."
    )
