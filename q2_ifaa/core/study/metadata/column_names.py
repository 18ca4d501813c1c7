"""What a column's name suggests. A name only ever decides what is said, never how the column is fitted."""

from __future__ import annotations

import re

LABELS = frozenset(
    {"batch", "run", "plate", "lane", "flowcell", "kit", "lot", "extraction", "sequencing", "operator", "lab", "site"}
    | {"center", "centre", "clinic", "hospital", "cohort", "study", "station", "farm", "plot", "block", "tank", "pen"}
    | {"cage", "litter", "family", "household", "subject", "patient", "participant", "donor", "mouse", "id", "code"}
)
TIMES = frozenset({"minute", "min", "hour", "hr", "day", "week", "wk", "month", "year", "time", "timepoint", "dpi"})
AMOUNTS = frozenset(
    {"age", "dose", "dosage", "concentration", "conc", "dilution", "depth", "altitude", "elevation", "distance"}
    | {
        "temperature",
        "temp",
        "ph",
        "salinity",
        "bmi",
        "weight",
        "height",
        "length",
        "size",
        "mg",
        "kg",
        "ml",
        "percent",
    }
)
SCORES = frozenset({"duration", "since", "score", "count", "intake", "pressure"})


def names_a_measure(name: str) -> bool:
    """As `patient_age`, `drug_duration` and `years_smoked` do. `day` may name an occasion that samples share."""
    spans = frozenset(f"{unit}s" for unit in TIMES)
    return mentions(name, AMOUNTS | SCORES | spans) and not mentions(name, frozenset({"id"}))


def names_an_occasion(name: str) -> bool:
    return mentions(name, TIMES | {"visit", "date", "period", "phase"})


def names_labels(name: str) -> bool:
    return mentions(name, LABELS)


def mentions(name: str, words: frozenset[str]) -> bool:
    """Whether one of the words, or its plural, is in a name such as `seq_run`, `Plate2` or `daysSinceBirth`."""
    return any(part in words or part.removesuffix("s") in words for part in words_in(name))


def words_in(name: str) -> list[str]:
    return [part.lower() for part in re.findall(r"\bpH\b|[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
