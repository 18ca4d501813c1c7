"""The record of a run, typed: its terms, its warnings with their cures, and one upgrade for older versions."""

from .facts import ASSUMED, checks_load, figures_of, finds_set_a, settings_of, unit_of
from .remarks import Also, Refusal, Remark, Without, as_settings, with_cures, with_remarks
from .schema import (
    Adjusted,
    Alternatives,
    AnchorKind,
    AnyRun,
    At,
    Cohort,
    Column,
    ColumnFate,
    ColumnsTried,
    Cure,
    Fate,
    FewGroups,
    GroupingFound,
    LeftOut,
    NamedSet,
    Offers,
    Ordination,
    Part,
    PooledRun,
    Run,
    RunWarning,
    Samples,
    Screen,
    Shift,
    Stratum,
    StudyAction,
    Term,
    TermFigures,
)
from .shape import fault, plain
from .terms import (
    along_curve,
    columns_of,
    difference,
    held,
    in_order,
    levels_in_order,
    make_term,
    reported_at,
    slope,
    terms_in_order,
    title_of,
    trend,
    units_compared,
)
from .upgrade import FORMAT_VERSION, METHOD_EDITION, upgraded

__all__ = [
    "ASSUMED", "Adjusted", "Also", "Alternatives", "AnchorKind", "AnyRun", "At", "Cohort", "Column", "ColumnFate",
    "ColumnsTried", "Cure", "Fate", "FORMAT_VERSION", "FewGroups", "GroupingFound", "LeftOut",
    "METHOD_EDITION", "NamedSet", "Offers", "Ordination",
    "Part", "PooledRun", "Refusal",
    "Remark", "Run", "RunWarning", "Samples", "Screen", "Shift", "Stratum", "StudyAction", "Term", "TermFigures",
    "Without", "along_curve", "as_settings", "checks_load", "columns_of", "difference", "fault", "figures_of",
    "finds_set_a", "held", "in_order", "levels_in_order", "make_term", "plain", "reported_at", "settings_of",
    "slope", "terms_in_order", "title_of", "trend", "unit_of", "units_compared", "upgraded", "with_cures",
    "with_remarks",
]  # fmt: skip
