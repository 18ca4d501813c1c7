"""Match the cohorts' terms by what they compare, never by their names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..record import Part, Term, make_term
from ..study import listed, quoted
from .checks import Cohorts
from .meanings import Own, meaning, spread, unit, within, worded
from .term_map import advice, read_map

SAME_MODEL = "Run `estimate` with the same columns, `by` and `reference_levels` in every cohort."
SAME_KNOTS = (
    "A curve's effects are pooled only at values where the cohorts' knots coincide. To compare at values of your own, "
    "group the numbers into the same levels in every cohort, and use those in place of `smooth`."
)
OTHER_UNIT = 5  # a column that spreads this many times as far may be in days, and not in weeks


@dataclass(frozen=True)
class SharedTerm:
    record: Term  # as the first cohort that has it words it
    sources: dict[str, tuple[Term, float]]  # by cohort: its own term, and what its effects are multiplied by


def match_terms(cohorts: Cohorts, term_map: Sequence[str]) -> list[SharedTerm]:
    """The terms that at least two cohorts have. One of them must be in all."""
    terms = {(name, t["name"]): t for name, result in cohorts.results.items() for t in result.run["model"]["terms"]}
    mapped = read_map(term_map, terms, cohorts.results)
    groups: dict[tuple[Any, ...], list[tuple[Own, int]]] = {}
    for own in sorted(terms, key=lambda own: mapped.get(own, (own,))[0] != own):  # so a mapped term names no group
        target, turned = mapped.get(own, (own, 1))
        compared, sign = meaning(terms[target])
        groups.setdefault(compared, []).append((own, sign * turned))

    def cure(group: list[tuple[Own, int]]) -> str:
        has = {cohort for (cohort, _), _ in group}
        spare = [own for each in groups.values() if has.isdisjoint(own[0] for own, _ in each) for own, _ in each]
        term = terms[group[0][0]]
        if any(part["kind"] == "curve" for part in term["parts"]) or not isinstance((within(term) or [""])[-1], str):
            return SAME_KNOTS
        return f"{SAME_MODEL} {advice(group[0][0], spare, terms)}".strip()

    for group in groups.values():
        if twice := [cohort for cohort, n in Counter(own[0] for own, _ in group).items() if n > 1]:
            names = quoted(own[1] for own, _ in group if own[0] == twice[0])
            raise ValueError(f"`term_map` makes one term of {names} in {twice[0]!r}. A cohort can count only once.")
    if max(map(len, groups.values())) < len(cohorts.results):
        found = "; ".join(
            f"{name!r} has {listed(worded(t) for own, t in terms.items() if own[0] == name)}"
            for name in cohorts.results
        )
        cures = [cure(group) for group in sorted(groups.values(), key=len, reverse=True)]
        raise ValueError(f"No term is in every cohort: {found}. {max(cures, key=lambda text: text != SAME_MODEL)}")

    shared: list[SharedTerm] = []
    for group in groups.values():
        if len(group) > 1:
            shared.append(_shared(group, terms, cohorts, {term.record["name"] for term in shared}))
        if len(group) < len(cohorts.results):
            outcome = "was pooled over those alone" if len(group) > 1 else "was left out"
            has = quoted(own[0] for own, _ in group)
            message = f"The term {worded(terms[group[0][0]])} is only in {has}, and {outcome}. {cure(group)}"
            cohorts.warn("term_not_shared", message, *([shared[-1].record["name"]] if len(group) > 1 else []))
    return shared


def _shared(group: list[tuple[Own, int]], terms: dict[Own, Term], cohorts: Cohorts, taken: set[str]) -> SharedTerm:
    first, way = terms[group[0][0]], group[0][1]
    name, at = first["name"], first["at"]
    parts: list[Part] = [{**part, "span": None} for part in first["parts"]]  # each cohort has its own
    while name in taken:  # the same level against another baseline
        name += f" vs {first['parts'][0]['baseline']}"
    if len({unit(terms[own]) for own, _ in group}) > 1:
        parts = [{**part, "unit": part["unit"] and 1} for part in parts]
        cohorts.note(f"Standard deviations differ among cohorts, so {first['name']!r} is pooled per unit.", name)
    for own, sign in group:
        if sign != way or meaning(terms[own])[0] != meaning(first)[0]:
            how = "turned round and pooled" if sign != way else "pooled"
            cohorts.note(f"In {own[0]!r}, {worded(terms[own])} was {how} as {worded(first)}.", name)
    if len({_held(terms[own]) for own, _ in group}) > 1:
        at = [each for each in at if each["column"] == first["by"]]
        cohorts.warn(
            "term_held_elsewhere",
            f"The term {worded(first)} is part of an interaction, and holds at different values of the other column "
            "in different cohorts. Give all the same `interactions` and `reference_levels`, or leave it out of all.",
            name,
        )
    spreads = {own[0]: found for own, _ in group if (found := spread(terms[own], cohorts.results[own[0]].run))}
    if spreads and (ratio := max(spreads.values()) / min(spreads.values())) > OTHER_UNIT:
        narrowest, *_, widest = sorted(spreads, key=spreads.__getitem__)
        cohorts.warn(
            "units_differ",
            f"The values behind {first['name']!r} spread {ratio:,.0f} times as far in {widest!r} as in {narrowest!r}. "
            "Slopes are pooled per unit: if the cohorts use different units, convert them and run `estimate` again.",
            name,
        )
    record = make_term(name, parts, at, first["by"], "independent")
    return SharedTerm(
        record, {own[0]: (terms[own], sign * way * unit(record) / unit(terms[own])) for own, sign in group}
    )


def _held(term: Term) -> tuple[Any, ...]:
    """Where a main effect holds, apart from the level that it is reported at."""
    return tuple((at["column"], at["value"]) for at in term["at"] if at["column"] != term["by"])
