"""What the checks have to say, from their record. docs/limits.md lists the warnings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..record import Adjusted, Also, Alternatives, Cure, FewGroups, GroupingFound, Remark, Run, Shift, Term, settings_of
from ..study import counted, listed, quoted
from .groups import MANY_GROUPS

MANY_EXPLAINED = 0.2  # of the findings; one that takes fewer is named beside each of them, and in no warning
TOO_WIDE = Remark(
    "Nothing else that could explain the findings was tried, since the model has too many columns to refit."
)


def warnings(record: Alternatives, metadata: pd.DataFrame) -> Iterator[Remark]:
    n_findings = record["n_findings"]
    grouped = {each["option"]: each["column"] for each in record["groupings"]}  # a cluster needs its subjects
    for each in record["groupings"]:
        if each["inflation"] < 1:
            yield Remark(_unpaired(each, n_findings), "unpaired", grouped, [each["column"]])
        else:
            yield Remark(_not_independent(each, n_findings), "not_independent", grouped, [each["column"]])
    if few := record["few_groups"]:
        cure = {few["option"]: None, **_adjusting([few["column"]], metadata[few["column"]].dtype.kind in "iuf")}
        yield Remark(_few_groups(few), "few_groups", cure, [few["column"]])
    many = [each for each in record["adjusted"] if each["n_explained"] >= max(MANY_EXPLAINED * each["n_findings"], 2)]
    if many:
        many.sort(key=lambda each: -each["n_explained"])
        names = many[0]["together"] or [many[0]["column"]]
        gapped = [each["column"] for each in record["columns"] if each["gaps_as_none"] and each["column"] in names]
        message = _explained(many, names, n_findings)
        if gapped:  # as it stands, the column would leave those samples out
            message += f" First write 'none', or 0, in the empty cells of {quoted(gapped)}, as they were read so."
        columns = dict.fromkeys(name for each in many for name in each["together"] or [each["column"]])
        yield Remark(message, "explained", None if gapped else _adjusting(names, many[0]["as_labels"]), list(columns))


def _adjusting(columns: list[str], as_labels: bool) -> Cure:
    return dict.fromkeys(["adjust", "categorical"] if as_labels else ["adjust"], Also(columns))


def _not_independent(grouping: GroupingFound, n_findings: int) -> str:
    name, option, n_groups, n_lost = grouping["column"], grouping["option"], grouping["n_groups"], grouping["n_lost"]
    units = "Samples" if option == "subject" else "Clusters" if grouping["replaces"] else "Subjects"
    instead = f", in place of {grouping['replaces']!r}" if grouping["replaces"] else ""
    text = (
        f"{units} with the same {name!r} are alike ({n_groups:,} groups), but were taken to be independent, which "
        f"can make false findings. Give {name!r} as `{option}`{instead}."
    )
    if n_lost is not None:
        left = f"{n_findings - n_lost:,}" if n_lost < n_findings else "none"
        text += f" Then {left} of the {counted(n_findings, 'finding')} would be left."
    if n_groups < MANY_GROUPS:
        text += " With so few groups, only very large changes can be told from the differences among them."
    if option == "subject":
        text += " A subject can be any group of samples: a person, a cage or a site."
    return text


def _unpaired(grouping: GroupingFound, n_findings: int) -> str:
    name, option = grouping["column"], grouping["option"]
    return (
        f"{'Samples' if option == 'subject' else 'Subjects'} with the same {name!r} are alike "
        f"({grouping['n_groups']:,} groups), and the comparison can be made within those groups. Their differences "
        f"were counted as noise, which hides changes. Give {name!r} as `{option}`: that finds "
        f"{counted(grouping['n_findings'] or 0, 'change')}, where this run has {n_findings or 'none'}."
    )


def _few_groups(few: FewGroups) -> str:
    name, option = few["column"], few["option"]
    people = (
        " If they are people or animals that were sampled again and again, leave it." if option == "subject" else ""
    )
    return (
        f"With {name!r} as `{option}`, the evidence is only how well its {few['n_groups']} groups agree, so little can "
        f"be found. If they are sites or batches, and the results need hold only for these, give {name!r} in `adjust` "
        f"instead: that finds {counted(few['n_findings'], 'change')}.{people}"
    )


def _explained(many: list[Adjusted], names: list[str], n_findings: int) -> str:
    first, *others = many
    name = first["column"]
    also = listed(f"{each['column']!r} {each['n_explained']:,}" for each in others)
    return (
        f"Adjusting for {name!r} takes away much of the effect of {first['n_explained']:,} of the "
        f"{counted(n_findings, 'finding')}{f' (and adjusting for {also})' if others else ''}. Such a column may be a "
        "confounder, a consequence of what was tested, or a proxy for either; the data cannot say which. If it could "
        f"be a cause of the differences, give {quoted(names)} in `adjust`{' and `categorical`' * first['as_labels']}."
        + " If it is the measured total of all microbes, give it as `load` instead."
        * ("load" in name.casefold())
    )


def notes(record: Alternatives, run: Run) -> list[Remark]:
    terms = {term["name"]: term for term in run["model"]["terms"]}
    return [*(_shift(shift, terms[shift["term"]]) for shift in record["shifts"]), *_on_columns(record, run)]


def _shift(shift: Shift, term: Term) -> Remark:
    first = term["parts"][0]
    change, n, n_beyond = np.expm1(shift["richness_lfc"]), shift["n_findings"], shift["n_beyond"]
    if term["kind"] not in ("difference", "curve"):
        fact = f"richness, the number of features seen, {'rises' if change > 0 else 'falls'} along {term['name']!r}"
    else:
        where = "".join(f"where {at['column']!r} is {_shown(at['value'])}, " for at in term["at"])
        fact = (
            f"{where}samples whose {first['column']!r} is {first['level']!r} show {abs(change):.0%} "
            f"{'more' if change > 0 else 'fewer'} of the tested features than {first['baseline']!r}"
        )
    beyond = f"{n_beyond:,} of {counted(n, 'finding')} {'stands' if n_beyond == 1 else 'stand'} out beyond that"
    message = f"The whole community shifts: {fact} (p = {max(shift['p'], 1e-99):.1g}), and {beyond}."
    return Remark(message, terms=[term["name"]], topic="richness")


def _shown(value: str | float) -> str:
    return repr(value) if isinstance(value, str) else f"{value:.4g}"


def _on_columns(record: Alternatives, run: Run) -> Iterator[Remark]:
    if names := record["inseparable"]:
        tested, *others = (repr(column["name"]) for column in run["model"]["columns"] if column["tested"])
        go, it, one = ("go", "they are", "one of them") if names[1:] else ("goes", "it is", "it")
        yield Remark(
            f"{_columns(names)} {go} so closely with {'a tested one' if others else tested} that their effects cannot "
            f"be told apart. That does no harm if {it} the same thing under another name. Otherwise, any finding "
            f"could be due to {one} instead.",
            columns=names,
            topic="inseparable",
        )
    if names := record["nested"]:
        option = "cluster" if settings_of(run).subject else "subject"
        yield Remark(
            f"{_columns(names)} {'divide' if names[1:] else 'divides'} each side of the comparison into smaller "
            "groups. Their samples were not clearly alike, though a few groups cannot show that well. If they are "
            f"cages, sites or batches, it is safer to give the column as `{option}`.",
            cure=None if names[1:] else {option: names[0]},
            columns=names,
            topic="nested",
        )
    if names := record["untried"]:
        yield Remark(
            f"{_columns(names)} may explain some findings, but {'were' if names[1:] else 'was'} not adjusted for. To "
            "see what one explains, give it in `try_adjusting`; if it is there already, in `adjust`.",
            columns=names,
            topic="untried",
        )


def _columns(names: list[str]) -> str:
    return f"The column{'s' * bool(names[1:])} {quoted(names, 8)}"
