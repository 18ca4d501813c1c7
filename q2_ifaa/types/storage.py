"""The core's results as folders of files. Reading checks everything, so it is also the full validation."""

from pathlib import Path
from typing import Any

import pandas as pd
from qiime2.plugin import ValidationError

from q2_ifaa.core.datatypes import COHORT_FIGURES, REFIT_FIGURES, SIGNED_COUNT, Coefficients, Selection
from q2_ifaa.types import record, tsv
from q2_ifaa.types.tsv import BOOLEAN, INTEGER, NUMBER, PROBABILITY, TEXT, Kind, one_of

RUN = "run.json"
SELECTION = "selection.tsv"
COEFFICIENTS = "coefficients.tsv"
GLOBAL_TESTS = "global_tests.tsv"
COHORTS = "cohorts.tsv"
REFITS = "refits.tsv"

VERSION_1_COLUMNS = {
    "feature_id": TEXT,
    "term": TEXT,
    **dict.fromkeys(["lfc", "se", "ci_lower", "ci_upper", "presence_change"], NUMBER),
    **dict.fromkeys(["p_abundance", "p_presence", "p", "q"], PROBABILITY),
    "significant": BOOLEAN,
    "direction": one_of("up", "down"),
    "evidence": one_of("abundance", "presence", "both"),
    "n_present": INTEGER,
    "note": TEXT,
}
COEFFICIENT_COLUMNS = {
    **VERSION_1_COLUMNS,
    "direction": one_of("up", "down", "mixed"),
    **dict.fromkeys(["lfc_observed", "log_odds_ratio", "log_odds_se", "log_odds_lower", "log_odds_upper"], NUMBER),
    **dict.fromkeys(["load_lfc_min", "load_lfc_max"], NUMBER),
}
FURTHER_COLUMNS = {
    "ranks": {**dict.fromkeys(["rank", "name", "parent"], TEXT), "n_features": INTEGER, "same_as": TEXT},
    "combine": {
        "rank": TEXT,
        "n_cohorts": INTEGER,
        "survives": BOOLEAN,
        "only_in": TEXT,
        **{
            f"{part}_{name}": kind
            for part in ("lfc", "log_odds")
            for name, kind in (("tau", NUMBER), ("i2", PROBABILITY), ("p_heterogeneity", PROBABILITY))
        },
    },
}
ALTERNATIVE_COLUMNS = {
    **dict.fromkeys(["explained_by", "lost_by_grouping", "rests_on"], TEXT),
    "community_shift": one_of("beyond", "within"),
}
VERSION_3_COLUMNS = dict.fromkeys(["estimate", "published", "ranks"], ALTERNATIVE_COLUMNS)  # by action; they come last
REFIT_COLUMNS = {
    **dict.fromkeys(["feature_id", "term"], TEXT),
    "check": one_of("subject", "cluster", "same_samples", "adjust", "richness"),
    "column": TEXT,
    "n_samples": INTEGER,
    **dict.fromkeys([*REFIT_FIGURES, "share_kept"], NUMBER),
    "overturned": BOOLEAN,
}
COHORT_COLUMNS = {
    **dict.fromkeys(["feature_id", "term", "cohort"], TEXT),
    **{name: COEFFICIENT_COLUMNS[name] for name in COHORT_FIGURES},
    **dict.fromkeys(["p_without", "q_without"], PROBABILITY),
    "finding_without": BOOLEAN,
}
GLOBAL_TEST_COLUMNS = {"feature_id": TEXT, "column": TEXT, "p": PROBABILITY, "q": PROBABILITY, "significant": BOOLEAN}


def term_names(run: dict[str, Any]) -> list[str]:
    return [term["name"] for term in run["model"]["terms"]]


def selection_columns(run: dict[str, Any]) -> dict[str, Kind]:
    return {
        "feature_id": TEXT,
        "count": NUMBER,
        "p_fwer": PROBABILITY,
        "associated": BOOLEAN,
        "reference": BOOLEAN,
        **{SIGNED_COUNT + term: NUMBER for term in term_names(run)},
        "note": TEXT,
    }


def coefficient_columns(run: dict[str, Any]) -> dict[str, Kind]:
    if run["format_version"] == 1:
        return VERSION_1_COLUMNS
    newer = VERSION_3_COLUMNS.get(run["action"], {}) if run["format_version"] > 2 else {}
    return {**COEFFICIENT_COLUMNS, **FURTHER_COLUMNS.get(run["action"], {}), **newer}


def write_selection(folder: Path, selection: Selection) -> None:
    record.write(folder / RUN, selection.run)
    tsv.write(folder / SELECTION, selection.table.reset_index(), selection_columns(selection.run))


def write_coefficients(folder: Path, coefficients: Coefficients) -> None:
    record.write(folder / RUN, coefficients.run)
    tsv.write(folder / COEFFICIENTS, coefficients.table, coefficient_columns(coefficients.run))
    tsv.write(folder / GLOBAL_TESTS, coefficients.global_tests, GLOBAL_TEST_COLUMNS)
    if coefficients.cohorts is not None:
        tsv.write(folder / COHORTS, coefficients.cohorts, COHORT_COLUMNS)
    if coefficients.refits is not None:
        tsv.write(folder / REFITS, coefficients.refits, REFIT_COLUMNS)


def read_selection(folder: Path) -> Selection:
    run = record.read(folder / RUN)
    table = tsv.read(folder / SELECTION, selection_columns(run))
    _check_unique(SELECTION, table, ["feature_id"])
    _check_feature_count(SELECTION, table, run)
    return Selection(table.set_index("feature_id"), run)


def read_coefficients(folder: Path) -> Coefficients:
    run = record.read(folder / RUN)
    table = tsv.read(folder / COEFFICIENTS, coefficient_columns(run))
    _check_feature_count(COEFFICIENTS, table, run)
    features = table["feature_id"].unique().tolist()
    _check_grid(COEFFICIENTS, table, features, "term", term_names(run))
    global_tests = tsv.read(folder / GLOBAL_TESTS, GLOBAL_TEST_COLUMNS)
    columns = [column["name"] for column in run["model"]["columns"] if column["tested"] and len(column["levels"]) > 2]
    _check_grid(GLOBAL_TESTS, global_tests, features, "column", run["model"].get("global_tests", columns))
    if run["action"] == "ranks":
        _check_known(COEFFICIENTS, table, "parent", ["", *features])
        _check_known(COEFFICIENTS, table, "rank", [rank["name"] for rank in run["ranks"]])
    cohorts = _read_cohorts(folder, features, run) if run["action"] == "combine" else None
    refits = _read_refits(folder, features, run) if (folder / REFITS).exists() else None
    return Coefficients(table, global_tests, run, cohorts, refits)


def _read_refits(folder: Path, features: list[str], run: dict[str, Any]) -> pd.DataFrame:
    refits = tsv.read(folder / REFITS, REFIT_COLUMNS)
    _check_unique(REFITS, refits, ["feature_id", "term", "check", "column"])
    _check_known(REFITS, refits, "feature_id", features)
    _check_known(REFITS, refits, "term", term_names(run))
    return refits


def _read_cohorts(folder: Path, features: list[str], run: dict[str, Any]) -> pd.DataFrame:
    if not (folder / COHORTS).exists():
        raise ValidationError(f"{COHORTS} is missing, though {RUN} records a result of combine.")
    cohorts = tsv.read(folder / COHORTS, COHORT_COLUMNS)
    known = {"feature_id": features, "term": term_names(run), "cohort": [cohort["name"] for cohort in run["cohorts"]]}
    _check_unique(COHORTS, cohorts, list(known))
    for column, values in known.items():
        _check_known(COHORTS, cohorts, column, values)
    return cohorts


def _check_known(name: str, table: pd.DataFrame, column: str, values: list[str]) -> None:
    if len(unknown := table.loc[~table[column].isin(values), column]):
        raise ValidationError(f"{name} names the {column} {unknown.iloc[0]!r}, which the result does not have.")


def _check_feature_count(name: str, table: pd.DataFrame, run: dict[str, Any]) -> None:
    found, expected = table["feature_id"].nunique(), run["features"]["n_input"]
    if run["action"] == "ranks":
        expected = sum(rank["n_taxa"] for rank in run["ranks"])
    if found != expected:
        raise ValidationError(f"{name} holds {found} features, but {RUN} records {expected}.")


def _check_unique(name: str, table: pd.DataFrame, keys: list[str]) -> None:
    repeated = table.loc[table.duplicated(keys), keys]
    if len(repeated):
        raise ValidationError(f"{name} has more than one row for {repeated.iloc[0].to_dict()}.")


def _check_grid(name: str, table: pd.DataFrame, features: list[str], key: str, values: list[str]) -> None:
    """There must be one row for each feature and value."""
    _check_unique(name, table, ["feature_id", key])
    found = set(zip(table["feature_id"], table[key], strict=True))
    expected = {(feature, value) for feature in features for value in values}
    for problem, pairs in (("has an unexpected", found - expected), ("lacks the", expected - found)):
        if pairs:
            feature, value = min(pairs)
            raise ValidationError(f"{name} {problem} row for feature {feature!r} and {key} {value!r}.")
