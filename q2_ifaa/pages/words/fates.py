"""What became of each metadata column, in words."""

from __future__ import annotations

from ...core.record import Alternatives, ColumnFate, Fate, Run
from ...core.study import counted

# In the order of the page: those that matter most come first.
FATES: dict[Fate, tuple[str, str]] = {
    "grouping": ("Groups the samples", "Samples that share its value are alike, which the model does not allow for."),
    "adjusted": ("Adjusted for", "The findings were fitted again with it."),
    "inseparable": ("Cannot be told apart", "It all but fixes what was tested, so no check can clear it."),
    "nested": ("Lies within the comparison", "It divides each side into smaller groups, which were not clearly alike."),
    "subject_ids": ("Names the subjects", "Adjusting for it would leave nothing to compare."),
    "one_side": ("Cannot be told apart", "It has values on only one side of the comparison."),
    "untried": ("Not tried", "It may matter, but too many columns do, or a model with it could not be fitted."),
    "unrelated_to_findings": ("Passed the screen", "It goes with what was tested, but not clearly with the findings."),
    "unrelated_to_terms": ("Passed the screen", "It does not clearly go with what was tested."),
    "no_findings": ("Nothing to explain", "It goes with what was tested, but there are no findings."),
    "seems_a_load": ("Not checked", "It seems to be the total load, which belongs in `load` and not in `adjust`."),
    "ids": ("Not checked", "Nearly every sample has a value of its own, as with ids and free text."),
    "empty": ("Not checked", "Too few samples have a value."),
    "constant": ("Not checked", "It has only one value."),
    "in_model": ("In the model", "The results already allow for it."),
}


def by_fate(run: Run) -> list[tuple[str, str, list[tuple[str, str]]]]:
    """Each fate that some column met, its reason, and those columns, each with what more there is to say."""
    if (checked := run["diagnostics"]["alternatives"]) is None:
        return []
    groups = {fate: [each for each in checked["columns"] if each["fate"] == fate] for fate in FATES}
    return [
        (*FATES[fate], [(each["column"], _aside(each, checked)) for each in columns])
        for fate, columns in groups.items()
        if columns
    ]


def _aside(column: ColumnFate, checked: Alternatives) -> str:
    said = [
        f"explains {each['n_explained']:,} of {counted(each['n_findings'], 'finding')}"
        for each in checked["adjusted"]
        if each["column"] == column["column"]
    ]
    return "; ".join([*said, *["empty cells read as none"] * column["gaps_as_none"]])
