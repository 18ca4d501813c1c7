"""The QIIME 2 type and help text of every input and parameter. Galaxy reads the texts as reStructuredText."""

import inspect
from collections.abc import Callable
from typing import Any

from q2_types.feature_data import FeatureData, Taxonomy
from q2_types.feature_table import FeatureTable, Frequency, RelativeFrequency
from qiime2.plugin import Bool, Choices, Float, Int, List, Metadata, Range, Str

from q2_ifaa.actions.framework import THREADS
from q2_ifaa.core import settings
from q2_ifaa.types import IFAACoefficients, IFAASelection


def _type(kind: settings.Kind) -> Any:
    if kind.name == "choice":
        return Str % Choices(*kind.choices)
    return {
        "names": List[Str],
        "column": Str,
        "switch": Bool,
        "whole": Int % Range(kind.lowest, None),
        "rate": Float % Range(0, 1, inclusive_start=False),
        "share": Float % Range(0, 1, inclusive_end=True),
        "cores": THREADS,
        "fold_range": List[Float % Range(0, None, inclusive_start=False)],
    }[kind.name]


INPUTS = {
    "table": (
        FeatureTable[Frequency | RelativeFrequency],
        "The feature table. Raw counts are best: there is no need to rarefy, normalize or add a pseudocount.",
    ),
    "taxonomy": (FeatureData[Taxonomy], "Names for the features. A feature that it lacks is shown by its id."),
    "selection": (FeatureData[IFAASelection], "The selection made by estimate or published."),
    "coefficients": (FeatureData[IFAACoefficients], "The coefficients made by another action of this plugin."),
}

PARAMETERS = {
    **{name: (_type(each.kind), each.help) for name, each in settings.PARAMETERS.items()},
    "metadata": (Metadata, "The sample metadata. It may hold more samples than the table."),
    "sets": (
        Metadata,
        "A file of two columns: id, with a feature id or a taxon such as Veillonella, and sets, with the names of the "
        "sets that it is in, joined by semicolons.",
    ),
    "reference_feature": (Str, "The id of the feature that the others are divided by."),
    "features": (List[Str], "Ids of the features to compare with the reference. Without it, all are compared."),
    "min_count": (
        Int % Range(0, None),
        "Show the features selected against at least this many references. Without it, the page picks a number and "
        "states it.",
    ),
    "sort_by": (Str, "The metadata column by which to order and annotate the samples."),
    "level_delimiter": (Str, "The character between the ranks of a lineage. One that lacks it is split at bars."),
    "drop_missing": (
        Bool,
        "Leave out features that lack an estimate for any term, since tools that rank features need a number in "
        "every cell. Otherwise they are kept with empty cells.",
    ),
    "terms": (
        List[Str],
        "The terms to give, such as group::treated. Without it, all are given. The fewer the terms, the more features "
        "have an estimate for each of them.",
    ),
    "names": (
        List[Str],
        "A name for each cohort, in the order of the coefficients: in Galaxy, the order in which you clicked them. "
        "Without it, they are numbered. The report shows each name with the UUID of its coefficients.",
    ),
    "term_map": (
        List[Str],
        "Terms that are the same comparison under different names, each written TERM=TERM, such as "
        "dx::CRC=disease::cancer. Put a cohort's name and a colon first to map only its term, and a minus sign after "
        "the equals sign if one term is the other turned round.",
    ),
    "sizes": (
        List[Int],
        "The sizes of study to list: all its samples, or its subjects if each has several. Without it, they run from "
        "20 to 500 for power, and up to five times the pilot's size for the forecast.",
    ),
    "fold_changes": (
        List[Float],
        "The changes that you want to find, each above 1: 2 stands for a doubling or a halving. Without it, they are "
        "2, 4 and 8.",
    ),
    "target_power": (_type(settings.RATE), "The share of such changes that the study should find."),
    "paired": (Bool, "Each subject will be sampled once in each of two conditions, such as before and after."),
    "cluster_size": (
        Int % Range(1, None),
        "How many samples will come from each subject, cage or family, where all of those are in one group.",
    ),
    "correlation": (
        Float % Range(0, 1),
        "For a paired or clustered study, how alike two samples of one subject are in a feature's log abundance, from "
        "0 to under 1. Without it, this is measured in the pilot, which then needs metadata and subject.",
    ),
    "group_share": (_type(settings.RATE), "The share of the study in one of its groups: 0.25 for one case to three."),
    "changed_share": (
        _type(settings.RATE),
        "The share of features that you expect to change. The more do, the less the correction for many tests costs.",
    ),
}

# Parameters keep their order for Python callers, so those that describe the study lie on both sides of these.
TUNING = {name for name, each in settings.PARAMETERS.items() if each.tuning}
MARKS = (
    "Options marked DESIGN describe your study, which only you know: read them all, to the end of the list. Options "
    "marked tuning have defaults that suit most studies."
)


def registration(function: Callable[..., Any], several: str = "", **help_texts: str) -> dict[str, Any]:
    """The arguments of `register_function` that follow from a signature.

    The input named by `several` is a list, and `help_texts` replace the usual ones. Where an action has tuning
    options, each parameter's help starts with its kind.
    """
    names = inspect.signature(function).parameters
    arguments: dict[str, Any] = {"function": function}
    for kind, known in (("input", INPUTS), ("parameter", PARAMETERS)):
        used = [name for name in names if name in known]
        arguments[f"{kind}s"] = {name: List[known[name][0]] if name == several else known[name][0] for name in used}
        arguments[f"{kind}_descriptions"] = {name: help_texts.get(name, known[name][1]) for name in used}
    if TUNING.intersection(names):
        arguments["parameter_descriptions"] = {
            name: f"{'(tuning)' if name in TUNING else 'DESIGN:'} {text}"
            for name, text in arguments["parameter_descriptions"].items()
        }
    return arguments
