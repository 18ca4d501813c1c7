"""The core's results as folders of files. Reading checks everything, so it is also the full validation."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd
from qiime2.plugin import ValidationError

from q2_ifaa.core.datatypes import Coefficients, Selection
from q2_ifaa.core.record import AnyRun, PooledRun
from q2_ifaa.core.verdicts import with_verdicts
from q2_ifaa.types import record, tables, tsv
from q2_ifaa.types.tables import COEFFICIENTS, GLOBAL_TESTS, SELECTION, Table, selection_columns, term_names

RUN = "run.json"
# Up to version 3, only this in its note told that a pooled taxon stands for the total.
OLD_NOTE_ON_TOTALS = "It holds nearly all reads, so this is the change in total load"


def write_selection(folder: Path, selection: Selection) -> None:
    record.write(folder / RUN, selection.run)
    tsv.write(folder / SELECTION, selection.table.reset_index(), selection_columns(selection.run))


def write_coefficients(folder: Path, coefficients: Coefficients[AnyRun]) -> None:
    """In the format version of its record."""
    run = coefficients.run
    record.write(folder / RUN, run)
    for table in tables.TABLES:
        if (frame := getattr(coefficients, table.field)) is not None and table.since <= run["format_version"]:
            tsv.write(folder / table.file, frame, _saved_columns(table, run, frame.columns))


def read_selection(folder: Path) -> Selection:
    run = record.read(folder / RUN)
    if run["action"] == "combine":
        raise ValidationError(f"{RUN} records a result of combine, which makes no selection.")
    table = tsv.read(folder / SELECTION, selection_columns(run))
    _check_unique(SELECTION, table, ["feature_id"])
    _check_feature_count(SELECTION, table, run)
    return Selection(table.set_index("feature_id"), run)


def read_coefficients(folder: Path) -> Coefficients[AnyRun]:
    """With today's columns and tables, whatever its version."""
    run = record.read(folder / RUN)
    frames = {table.field: _read(folder, table, run) for table in _present(folder, run)}
    result = Coefficients(run=run, **frames)
    _check_rows(result)
    if run["format_version"] >= tables.VERDICT_REASONS.since:
        return result
    if run["action"] == "combine":
        _find_totals(result.table, run)
    return with_verdicts(result)


def check_headers(folder: Path) -> None:
    """Of the coefficients, without reading their rows."""
    run = record.read(folder / RUN)
    for table in _present(folder, run):
        tsv.check_start(folder / table.file, _saved_columns(table, run, tsv.header(folder / table.file)))


def _present(folder: Path, run: AnyRun) -> list[Table]:
    for table in tables.TABLES:
        if table.required and table.required(run) and not (folder / table.file).exists():
            raise ValidationError(f"{table.file} is missing, though {RUN} records a result of {run['action']}.")
    return [table for table in tables.TABLES if (folder / table.file).exists()]


def _saved_columns(table: Table, run: AnyRun, at_hand: Collection[str]) -> dict[str, tsv.Kind]:
    return {
        column.name: column.kind
        for column in table.columns
        if column.applies(run) and column.since <= run["format_version"]
        if column.name in at_hand or not column.optional
    }


def _read(folder: Path, table: Table, run: AnyRun) -> pd.DataFrame:
    frame = tsv.read(folder / table.file, _saved_columns(table, run, tsv.header(folder / table.file)))
    _check_unique(table.file, frame, list(table.keys))
    columns = [column for column in table.columns if column.applies(run) and not column.optional]
    for position, column in enumerate(columns):
        if column.name not in frame:
            frame.insert(position, column.name, pd.Series(column.kind.parse(""), frame.index, column.kind.dtype))
    return frame


def _find_totals(table: pd.DataFrame, run: PooledRun) -> None:
    noted = table["feature_id"][table["note"].str.contains(OLD_NOTE_ON_TOTALS, regex=False)]
    run["diagnostics"]["taxa_as_total"] = sorted(set(noted))


def _check_rows(result: Coefficients[AnyRun]) -> None:
    run, rows = result.run, result.table
    _check_feature_count(COEFFICIENTS.file, rows, run)
    features = rows["feature_id"].unique().tolist()
    _check_grid(COEFFICIENTS.file, rows, features, "term", term_names(run))
    known = {"feature_id": features, "term": term_names(run)}
    if run["action"] == "combine":
        known["cohort"], tested = [cohort["name"] for cohort in run["cohorts"]], []
    else:
        tested = run["model"]["global_tests"]
        if "ranks" in run:
            known |= {"parent": ["", *features], "rank": [rank["name"] for rank in run["ranks"]]}
    _check_grid(GLOBAL_TESTS.file, result.global_tests, features, "column", tested)
    if run["action"] == "sets":
        members = sorted({member for each in run["sets"] for member in each["members"]})
        own = pd.DataFrame(result.members).rename(columns={"member": "feature_id"})
        _check_grid(tables.MEMBERS.file, own, members, "term", term_names(run))
        _check_known(COEFFICIENTS.file, rows, "feature_id", [each["name"] for each in run["sets"]])
    if result.community is not None and (lacking := set(term_names(run)) - set(result.community["term"])):
        raise ValidationError(f"{tables.COMMUNITY.file} lacks the row for term {min(lacking)!r}.")
    for table in tables.TABLES:
        frame = getattr(result, table.field)
        for column, values in known.items():
            if frame is not None and column in frame:
                _check_known(table.file, frame, column, values)


def _check_known(name: str, table: pd.DataFrame, column: str, values: list[str]) -> None:
    if len(unknown := table.loc[~table[column].isin(values), column]):
        raise ValidationError(f"{name} names the {column} {unknown.iloc[0]!r}, which the result does not have.")


def _check_feature_count(name: str, table: pd.DataFrame, run: AnyRun) -> None:
    found, expected = table["feature_id"].nunique(), run["features"]["n_input"]
    if run["action"] != "combine" and "ranks" in run:
        expected = sum(rank["n_taxa"] for rank in run["ranks"])
    if run["action"] == "sets":
        expected = len(run["sets"])
    if found != expected:
        raise ValidationError(f"{name} holds {found} features, but {RUN} records {expected}.")


def _check_unique(name: str, table: pd.DataFrame, keys: list[str]) -> None:
    repeated = table.loc[table.duplicated(keys), keys]
    if len(repeated):
        raise ValidationError(f"{name} has more than one row for {repeated.iloc[0].to_dict()}.")


def _check_grid(name: str, table: pd.DataFrame, features: list[str], key: str, values: list[str]) -> None:
    """There must be one row for each feature and value."""
    found = set(zip(table["feature_id"], table[key], strict=True))
    expected = {(feature, value) for feature in features for value in values}
    for problem, pairs in (("has an unexpected", found - expected), ("lacks the", expected - found)):
        if pairs:
            feature, value = min(pairs)
            raise ValidationError(f"{name} {problem} row for feature {feature!r} and {key} {value!r}.")
