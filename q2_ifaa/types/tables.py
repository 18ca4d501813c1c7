"""The tables of the two artifacts, and their columns; docs/formats.md says what each holds.

A new column is a line here, and is empty in older results. A new table of the coefficients is an entry in `TABLES`, a
field of `Coefficients` and a file of `formats.IFAACoefficientsDirectoryFormat`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from q2_ifaa.core.datatypes import COHORT_FIGURES, MEMBER_FIGURES, REFIT_FIGURES, SIGNED_COUNT
from q2_ifaa.core.record import AnyRun
from q2_ifaa.core.verdicts import REASONS, VERDICTS
from q2_ifaa.types.tsv import BOOLEAN, INTEGER, NUMBER, PROBABILITY, TEXT, Kind, one_of

Applies = Callable[[AnyRun], bool]


def _always(run: AnyRun) -> bool:
    return True


def _pooled(run: AnyRun) -> bool:
    return run["action"] == "combine"


def _one_study(run: AnyRun) -> bool:
    return not _pooled(run)


def _of_features(run: AnyRun) -> bool:
    return run["action"] not in ("combine", "sets")


def _ranked(run: AnyRun) -> bool:
    return "ranks" in run


def _anchored(run: AnyRun) -> bool:
    return run["action"] != "combine" and run["model"]["ratios_to"] is None


def _with_blanks(run: AnyRun) -> bool:
    return run["action"] != "combine" and "sets" not in run and bool(run["samples"]["blanks"])


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    since: int = 1  # the format version that first saved it
    applies: Applies = _always
    optional: bool = False  # saved only if the result has it


@dataclass(frozen=True)
class Table:
    field: str  # of `Coefficients`
    file: str
    keys: tuple[str, ...]  # the columns that tell its rows apart, the first of which is its first
    columns: tuple[Column, ...]
    since: int = 1
    required: Applies | None = None  # which results must have it; by default none


def _columns(names: str, kind: Kind, since: int = 1, applies: Applies = _always) -> list[Column]:
    return [Column(name, kind, since, applies) for name in names.split()]


COEFFICIENTS = Table(
    "table",
    "coefficients.tsv",
    ("feature_id", "term"),
    (
        *_columns("feature_id term", TEXT),
        *_columns("lfc se ci_lower ci_upper presence_change", NUMBER),
        *_columns("p_abundance p_presence p q", PROBABILITY),
        Column("significant", BOOLEAN),
        Column("direction", one_of("up", "down", "mixed")),
        Column("evidence", one_of("abundance", "presence", "both")),
        Column("n_present", INTEGER),
        Column("note", TEXT),
        *_columns("lfc_observed log_odds_ratio log_odds_se log_odds_lower log_odds_upper", NUMBER, 2),
        *_columns("load_lfc_min load_lfc_max", NUMBER, 2),
        *_columns("rank name parent", TEXT, 2, _ranked),
        Column("n_features", INTEGER, 2, _ranked),
        Column("same_as", TEXT, 2, _ranked),
        Column("rank", TEXT, 2, _pooled),
        Column("n_cohorts", INTEGER, 2, _pooled),
        Column("survives", BOOLEAN, 2, _pooled),
        Column("only_in", TEXT, 2, _pooled),
        Column("lfc_tau", NUMBER, 2, _pooled),
        *_columns("lfc_i2 lfc_p_heterogeneity", PROBABILITY, 2, _pooled),
        Column("log_odds_tau", NUMBER, 2, _pooled),
        *_columns("log_odds_i2 log_odds_p_heterogeneity", PROBABILITY, 2, _pooled),
        *_columns("explained_by lost_by_grouping rests_on", TEXT, 3, _anchored),
        Column("community_shift", one_of("beyond", "within"), 3, _anchored),
        Column("largest_member", TEXT, 4, _ranked),
        Column("without_largest", one_of("stands", "falls"), 4, _ranked),
        Column("mean_relative_abundance", NUMBER, 4, _of_features),
        Column("in_blanks", BOOLEAN, 4, _with_blanks),
        Column("n_blanks", INTEGER, 4, _with_blanks),
        Column("blank_ratio", NUMBER, 4, _with_blanks),
        Column("verdict", one_of(*VERDICTS), 4),
        Column("verdict_reasons", TEXT, 4),
        Column("lfc_expected", NUMBER, 4, _one_study),
        Column("replication_chance", PROBABILITY, 4, _one_study),
    ),
    required=_always,
)
GLOBAL_TESTS = Table(
    "global_tests",
    "global_tests.tsv",
    ("feature_id", "column"),
    (*_columns("feature_id column", TEXT), *_columns("p q", PROBABILITY), Column("significant", BOOLEAN)),
    required=_always,
)
COHORTS = Table(
    "cohorts",
    "cohorts.tsv",
    ("feature_id", "term", "cohort"),
    (
        *_columns("feature_id term cohort", TEXT),
        *(column for name in COHORT_FIGURES for column in COEFFICIENTS.columns if column.name == name),
        *_columns("p_without q_without", PROBABILITY),
        Column("finding_without", BOOLEAN),
    ),
    required=_pooled,
)
REFITS = Table(
    "refits",
    "refits.tsv",
    ("feature_id", "term", "check", "column"),
    (
        *_columns("feature_id term", TEXT),
        Column("check", one_of("subject", "cluster", "same_samples", "adjust", "richness")),
        Column("column", TEXT),
        Column("n_samples", INTEGER),
        *(Column(name, NUMBER) for name in (*REFIT_FIGURES, "share_kept")),
        Column("overturned", BOOLEAN),
    ),
)
VERDICT_REASONS = Table(
    "reasons",
    "reasons.tsv",
    ("feature_id", "term", "reason", "name"),
    (*_columns("feature_id term", TEXT), Column("reason", one_of(*REASONS)), Column("name", TEXT)),
    since=4,
)
COMMUNITY = Table(
    "community",
    "community.tsv",
    ("term",),
    (Column("term", TEXT), *_columns("p explains", PROBABILITY), Column("note", TEXT)),
    since=4,
)
MEMBERS = Table(
    "members",
    "members.tsv",
    ("member", "term"),
    (
        *_columns("member term", TEXT),
        *(column for name in MEMBER_FIGURES for column in COEFFICIENTS.columns if column.name == name),
        Column("lineage", TEXT),
    ),
    since=4,
    required=lambda run: run["action"] == "sets",
)
TABLES = [COEFFICIENTS, GLOBAL_TESTS, COHORTS, REFITS, VERDICT_REASONS, COMMUNITY, MEMBERS]

SELECTION = "selection.tsv"


def term_names(run: AnyRun) -> list[str]:
    return [term["name"] for term in run["model"]["terms"]]


def selection_columns(run: AnyRun) -> dict[str, Kind]:
    return {
        "feature_id": TEXT,
        "count": NUMBER,
        "p_fwer": PROBABILITY,
        "associated": BOOLEAN,
        "reference": BOOLEAN,
        **{SIGNED_COUNT + term: NUMBER for term in term_names(run)},
        "note": TEXT,
    }
