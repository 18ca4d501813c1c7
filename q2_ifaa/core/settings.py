"""The parameters of a run, each declared once: its default, its kind, the actions that take it and its help."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal

MOST_ROUNDS = 10_000  # the draws settle within a few rounds, and each takes milliseconds even on a tiny table
MOST_OF_ANYTHING = 10**15  # beyond any machine; larger numbers overflow the sums that would say so

# Algorithm 1 as Li et al. (2021) print it.
PUBLISHED: dict[str, Any] = {
    "reference_rounds": 1,
    "final_references": 1,
    "n_permutations": 40,
    "inference": "bootstrap",
    "match_depth": False,
    "test_presence": False,
}

SCREENED = ("estimate", "analyze", "ranks")  # the actions that can run Phase 1
ANCHORED = (*SCREENED, "sets")  # those that find their own anchor
MODELS = (*ANCHORED, "ratios")  # those that take any model
TABLES = (*MODELS, "power", "plan")  # those that read a table as a run does


@dataclass(frozen=True)
class Kind:
    """What a parameter may be. `study/model/parameters.py` checks each `name`, and `actions/parameters.py` types it."""

    name: Literal["names", "column", "switch", "choice", "whole", "rate", "share", "cores", "fold_range"]
    choices: tuple[str, ...] = ()
    lowest: int = 0  # of a whole number
    highest: float = MOST_OF_ANYTHING


NAMES, COLUMN, SWITCH, RATE = Kind("names"), Kind("column"), Kind("switch"), Kind("rate")


@dataclass(frozen=True)
class Parameter:
    default: Any  # MISSING if it is required
    kind: Kind
    actions: tuple[str, ...]
    help: str  # Galaxy reads it as reStructuredText
    tuning: bool  # its default suits most studies; the others describe the study, which only the user knows


def _design(default: Any, kind: Kind, actions: tuple[str, ...], help: str) -> Any:
    return field(default=default, metadata={"declared": Parameter(default, kind, actions, help, tuning=False)})


def _tuning(default: Any, kind: Kind, actions: tuple[str, ...], help: str) -> Any:
    return field(default=default, metadata={"declared": Parameter(default, kind, actions, help, tuning=True)})


# fmt: off
@dataclass(frozen=True)
class Settings:
    """Every parameter of `estimate`. A new one goes last, since callers may give them by position."""

    test: Sequence[str] = _design(
        MISSING, NAMES, (*MODELS, "published"),
        "Metadata columns whose effect you want to know, such as the treatment. A categorical column compares each "
        "level with a baseline; a numeric one gives the change per unit.",
    )
    adjust: Sequence[str] = _design(
        (), NAMES, (*MODELS, "published"),
        "Metadata columns to adjust for, such as age, sex or batch. Their own effects are not reported.",
    )
    reference_levels: Sequence[str] = _design(
        (), NAMES, (*MODELS, "published"),
        "The baseline of a categorical column, written column::value, such as group::control. Without it, the "
        "baseline is the level that sorts first. A smooth column takes a number, such as day::0.",
    )
    interactions: Sequence[str] = _design(
        (), NAMES, MODELS,
        "Pairs of columns, written a:b, such as group:sex, to test whether the effect of one depends on the other.",
    )
    subject: str | None = _design(
        None, COLUMN, TABLES,
        "The metadata column that says which samples belong together: the person sampled more than once, the cage or "
        "the family. Leaving it out of such a study can give false findings.",
    )
    load: str | None = _design(
        None, COLUMN, ANCHORED,
        "The metadata column of each sample's measured total load, such as cells per gram from flow cytometry or "
        "qPCR, not its logarithm. With it, changes are in absolute abundance, and not relative to the other features. "
        "Samples without a measurement are kept, and anchored by the others.",
    )
    reference_features: Sequence[str] = _design(
        (), NAMES, ANCHORED,
        "Ids of features known not to change, such as spike-ins. Changes are then relative to these, and so are in "
        "absolute abundance if these truly did not change.",
    )
    prevalence_cutoff: float = _tuning(
        0.1, Kind("share"), TABLES,
        "The share of samples that a feature must be seen in to be analysed. Rarer ones are listed with a note.",
    )
    standardize: bool = _design(
        False, SWITCH, MODELS,
        "Give the effects of numeric columns per standard deviation instead of per unit.",
    )
    fwer: float = _tuning(
        0.2, RATE, (*SCREENED, "published"),
        "The family-wise error rate of the Phase 1 screen: the accepted chance that set A, the features it marks as "
        "associated, holds any that is not.",
    )
    fdr: float = _tuning(
        0.05, RATE, (*TABLES, "combine"),
        "The largest q value that counts as a finding. With BH or BY it is the false discovery rate: the share of "
        "findings that you accept to be false.",
    )
    p_adjust_method: str = _tuning(
        "storey", Kind("choice", choices=("storey", "BH", "BY", "holm", "none")), (*MODELS, "combine"),
        "How p values become q values, for each tested column and over all. BH is Benjamini-Hochberg. storey has "
        "findings only where BH has, and then finds more where many features change. BY (Benjamini-Yekutieli) and "
        "holm are stricter; none makes no correction and gives many false findings.",
    )
    n_references: int = _tuning(
        40, Kind("whole", lowest=1), (*SCREENED, "published"),
        "How many randomly drawn reference features Phase 1 compares each feature with.",
    )
    n_permutations: int = _tuning(
        199, Kind("whole", lowest=1), (*SCREENED, "published"),
        "How many times Phase 1 shuffles the tested columns to see what chance alone gives.",
    )
    penalty: str = _tuning(
        "mcp", Kind("choice", choices=("mcp", "scad", "lasso")), (*SCREENED, "published"),
        "The penalty that selects associations in Phase 1.",
    )
    reference_rounds: int = _tuning(
        3, Kind("whole", lowest=1, highest=MOST_ROUNDS), SCREENED,
        "How many times Phase 1 draws its references. Each later draw avoids the features that seemed to change.",
    )
    final_references: int = _tuning(
        0, Kind("whole", lowest=0), SCREENED,
        "How many of the features that Phase 1 finds unchanged (set B) the effects are measured against, as in the "
        "paper. 0 takes the majority of all common features instead, which needs no random draw.",
    )
    inference: str = _tuning(
        "auto", Kind("choice", choices=("auto", "analytic", "bootstrap")), MODELS,
        "How intervals and p values are found: by least squares (analytic), or by Bootstrap Lasso + Partial Ridge "
        "(bootstrap). auto takes least squares, or with too many columns for that, Lasso + Partial Ridge without "
        "resampling.",
    )
    n_bootstraps: int = _tuning(
        500, Kind("whole", lowest=2), (*MODELS, "published"),
        "How many resamples the bootstrap draws, where it is used.",
    )
    match_depth: bool = _tuning(
        True, SWITCH, MODELS,
        "Even out sequencing depth along the tested columns. Without it, groups sequenced to different depths give "
        "false findings.",
    )
    test_presence: bool = _tuning(
        True, SWITCH, MODELS,
        "Also count how often a feature is seen as evidence, which finds features that are gained or lost.",
    )
    random_state: int = _tuning(
        0, Kind("whole", lowest=0, highest=math.inf), (*MODELS, "published"),
        "The seed of Phase 1 and of the bootstrap. By default no finding depends on it.",
    )
    n_jobs: int = _tuning(
        1, Kind("cores"), (*MODELS, "published"),
        "How many processor cores to use; 0 uses all that the job may. It does not change the result.",
    )
    categorical: Sequence[str] = _design(
        (), NAMES, MODELS,
        "Tested or adjusting columns whose numbers or dates stand for groups, such as sequencing runs or cages. "
        "Without it, a column of numbers is fitted as one slope.",
    )
    depth: str | None = _design(
        None, COLUMN, TABLES,
        "The metadata column of each sample's number of sequenced reads. With it, proportions give back their counts, "
        "and a profile such as MetaPhlAn's is matched better. A table of counts does not need it.",
    )
    cluster: str | None = _design(
        None, COLUMN, MODELS,
        "The metadata column of a second, larger grouping that whole subjects lie in: the cage of each mouse, or the "
        "family of each infant. It needs subject too.",
    )
    ordered_levels: Sequence[str] = _design(
        (), NAMES, MODELS,
        "Three or more levels of a tested column from lowest to highest, each written column::value. Adds a test of "
        "the trend over them.",
    )
    all_pairs: bool = _design(
        False, SWITCH, MODELS,
        "Compare every pair of levels of a tested column, not only each level with the baseline.",
    )
    load_fold_range: Sequence[float] = _design(
        (), Kind("fold_range"), ANCHORED,
        "Two numbers: the lowest and highest plausible fold change in total load against the baseline, or per unit of "
        "a numeric column, as from the literature. For a load that falls to between a fifth and a half, give 0.2 and "
        "0.5. It needs a model with one tested column.",
    )
    trust_majority: bool = _tuning(
        False, SWITCH, ANCHORED,
        "Take the largest group of features that move alike as unchanged even where the data leave that group in "
        "doubt. Otherwise, the more doubt there is, the more the total load is taken as unchanged instead.",
    )
    table_kind: str = _design(
        "auto", Kind("choice", choices=("auto", "counts", "proportions", "profile")), TABLES,
        "What the table's values are: counts of reads; proportions, which are counts divided by each sample's total; "
        "or a profile of estimated abundances, as from MetaPhlAn or Bracken. With auto, whole numbers are counts, and "
        "other values are a profile unless counts can be proved to lie behind them.",
    )
    check_alternatives: bool = _tuning(
        True, SWITCH, ANCHORED,
        "Look for what else could explain the findings: metadata columns that the model does not name, a shift of the "
        "whole community, or one sample. It adds marks and warnings, and never changes an estimate or a finding.",
    )
    by: Sequence[str] = _design(
        (), NAMES, MODELS,
        "Categorical columns within whose every level each tested effect is reported, from one fit. Test visit by arm "
        "for the change in each arm, or arm by visit for the difference at each visit. The interaction is tested "
        "too.",
    )
    smooth: Sequence[str] = _design(
        (), NAMES, MODELS,
        "Tested or adjusting numeric columns to fit as curves, such as age over infancy. Without it, a column of "
        "numbers is fitted as a straight line. In an interaction, groups are compared along the curve.",
    )
    blanks: Sequence[str] = _design(
        (), NAMES, ANCHORED,
        "The negative controls in the table, written column::value, such as kind::blank. They stay out of the model, "
        "and findings that are probably contaminants are marked. No feature is removed.",
    )
    try_adjusting: Sequence[str] = _design(
        (), NAMES, ANCHORED,
        "Metadata columns outside the model, such as drugs, that the checks must adjust for, each alone and then all "
        "together. Findings that they explain are marked, and no estimate changes.",
    )
    denominator: str | None = _design(
        None, COLUMN, ANCHORED,
        "The metadata column that each feature is measured against, such as all sequenced reads or those of a marker "
        "gene. It is for a table that is a small part of the community, such as resistance genes, most of which may "
        "change together.",
    )
    one_at_a_time: bool = _design(
        False, SWITCH, ("estimate", "analyze"),
        "Give each tested column a model of its own, with the adjusting columns, on the samples that have it: for a "
        "panel of metabolites or cytokines. The error rate holds over all. Without it, the tested columns are adjusted "
        "for each other.",
    )

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            if getattr(self, name) is None and parameter.kind.name in ("names", "fold_range", "cores"):
                object.__setattr__(self, name, () if parameter.default is MISSING else parameter.default)
# fmt: on


PARAMETERS: dict[str, Parameter] = {each.name: each.metadata["declared"] for each in fields(Settings)}


def taken_by(action: str) -> list[str]:
    """The names of the settings that an action takes, in their order."""
    return [name for name, parameter in PARAMETERS.items() if action in parameter.actions]
