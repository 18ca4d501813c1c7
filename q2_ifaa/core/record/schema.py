"""The record of a run: plain dicts and lists, as run.json holds them. docs/formats.md says what each key means.

mypy checks the code against these types, and `shape.py` checks a saved record against them. A new key needs a value
for older records in `upgrade.py`.
"""

from __future__ import annotations

from typing import Any, Literal, TypedDict

AnchorKind = Literal["majority", "load", "partial_load", "load_fold_range", "reference_features", "denominator"]
PartKind = Literal["difference", "curve", "slope", "trend"]
Stratum = Literal["independent", "within", "between", "both"]
StudyAction = Literal["estimate", "published", "ratios", "ranks", "sets"]
Fate = Literal[
    "in_model", "empty", "constant", "ids", "unrelated_to_terms", "unrelated_to_findings", "no_findings", "untried",
    "one_side", "nested", "subject_ids", "inseparable", "adjusted", "grouping", "seems_a_load",
]  # fmt: skip
Cure = dict[str, Any]  # settings, each with its whole new value; None unsets one


class _OfACurve(TypedDict, total=False):
    between: list[float]


class Part(_OfACurve):
    """A term's step in one column."""

    column: str
    kind: PartKind
    level: str | None
    baseline: str | None
    levels: list[str]  # that it runs over, from the baseline on; none for a slope
    unit: float | None  # of the column, that `lfc` is per
    span: float | None  # of a slope: how far in the column counts as one comparison


class At(TypedDict):
    column: str
    value: str | float


class Term(TypedDict):
    name: str
    kind: PartKind | Literal["interaction"]
    title: str
    parts: list[Part]
    at: list[At]
    by: str | None
    stratum: Stratum
    order: list[str]


class Column(TypedDict):
    name: str
    tested: bool
    levels: list[str]
    baseline: str | None
    values: list[Any]
    order: list[str]
    knots: list[float]


class _Message(TypedDict):
    message: str
    terms: list[str]
    columns: list[str]
    cure: Cure | None


class RunWarning(_Message):
    code: str


class Note(_Message):
    topic: str | None


class Offers(TypedDict):
    """What a result holds. Each is false where its release or its action did not make that."""

    margins: bool
    checks: bool  # for other explanations
    odds_ratios: bool
    observed_ratios: bool
    rate_per_column: bool  # the error rate holds in each tested column, and not only over all
    load_unit: bool  # the offsets are in the unit of the load


class ErrorRate(TypedDict):
    method: str  # a `p_adjust_method`, or `permutation` where the findings are set A
    level: float


class _OfStackedRanks(TypedDict, total=False):
    parents: dict[str, str]  # by id, the row that includes it, where only the taxonomy showed that


class Features(_OfStackedRanks):
    n_input: int
    n_analysed: int


class Remarks(TypedDict):
    warnings: list[RunWarning]
    notes: list[str]  # the messages of `remarks`
    remarks: list[Note]
    taxa_as_total: list[str]


class _Record(TypedDict):
    format_version: int  # that it was saved in; only `upgrade.py` and `types/` ask
    software_version: str
    method_edition: int
    settings: dict[str, Any]
    offers: Offers
    error_rate: ErrorRate
    features: Features


# A run on one study.


class Model(TypedDict):
    columns: list[Column]
    terms: list[Term]
    global_tests: list[str]
    anchor: AnchorKind
    references: list[str]
    common_references: bool  # all common features set the offsets, and not a load or a list of references
    ratios_to: str | None
    inference: str
    curves: list[str]
    n_subjects: int | None
    n_clusters: int | None


class LeftOut(TypedDict):
    id: str
    reason: str


class Samples(TypedDict):
    ids: list[str]
    totals: list[float]
    reads: list[float]
    kept: list[float]
    offsets: list[float | None]
    subjects: list[str] | None
    clusters: list[str] | None
    left_out: list[LeftOut]
    blanks: list[str]  # those of `left_out` that are negative controls


class TermFigures(TypedDict):
    term: str
    depth_gap: float | None
    depth_gap_left: float | None
    agreement: float | None
    blind_error: float | None
    load_lfc: float | None
    load_lfc_se: float | None
    majority_lfc: float | None
    majority_lfc_se: float | None
    majority_weight: float | None
    n_samples: int | None
    n_subjects: int | None
    n_subjects_within: int | None
    detectable_lfc: float | None
    detectable_lfc_best: float | None


class Screen(TypedDict):
    """Phase 1."""

    n_references: int
    references: list[str]
    permutation_maxima: list[float]
    threshold: float | None
    penalty_rule: Literal["ebic", "fixed"]


class GroupingFound(TypedDict):
    column: str
    option: str
    replaces: str | None
    n_groups: int
    correlation: float
    inflation: float
    n_lost: int | None
    n_findings: int | None


class FewGroups(TypedDict):
    column: str
    option: str
    n_groups: int
    n_findings: int


class Adjusted(TypedDict):
    column: str
    together: list[str]  # if `column` stands for several
    as_labels: bool
    n_samples: int
    n_findings: int
    n_explained: int


class Shift(TypedDict):
    term: str
    richness_lfc: float
    p: float
    n_findings: int
    n_beyond: int


class ColumnFate(TypedDict):
    column: str
    fate: Fate
    gaps_as_none: bool


class ColumnsTried(TypedDict):
    adjusted: list[Adjusted]
    inseparable: list[str]
    nested: list[str]
    subject_ids: list[str]
    untried: list[str]


class Alternatives(ColumnsTried):
    columns: list[ColumnFate]
    n_columns: int
    n_findings: int
    n_resting_on_one: int
    n_refits: int
    groupings: list[GroupingFound]
    few_groups: FewGroups | None
    shifts: list[Shift]
    notes: list[str]


class Diagnostics(Remarks):
    terms: list[TermFigures]
    reads_kept: float
    selection: Screen | None
    alternatives: Alternatives | None
    taxa_thinned_at_random: bool


class Rank(TypedDict):
    name: str
    n_taxa: int
    n_tested: int


class Ordination(TypedDict):
    n_features: int
    shares: list[float]  # axes: of the variation
    axes: list[list[float]]  # axes x samples


class NamedSet(TypedDict):
    name: str
    entries: list[str]  # the ids and taxa that were given
    unmatched: list[str]  # those of them that the table lacks
    members: list[str]  # feature ids
    n_tested: int


class _OfOneAction(TypedDict, total=False):
    ranks: list[Rank]
    sets: list[NamedSet]


class Run(_Record, _OfOneAction):
    action: StudyAction
    model: Model
    samples: Samples
    table_kind: str
    profile: bool
    ordination: Ordination | None
    diagnostics: Diagnostics


# Cohorts that were pooled.


class PooledTerm(TypedDict):
    term: str
    own: str
    factor: float


class Cohort(TypedDict):
    name: str
    uuid: str | None
    format_version: int
    software_version: str
    action: StudyAction
    settings: dict[str, Any]
    anchor: AnchorKind
    ratios_to: str | None
    n_samples: int
    n_analysed: int
    terms: list[PooledTerm]


class PooledModel(TypedDict):
    terms: list[Term]


class PooledRun(_Record):
    action: Literal["combine"]
    model: PooledModel
    cohorts: list[Cohort]
    diagnostics: Remarks


AnyRun = Run | PooledRun
