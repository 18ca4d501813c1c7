"""Which metadata column plays which part in the model."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import pandas as pd

from ...record import Refusal, Without
from ...settings import Settings
from ..wording import nearest

AMOUNTS = ("load", "depth", "denominator")
ONE_ROLE = "A column has one role: keep it in one of them."
CURES = {
    ("test", "adjust"): "Keep it in `test` only: tested columns are already adjusted for each other.",
    ("test", "subject"): (
        "To compare its levels, keep it in `test` only. To allow for repeated samples of each, keep it as `subject` "
        "only and test another column."
    ),
    ("adjust", "subject"): "Keep it as `subject` only, which already allows for differences between subjects.",
    ("test", "load"): "Keep it as `load` to get absolute changes and test another column, or test it without `load`.",
    ("adjust", "load"): "Keep it as `load` only: adjusting for it would remove the absolute changes that it reveals.",
    ("subject", "load"): "`subject` takes the labels of subjects, and `load` a column of measured total load.",
}


@dataclass(frozen=True)
class Roles:
    """Real column names, each in one role."""

    tested: frozenset[str]
    covariates: tuple[str, ...]  # tested and adjusting, sorted
    interactions: tuple[tuple[str, str], ...]
    subject: str | None
    load: str | None
    depth: str | None
    cluster: str | None
    denominator: str | None
    notes: tuple[str, ...]

    @property
    def compared(self) -> frozenset[str]:
        """The columns whose levels are set against each other in a reported term."""
        return self.tested.union(*self.interactions)

    @property
    def needed(self) -> list[str]:
        """The columns in which a sample must have a value."""
        others = (self.subject, self.cluster, self.depth, self.denominator)
        return sorted({*self.covariates, *(name for name in others if name is not None)})


def assign_roles(metadata: pd.DataFrame, settings: Settings) -> Roles:
    real = frozenset(metadata.columns)
    role_of: dict[str, str] = {}
    for role, name in _named(settings):
        if name not in real:
            raise ValueError(f"`{role}` names {name!r}, but {_no_such_column(name, metadata)}")
        if name in role_of:
            cure = CURES.get((role_of[name], role), ONE_ROLE)
            spare = {"adjust": Without([name])} if "adjust" in (role_of[name], role) and cure != ONE_ROLE else None
            raise Refusal(f"Column {name!r} is in both `{role_of[name]}` and `{role}`. {cure}", spare)
        role_of[name] = role

    pairs: dict[frozenset[str], tuple[str, str]] = {}
    notes = []
    for text in sorted(map(str, settings.interactions)):
        pair = _split_interaction(text, real)
        if frozenset(pair) in pairs:
            raise ValueError(f"`interactions` joins {pair[0]!r} and {pair[1]!r} twice. Give the pair once.")
        pairs[frozenset(pair)] = pair
        for name in pair:
            if name not in role_of:
                role_of[name] = "adjust"
                notes.append(f"Column {name!r} was added as an adjusting column, since interaction {text!r} needs it.")
            elif role_of[name] not in ("test", "adjust"):
                raise ValueError(
                    f"Column {name!r} is the `{role_of[name]}`, so it cannot be in interaction {text!r}. Drop the "
                    f"interaction, or move the column from `{role_of[name]}` to `adjust`."
                )
    for name in sorted(map(str, settings.by)):
        others = sorted(set(map(str, settings.test)) - {name})
        _check_by(name, others, role_of, metadata)
        role_of.setdefault(name, "adjust")
        for other in others:
            pairs.setdefault(frozenset((other, name)), (other, name))
    for name in map(str, settings.try_adjusting):
        if name not in real:
            raise ValueError(f"`try_adjusting` names {name!r}, but {_no_such_column(name, metadata)}")
    for reading in ("categorical", "smooth"):
        for name in map(str, getattr(settings, reading)):
            _check_reading(reading, name, role_of, metadata)
    return Roles(
        tested=frozenset(name for name, role in role_of.items() if role == "test"),
        covariates=tuple(sorted(name for name, role in role_of.items() if role in ("test", "adjust"))),
        interactions=tuple(pairs.values()),
        subject=settings.subject,
        load=settings.load,
        depth=settings.depth,
        cluster=settings.cluster,
        denominator=settings.denominator,
        notes=tuple(notes),
    )


def _check_by(name: str, others: list[str], role_of: dict[str, str], metadata: pd.DataFrame) -> None:
    if name not in metadata.columns:
        raise ValueError(f"`by` names {name!r}, but {_no_such_column(name, metadata)}")
    if (role := role_of.get(name, "adjust")) not in ("test", "adjust"):
        raise ValueError(
            f"Column {name!r} is the `{role}`, so it cannot be in `by`. To describe each of its levels apart, keep it "
            "in `by` only."
        )
    if not others:
        raise ValueError(
            f"`by` names {name!r}, which is the only tested column. Put the column whose effect you want in `test`, "
            "and the one within whose levels you want it in `by`."
        )


def _check_reading(reading: str, name: str, role_of: dict[str, str], metadata: pd.DataFrame) -> None:
    if name not in metadata.columns:
        raise ValueError(f"`{reading}` names {name!r}, but {_no_such_column(name, metadata)}")
    if name not in role_of:
        raise ValueError(
            f"`{reading}` names {name!r}, which is not in the model: `{reading}` only says how a column is "
            "read. Name it in `test` or `adjust` too."
        )
    if role_of[name] in AMOUNTS or (reading == "smooth" and role_of[name] in ("subject", "cluster")):
        kind = "an amount" if role_of[name] in AMOUNTS else "a label"
        raise ValueError(f"Column {name!r} is the `{role_of[name]}`, which is {kind}. Take it out of `{reading}`.")


def splits(text: str, separator: str) -> list[tuple[str, str]]:
    """Every way to cut `text` in two at a separator, since names may hold it too."""
    return [(text[:i], text[i + len(separator) :]) for i in range(len(text)) if text.startswith(separator, i)]


def _named(settings: Settings) -> Iterator[tuple[str, str]]:
    yield from (("test", str(name)) for name in settings.test)
    yield from (("adjust", str(name)) for name in settings.adjust)
    for role in ("subject", "cluster", "load", "depth"):
        if (name := getattr(settings, role)) is not None:
            yield role, name
    if settings.denominator is not None and settings.denominator != settings.depth:  # all reads may be both
        yield "denominator", settings.denominator


def _no_such_column(name: str, metadata: pd.DataFrame) -> str:
    if name == metadata.index.name:
        return "that is the header of the sample ids. Name a column that describes the samples."
    parts = re.split(r"\s*[,+*:]\s*|\s+", name.strip("~ "))
    if len(parts) > 1 and all(part in metadata.columns for part in parts):
        return (
            "the metadata has no such column. Give each column as a separate value, with no commas or formula, and "
            "put interactions in `interactions`."
        )
    return f"the metadata has no such column. {nearest(name, metadata.columns)}"


def _split_interaction(text: str, real: Collection[str]) -> tuple[str, str]:
    cuts = splits(text, ":")
    pairs = [pair for pair in cuts if pair[0] in real and pair[1] in real]
    if len(pairs) > 1:
        readings = " or ".join(f"{first!r} with {second!r}" for first, second in pairs)
        raise ValueError(f"Interaction {text!r} could mean {readings}. Swap its two sides, or rename a column.")
    if pairs and pairs[0][0] == pairs[0][1]:
        raise ValueError(f"Interaction {text!r} joins a column with itself. Name two different columns.")
    if pairs:
        return pairs[0]
    if not cuts or text in real or (len(cuts) > 1 and all(part in real for part in text.split(":"))):
        raise ValueError(f"Interaction {text!r} must be exactly two column names joined by a colon, as in 'diet:sex'.")
    best = max(cuts, key=lambda pair: sum(side in real for side in pair))
    unknown = next(side for side in best if side not in real)
    raise ValueError(
        f"Interaction {text!r} names {unknown!r}, but the metadata has no such column. {nearest(unknown, real)}"
    )
