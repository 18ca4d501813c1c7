"""What a user is told, as data: warnings, notes and refusals, and the settings that cure them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from .schema import AnyRun, Cure, Note, RunWarning
from .terms import columns_of

Recorded = TypeVar("Recorded", bound=AnyRun)


@dataclass(frozen=True)
class Also:
    """In a cure: the list that the setting has, with these names too."""

    names: Sequence[str]


@dataclass(frozen=True)
class Without:
    """In a cure: the list that the setting has, less these names."""

    names: Sequence[str]


@dataclass(frozen=True)
class Remark:
    """With a `code`, a warning that the result is in doubt, which docs/limits.md lists. Otherwise a note."""

    message: str
    code: str | None = None
    cure: Cure | None = None  # its values may be `Also` or `Without`
    columns: Sequence[str] = ()  # of the metadata, that it is about
    terms: Sequence[str] | None = None  # that it bears on; by default those of its `columns`
    topic: str | None = None  # of a note that a page gives a place of its own


class Refusal(ValueError):
    """Input that cannot be analysed as it was asked.

    Attributes
    ----------
    cure : dict or None
        Settings that are accepted in place of those that were given, if any are known.
    """

    def __init__(self, message: str, cure: Cure | None = None) -> None:
        super().__init__(message)
        self.cure = cure


def as_settings(cure: Cure, settings: Mapping[str, Any]) -> Cure:
    """The cure with each list written out whole. One that ends empty is None, since QIIME 2 has no empty list."""

    def value(name: str, change: Any) -> Any:
        if not isinstance(change, Also | Without):
            return change
        others = [str(each) for each in settings[name] or () if each not in change.names]
        return [*others, *change.names] if isinstance(change, Also) else others or None

    return {name: value(name, change) for name, change in cure.items()}


def with_remarks(run: Recorded, remarks: Iterable[Remark], leading: bool = False) -> Recorded:
    """The record with these remarks after its own, or with `leading`, with their warnings before its own."""
    warnings: list[RunWarning] = []
    notes = list(run["diagnostics"]["remarks"])
    for remark in remarks:
        message, columns = remark.message, list(remark.columns)
        of_columns = (term["name"] for term in run["model"]["terms"] if set(columns_of(term)) & set(columns))
        terms = list(of_columns if remark.terms is None else remark.terms)
        cure = as_settings(remark.cure, run["settings"]) if remark.cure else None
        if remark.code is None:
            notes.append(Note(topic=remark.topic, message=message, terms=terms, columns=columns, cure=cure))
        else:
            warnings.append(RunWarning(code=remark.code, message=message, terms=terms, columns=columns, cure=cure))
    own = run["diagnostics"]["warnings"]
    return _with(run, [*warnings, *own] if leading else [*own, *warnings], notes)


def with_cures(run: Recorded, change: Callable[[Cure], Cure | None]) -> Recorded:
    """The record with each of its cures changed."""
    said = run["diagnostics"]
    warnings: list[RunWarning] = [{**each, "cure": each["cure"] and change(each["cure"])} for each in said["warnings"]]
    notes: list[Note] = [{**each, "cure": each["cure"] and change(each["cure"])} for each in said["remarks"]]
    return _with(run, warnings, notes)


def _with(run: Recorded, warnings: list[RunWarning], notes: list[Note]) -> Recorded:
    said = {"warnings": warnings, "notes": [note["message"] for note in notes], "remarks": notes}
    return cast(Recorded, {**run, "diagnostics": {**run["diagnostics"], **said}})
