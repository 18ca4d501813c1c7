"""Whether these results can be pooled, and what the user must know of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..datatypes import Coefficients
from ..record import AnyRun, Remark
from ..study import counted, quoted
from .ids import check_ids, with_common_taxon_ids
from .overlap import check_overlap
from .synonyms import join_synonyms

# By `model.anchor`. A load and spike-ins are two ways to measure one thing.
MEASURED = "a measured load or given references"
AGAINST = {
    "load": MEASURED,
    "partial_load": MEASURED,
    "reference_features": MEASURED,
    "denominator": "a `denominator`",
    "load_fold_range": "an assumed range of load",
    "majority": "the other features, with no load measured",
}


@dataclass
class Cohorts:
    """The results by name, and what has been found worth saying of them."""

    results: dict[str, Coefficients]
    remarks: list[Remark]

    def warn(self, code: str, message: str, *terms: str) -> None:
        self.remarks.append(Remark(message, code, terms=terms))

    def note(self, message: str, *terms: str) -> None:
        self.remarks.append(Remark(message, terms=terms))


def check_cohorts(results: Sequence[Coefficients], names: Sequence[str] | None) -> Cohorts:
    if isinstance(results, Coefficients) or len(results) < 2:
        raise ValueError(
            "Pooling takes the coefficients of at least two cohorts. Run `estimate` on each, and give all."
        )
    if isinstance(results, Mapping):
        raise ValueError("The coefficients must be a list. Give the cohorts' names as `names`.")
    if others := [result for result in results if not isinstance(result, Coefficients)]:
        raise ValueError(
            f"Pooling takes each cohort's Coefficients, not a {type(others[0]).__name__}. They are the second result "
            "of `estimate`; an artifact gives them through view(Coefficients)."
        )
    named = dict(zip(_check_names(names, len(results)), results, strict=True))
    _check_actions(named)
    synonyms = join_synonyms(named)
    cohorts = Cohorts(with_common_taxon_ids(synonyms.results), list(map(Remark, synonyms.notes)))
    for message in synonyms.warnings:
        cohorts.warn("ambiguous_taxa", message)
    for message in check_overlap(cohorts.results):
        cohorts.warn("shared_samples", message)
    for code, message in (*check_ids(cohorts.results), *_doubts(cohorts.results)):
        cohorts.warn(code, message)
    if "sets" in results[0].run:
        cohorts.note("Each feature here is a set, matched by its name. Its members may differ among the cohorts.")
    if any(len(result.global_tests) for result in results):
        cohorts.note("The cohorts' global tests have no size or direction, and were not pooled.")
    return cohorts


def _check_names(given: Sequence[str] | None, n: int) -> list[str]:
    names = [f"cohort {number}" for number in range(1, n + 1)] if given is None or not len(given) else list(given)
    if len(names) != n:
        raise ValueError(
            f"`names` holds {counted(len(names), 'name')} for {n} cohorts. Give one for each, in the order of the "
            "coefficients."
        )
    if not all(isinstance(name, str) for name in names):
        raise ValueError(f"`names` must be text, not {names!r}. Write {list(map(str, names))!r}.")
    if unfit := [name for name, times in Counter(names).items() if times > 1 or not name.strip()]:
        raise ValueError(f"`names` must tell the cohorts apart, but {quoted(unfit)} is empty or repeated.")
    return list(map(str, names))


def _check_actions(results: Mapping[str, Coefficients[AnyRun]]) -> None:
    scales = {}
    for name, result in results.items():
        run = result.run
        if run["action"] == "combine":
            raise ValueError(f"{name!r} is a pooled result itself. Give the coefficients of its cohorts instead.")
        reference = run["model"]["ratios_to"]
        scale = "abundance" if reference is None else f"ratios to {reference!r}"
        scales["sets of features" if "sets" in run else scale] = name
    if len(scales) > 1:
        found = "; ".join(f"{name!r} measures {scale}" for scale, name in scales.items())
        raise ValueError(
            f"The cohorts do not measure the same thing: {found}. Run `estimate` or `sets` on all of them, or "
            "`ratios` with one reference feature."
        )


def _doubts(results: dict[str, Coefficients]) -> Iterator[tuple[str, str]]:
    if len(results) == 2:
        yield (
            "two_cohorts",
            "Two cohorts say next to nothing of how much cohorts differ, so the intervals are very wide, and no "
            "finding can be checked by leaving one out. Add a third if there is one.",
        )
    against: dict[str, list[str]] = {}
    for name, result in results.items():
        against.setdefault(AGAINST[result.run["model"]["anchor"]], []).append(name)
    if len(against) > 1:
        found = "; ".join(f"in {quoted(names)}, against {anchor}" for anchor, names in against.items())
        yield (
            "anchors_differ",
            f"The cohorts measure change against different things: {found}. If total load changed, their effects "
            "differ for that reason alone, so findings are lost and the pooled changes have no one "
            "meaning. Pool only cohorts of one kind, or run `estimate` on all of them in the same way.",
        )
    if old := [name for name, result in results.items() if not result.run["offers"]["odds_ratios"]]:
        yield (
            "old_format",
            f"The results of {quoted(old)} are of format version 1, which holds no odds ratios. Only their abundance "
            "was pooled, so features that they gained or lost can be missed. Run `estimate` on them again if you have "
            "the tables.",
        )
