"""The type and help text of every input and parameter. Galaxy reads the texts as reStructuredText."""

import inspect
from collections.abc import Callable
from typing import Any

from q2_types.feature_data import FeatureData, Taxonomy
from q2_types.feature_table import FeatureTable, Frequency, RelativeFrequency
from qiime2.plugin import Bool, Choices, Float, Int, List, Metadata, Range, Str

from q2_ifaa.actions.framework import THREADS
from q2_ifaa.types import IFAACoefficients, IFAASelection

RATE = Float % Range(0, 1, inclusive_start=False)
POSITIVE = Int % Range(1, None)
NON_NEGATIVE = Int % Range(0, None)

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
    "metadata": (Metadata, "The sample metadata. It may hold more samples than the table."),
    "test": (
        List[Str],
        "Metadata columns whose effect you want to know, such as the treatment. A categorical column compares each "
        "level with a baseline; a numeric one gives the change per unit.",
    ),
    "adjust": (
        List[Str],
        "Metadata columns to adjust for, such as age, sex or batch. Their own effects are not reported.",
    ),
    "reference_levels": (
        List[Str],
        "The baseline of a categorical column, written column::value, such as group::control. Without it, the "
        "baseline is the level that sorts first. A smooth column takes a number, such as day::0.",
    ),
    "interactions": (
        List[Str],
        "Pairs of columns, written a:b, such as group:sex, to test whether the effect of one depends on the other.",
    ),
    "subject": (
        Str,
        "The metadata column that says which samples belong together: the person sampled more than once, the cage or "
        "the family. Leaving it out of such a study can give false findings.",
    ),
    "load": (
        Str,
        "The metadata column of each sample's measured total load, such as cells per gram from flow cytometry or "
        "qPCR, not its logarithm. With it, changes are in absolute abundance, and not relative to the other "
        "features. Samples without a measurement are kept, and anchored by the others.",
    ),
    "reference_features": (
        List[Str],
        "Ids of features known not to change, such as spike-ins. Changes are then relative to these, and so are in "
        "absolute abundance if these truly did not change.",
    ),
    "reference_feature": (Str, "The id of the feature that the others are divided by."),
    "features": (List[Str], "Ids of the features to compare with the reference. Without it, all are compared."),
    "prevalence_cutoff": (
        Float % Range(0, 1, inclusive_end=True),
        "The share of samples that a feature must be seen in to be analysed. Rarer ones are listed with a note.",
    ),
    "standardize": (Bool, "Give the effects of numeric columns per standard deviation instead of per unit."),
    "fwer": (
        RATE,
        "The family-wise error rate of the Phase 1 screen: the accepted chance that set A, the features it marks as "
        "associated, holds any that is not.",
    ),
    "fdr": (
        RATE,
        "The largest q value that counts as a finding. With BH or BY it is the false discovery rate: the share of "
        "findings that you accept to be false.",
    ),
    "p_adjust_method": (
        Str % Choices("storey", "BH", "BY", "holm", "none"),
        "How p values become q values, for each tested column and over all. BH is Benjamini-Hochberg. storey has "
        "findings only where BH has, and then finds more where many features change. BY (Benjamini-Yekutieli) and holm "
        "are stricter; none makes no correction and gives many false findings.",
    ),
    "n_references": (POSITIVE, "How many randomly drawn reference features Phase 1 compares each feature with."),
    "n_permutations": (POSITIVE, "How many times Phase 1 shuffles the tested columns to see what chance alone gives."),
    "penalty": (Str % Choices("mcp", "scad", "lasso"), "The penalty that selects associations in Phase 1."),
    "reference_rounds": (
        POSITIVE,
        "How many times Phase 1 draws its references. Each later draw avoids the features that seemed to change.",
    ),
    "final_references": (
        NON_NEGATIVE,
        "How many of the features that Phase 1 finds unchanged (set B) the effects are measured against, as in the "
        "paper. 0 takes the majority of all common features instead, which needs no random draw.",
    ),
    "inference": (
        Str % Choices("auto", "analytic", "bootstrap"),
        "How intervals and p values are found: by least squares (analytic), or by Bootstrap Lasso + Partial Ridge "
        "(bootstrap). auto takes least squares, or with too many columns for that, Lasso + Partial Ridge without "
        "resampling.",
    ),
    "n_bootstraps": (Int % Range(2, None), "How many resamples the bootstrap draws, where it is used."),
    "match_depth": (
        Bool,
        "Even out sequencing depth along the tested columns. Without it, groups sequenced to different depths give "
        "false findings.",
    ),
    "test_presence": (
        Bool,
        "Also count how often a feature is seen as evidence, which finds features that are gained or lost.",
    ),
    "random_state": (NON_NEGATIVE, "The seed of Phase 1 and of the bootstrap. By default no finding depends on it."),
    "n_jobs": (THREADS, "How many processor cores to use; 0 uses all that the job may. It does not change the result."),
    "categorical": (
        List[Str],
        "Tested or adjusting columns whose numbers or dates stand for groups, such as sequencing runs or cages. "
        "Without it, a column of numbers is fitted as one slope.",
    ),
    "depth": (
        Str,
        "The metadata column of each sample's number of sequenced reads. With it, proportions give back their counts, "
        "and a profile such as MetaPhlAn's is matched better. A table of counts does not need it.",
    ),
    "cluster": (
        Str,
        "The metadata column of a second, larger grouping that whole subjects lie in: the cage of each mouse, or the "
        "family of each infant. It needs subject too.",
    ),
    "ordered_levels": (
        List[Str],
        "Three or more levels of a tested column from lowest to highest, each written column::value. Adds a test of "
        "the trend over them.",
    ),
    "all_pairs": (Bool, "Compare every pair of levels of a tested column, not only each level with the baseline."),
    "load_fold_range": (
        List[Float % Range(0, None, inclusive_start=False)],
        "Two numbers: the lowest and highest plausible fold change in total load against the baseline, or per unit "
        "of a numeric column, as from the literature. For a load that falls to between a fifth and a half, give 0.2 "
        "and 0.5. It needs a model with one tested column.",
    ),
    "trust_majority": (
        Bool,
        "Take the largest group of features that move alike as unchanged even where the data leave that group in "
        "doubt. Otherwise, the more doubt there is, the more the total load is taken as unchanged instead.",
    ),
    "table_kind": (
        Str % Choices("auto", "counts", "proportions", "profile"),
        "What the table's values are: counts of reads; proportions, which are counts divided by each sample's total; "
        "or a profile of estimated abundances, as from MetaPhlAn or Bracken. With auto, whole numbers are counts, and "
        "other values are a profile unless counts can be proved to lie behind them.",
    ),
    "check_alternatives": (
        Bool,
        "Look for what else could explain the findings: metadata columns that the model does not name, a shift of the "
        "whole community, or one sample. It adds marks and warnings, and never changes an estimate or a finding.",
    ),
    "by": (
        List[Str],
        "Categorical columns within whose every level each tested effect is reported, from one fit. Test visit by arm "
        "for the change in each arm, or arm by visit for the difference at each visit. The interaction is tested too.",
    ),
    "smooth": (
        List[Str],
        "Tested or adjusting numeric columns to fit as curves, such as age over infancy. Without it, a column of "
        "numbers is fitted as a straight line. In an interaction, groups are compared along the curve.",
    ),
    "min_count": (
        NON_NEGATIVE,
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
}

# Parameters keep their order for Python callers, so those that describe the study lie on both sides of these.
TUNING = {
    "prevalence_cutoff", "fwer", "fdr", "p_adjust_method", "n_references", "n_permutations", "penalty",
    "reference_rounds", "final_references", "inference", "n_bootstraps", "match_depth", "test_presence",
    "random_state", "n_jobs", "trust_majority", "check_alternatives",
}  # fmt: skip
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
