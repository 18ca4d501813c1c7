"""`term_map`, by which the user says that terms of different names are one comparison: read it, and advise on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..datatypes import Coefficients
from ..record import Run, Term
from ..study import quoted
from .meanings import Own, numbers, within, worded


def read_map(
    entries: Sequence[str], terms: dict[Own, Term], results: Mapping[str, Coefficients]
) -> dict[Own, tuple[Own, int]]:
    """Each mapped term's target and sign. Names may hold `=` and `:`, so an entry is read by the names that exist."""
    mapped = {}
    for entry in entries:
        found = [
            (own, target, sign)
            for own in terms
            for target in sorted(terms, key=lambda target: entry.startswith(f"{target[0]}:"))
            for sign, mark in ((1, "="), (-1, "=-"))
            if entry in (f"{own[1]}{mark}{target[1]}", f"{own[0]}:{own[1]}{mark}{target[1]}")
        ]
        if not found:
            raise ValueError(
                f"`term_map` holds {entry!r}, which is not TERM=TERM or COHORT:TERM=TERM. The terms are "
                f"{quoted(dict.fromkeys(own[1] for own in terms), 12)}, and the cohorts "
                f"{quoted(dict.fromkeys(own[0] for own in terms), 12)}."
            )
        _, target, sign = found[0]
        for own in dict.fromkeys(own for own, _, _ in found if own != target):
            pair = f"{worded(terms[own])} and {worded(terms[target])}"
            if _measures(terms[own], results[own[0]].run).isdisjoint(_measures(terms[target], results[target[0]].run)):
                raise ValueError(
                    f"`term_map` holds {entry!r}, but {pair} are not effects of one kind, and their mean would mean "
                    "nothing. Map a difference to a difference, a slope or trend to a slope or trend, and an "
                    "interaction to its like."
                )
            if _proven_sign(terms[own], terms[target]) == -sign:  # which would cancel every real effect
                raise ValueError(
                    f"`term_map` holds {entry!r}, which puts {quoted(_common(terms[own], terms[target]))} on opposite "
                    f"sides of {pair}. Write {'`=-` for `=`' if sign > 0 else '`=` for `=-`'}."
                )
            mapped[own] = (target, sign)
    if chained := [target for target, _ in mapped.values() if target in mapped]:
        raise ValueError(
            f"`term_map` maps both to and from {chained[0][1]!r}. Map every term straight to the last one."
        )
    return mapped


def advice(target: Own, spare: Sequence[Own], terms: dict[Own, Term]) -> str:
    """How to map one of the `spare` terms to `target`, or nothing if none could be the same comparison.

    An entry will be copied as it stands. So its sign is given only with what the user must know to be true for it.
    """

    def columns(cohort: str, name: str | None = None) -> set[str]:
        chosen = (term for own, term in terms.items() if own[0] == cohort and name in (None, own[1]))
        return {part["column"] for term in chosen for part in term["parts"]}

    def could_be(own: Own) -> bool:
        """A column that both cohorts test is not another column under a second name."""
        differing = columns(*own) ^ columns(*target)
        if within(terms[own]) or within(terms[target]):  # only the user knows which levels correspond
            return False
        return terms[own]["kind"] == terms[target]["kind"] and not differing & columns(own[0]) & columns(target[0])

    own = min(filter(could_be, spare), key=lambda own: columns(*own) != columns(*target), default=None)
    if own is None:
        return ""
    entries = {sign: repr(f"{own[0]}:{own[1]}{mark}{target[1]}") for sign, mark in ((1, "="), (-1, "=-"))}
    opening = f"If {worded(terms[own])} in {own[0]!r} and {worded(terms[target])} in {target[0]!r} are one comparison"
    if sign := _proven_sign(terms[own], terms[target]):
        return f"{opening}, say so in `term_map`, as {entries[sign]}."
    if terms[own]["kind"] == "difference":
        level = terms[own]["parts"][0]["level"]
        reverse, same = (f"{level!r} means {other!r}" for other in terms[target]["parts"][0]["levels"])
    else:
        same, reverse = "they run the same way", "one is the other turned round"
    return f"{opening}, say in `term_map` which way round: if {same}, {entries[1]}; but if {reverse}, {entries[-1]}."


def _measures(term: Term, run: Run) -> set[tuple[str, ...]]:
    """What its effects may be taken as, part by part. A number that is 0 or 1 has a slope that is a difference too."""
    found: set[tuple[str, ...]] = {()}
    for part in term["parts"]:
        values = set(numbers(part, run))
        one_step = len(part["levels"]) == 2 or (len(values) == 2 and max(values) - min(values) == 1)
        options = ["difference"] * one_step + ["slope"] * (part["level"] is None)
        found = {tuple(sorted((*before, option))) for before in found for option in options}
    return found


def _common(first: Term, second: Term) -> list[str]:
    """The levels of one main effect that the other has too, whatever their letter case."""
    if len(first["parts"]) > 1 or len(second["parts"]) > 1:
        return []
    return [level for level in first["parts"][0]["levels"] if level.casefold() in _folded_steps(second)]


def _folded_steps(term: Term) -> list[str]:
    return [level.casefold() for level in term["parts"][0]["levels"]]


def _proven_sign(first: Term, second: Term) -> int:
    """1 if the levels that two terms share show them to run the same way, -1 if opposite ways, and otherwise 0."""
    common, ours, theirs = [level.casefold() for level in _common(first, second)], *map(_folded_steps, (first, second))
    if len(common) > 1:
        return 1 if theirs.index(common[0]) < theirs.index(common[-1]) else -1
    if common and len(ours) == len(theirs) == 2:
        return 1 if ours.index(common[0]) == theirs.index(common[0]) else -1
    return 0
