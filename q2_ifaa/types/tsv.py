"""Tables as TSV, read by declared column types so that no name is taken for a number or a missing value."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from qiime2.plugin import ValidationError

# A spreadsheet would run such a cell. Counting leading apostrophes in makes the added one safe to remove.
FORMULA = re.compile(r"'*[=+\-@]")
NEEDS_QUOTES = re.compile('[\t\r\n"]')


@dataclass(frozen=True)
class Kind:
    """What the cells of a column hold. `parse` raises ValueError or KeyError for anything else."""

    description: str
    dtype: type
    parse: Callable[[str], Any]
    format: Callable[[Any], str]


def _parse_text(cell: str) -> str:
    return cell.removeprefix("'") if FORMULA.match(cell) else cell


def _format_text(text: str) -> str:
    cell = "'" + text if FORMULA.match(text) else text
    return '"' + cell.replace('"', '""') + '"' if NEEDS_QUOTES.search(cell) else cell


def _parse_number(cell: str) -> float:
    return float(cell) if cell else math.nan


def _format_number(number: float) -> str:
    return "" if math.isnan(number) else repr(number).removesuffix(".0")


def _parse_probability(cell: str) -> float:
    number = _parse_number(cell)
    if number < 0 or number > 1:
        raise ValueError(cell)
    return number


def one_of(*words: str) -> Kind:
    """Text that is one of `words`, or empty."""
    return Kind(f"{', '.join(words)} or empty", object, {word: word for word in (*words, "")}.__getitem__, str)


TEXT = Kind("text", object, _parse_text, _format_text)
NUMBER = Kind("a number or empty", float, _parse_number, _format_number)
INTEGER = Kind("a whole number", int, int, _format_number)
PROBABILITY = Kind("a number from 0 to 1 or empty", float, _parse_probability, _format_number)
BOOLEAN = Kind("True or False", bool, {"True": True, "False": False}.__getitem__, str)


def write(path: Path, frame: pd.DataFrame, columns: Mapping[str, Kind]) -> None:
    cells = [map(kind.format, frame[name].tolist()) for name, kind in columns.items()]
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("\t".join(map(_format_text, columns)) + "\n")
        file.writelines("\t".join(row) + "\n" for row in zip(*cells, strict=True))


def read(path: Path, columns: Mapping[str, Kind]) -> pd.DataFrame:
    rows = list(_rows(path, columns))
    values = {}
    for position, (name, kind) in enumerate(columns.items()):
        parsed = []
        try:
            for row in rows:
                parsed.append(kind.parse(row[position]))
        except (ValueError, KeyError):
            raise ValidationError(
                f"{path.name}, row {len(parsed) + 2}: {name!r} must be {kind.description}, not {row[position]!r}."
            ) from None
        values[name] = pd.Series(parsed, dtype=kind.dtype)
    return pd.DataFrame(values)


def check_start(path: Path, columns: Mapping[str, Kind]) -> None:
    """Check the header and the length of the first row, without reading the rest."""
    next(_rows(path, columns), None)


def header(path: Path) -> list[str]:
    return [_parse_text(cell) for cell in next(_lines(path), [])]


def _rows(path: Path, columns: Mapping[str, Kind]) -> Iterator[list[str]]:
    if (names := header(path)) != list(columns):
        raise ValidationError(f"{path.name} must have the columns {list(columns)}, but has {names}.")
    for number, row in enumerate(islice(_lines(path), 1, None), start=2):
        if len(row) != len(names):
            raise ValidationError(f"{path.name}, row {number}: {len(row)} cells for {len(names)} columns.")
        yield row


def _lines(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        try:
            yield from csv.reader(file, dialect="excel-tab", strict=True)
        except (UnicodeDecodeError, csv.Error) as error:
            raise ValidationError(f"{path.name} is not tab-separated UTF-8 text: {error}.") from None
