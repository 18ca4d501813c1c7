"""Total load in words: the change in it that a run assumes or implies, and the changes that a finding stands."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .basis import basis, by_mode, rounded_weight
from .terms import Part, Run, Term, across, parts_of, step, where

THREEFOLD = math.log(3)  # a little over the typical change in real studies that measured their totals
_Z95 = 1.96
_NONE = math.log(1.05)  # a smaller change rounds to none
_STOPS = (1.1, 1.2, 1.3, 1.5, 1.7, 2, 2.5, 3, 4, 5, 7, 10, 15, 20, 30)  # folds that the control offers, either way
_IN_DOUBT = 0.5  # of the majority's weight: under this the run warns


@dataclass(frozen=True)
class TotalLoad:
    """The total load along one term."""

    term: Term
    run: Run
    checks: dict[str, Any]  # the term's entry in the diagnostics
    parts: list[Part]  # a slope's is over a round number of `units`, since per unit the change would round to none
    units: float

    @classmethod
    def of(cls, term: Term, run: Run) -> TotalLoad | None:
        """None for ratios and set A, which claim nothing of the total, and for a format that does not record it."""
        checks = next(entry for entry in run["diagnostics"]["terms"] if entry["term"] == term["name"])
        if run["action"] in ("ratios", "published") or checks.get("load_lfc") is None:
            return None
        parts = parts_of(term)
        for part in parts:
            if part["unit"] == 1 and not part["order"]:
                values = next(c["values"] for c in run["model"]["columns"] if c["name"] == part["column"])
                if (units := float(f"{2 * np.std(values):.1g}")) != 1:
                    part["units"] = units
        return cls(term, run, checks, parts, math.prod(part.get("units", 1) for part in parts))

    def for_page(self) -> dict[str, Any]:
        """The words, and the control's stops, each a change per unit of the term with its text."""
        own, weight = self.checks["load_lfc"], self.checks["majority_weight"]
        logs = [sign * math.log(fold) / self.units for fold in _STOPS for sign in (-1, 1)]
        stops = sorted([own, *(log for log in [0.0, *logs] if self._change(log) != self._change(own))])
        return {
            "statement": self._statement(),
            "majority": self._majority(),
            "inDoubt": weight is not None and weight < _IN_DOUBT,
            "stops": stops,
            "changes": [self._change(log) for log in stops],
            "own": stops.index(own),
        }

    def condition(self, lowest: float, highest: float) -> str:
        """A finding's margin; follows its direction. One end at most is finite."""
        if math.isinf(lowest) and math.isinf(highest):
            return "for any plausible change in total load"
        # The sign of the change in load that would undo the finding, and how much of it that takes.
        against, room = (-1, -lowest * self.units) if math.isfinite(lowest) else (1, highest * self.units)
        if not basis(self.run).assumed:  # what is in question is then the measurement, not whether the total moved
            spare = room - against * self.checks["load_lfc"] * self.units
            size = f"over {_fold(spare)}-fold{self._along}" if spare >= _NONE else "at all"
            return f"unless the change in total load was mismeasured {size}"
        if room < THREEFOLD:
            room = min(room, math.log(2.9))  # or one that is not counted as holding threefold could read as if it did
        if room >= _NONE:
            return f"unless total load {self._verb(against)} over {_fold(room)}-fold{self._along}"
        if room >= 0:
            return f"unless total load {self._verb(against, sized=False)} at all"
        if room > -_NONE:
            return f"only if total load {self._verb(-against, sized=False)}"
        return f"only if total load {self._verb(-against)} at least {_fold(room)}-fold{self._along}"

    @property
    def threefold(self) -> str:
        """Follows "even if"."""
        change = "changed threefold" if len(self.parts) == 1 else "had a threefold interaction"
        return f"total load {change} either way{self._along}"

    @property
    def _along(self) -> str:
        return "".join(f" {across(part)}" for part in self.parts if part["level"] is None)

    def _verb(self, sign: float, sized: bool = True) -> str:
        if len(self.parts) == 1:
            return "rose" if sign > 0 else "fell"
        return f"had a {'positive' if sign > 0 else 'negative'} interaction{' of' if sized else ''}"

    def _change(self, log: float) -> str:
        """Follows "if total load"."""
        if abs(log * self.units) < _NONE:
            return "did not change" if len(self.parts) == 1 else "had no interaction"
        return f"{self._verb(log)} {_fold(log * self.units)}-fold{self._along}"

    def _sized(self, key: str, verb: str = "was", error: float = 0) -> str:
        """A clause on the change that the diagnostics hold under `key`. Only a measurement may bring an `error`."""
        log, reach = self.checks[key] * self.units, _Z95 * error * self.units
        ends = f" (95% CI {_times(log - reach)} to {_times(log + reach)})" if error > 1e-9 else ""
        first, *others = self.parts
        if others:
            subject = f"the fold change in total load {across(first)}"
            return f"{subject} {verb} {_times(log)} times as large {step(others[0], 'as')}{ends}"
        return f"total load {verb} {_times(log)} times as high {step(first, 'as')}{ends}{where(self.term, ',')}"

    def _statement(self) -> str:
        kind, found = self.run["model"]["anchor"], self._sized("load_lfc")
        if kind == "load":
            return f"As measured in every sample, {found}."
        if kind == "partial_load":
            found = self._sized("load_lfc", error=self.checks["load_lfc_se"] or 0)
            return f"Going by the samples in which it was measured, {found}."
        if kind == "reference_features":
            return f"If {basis(self.run).name} did not change, {found}."
        return (
            f"These results assume that {found}. {self._grounds()} This is not a measurement: it can be far off, and "
            "every fold change with it."
        )

    def _grounds(self) -> str:
        """Where an assumed change comes from."""
        if self.run["model"]["anchor"] == "load_fold_range":
            return "That is the middle of the range that you gave, {:g} to {:g}.".format(
                *self.run["settings"]["load_fold_range"]
            )
        if not by_mode(self.run):
            return "That follows if the references did not change."
        weight = rounded_weight(self.checks["majority_weight"])
        if weight == 1:
            return "That follows if most features did not change."
        if weight == 0:
            return "The features show no clear majority to go by."
        return f"That is {weight:.0%} of the way from no change to what follows if most features did not change."

    def _majority(self) -> str:
        """What the counts alone would say, where the run did not follow them."""
        if self.checks["majority_lfc"] is None or rounded_weight(self.checks["majority_weight"] or 0) == 1:
            return ""
        return f"Had the peak been taken for “no change”, {self._sized('majority_lfc', 'would have seemed')}."


def _fold(log: float) -> str:
    """The size of a change either way. A margin is an extrapolation, so a large one keeps one digit."""
    fold = math.exp(min(abs(log), math.log(1000)))
    return f"{float(f'{fold:.2g}' if fold < 20 else f'{fold:.1g}'):,g}"


def _times(log: float) -> str:
    """Two digits, or three near 1, where two would hide the interval."""
    times = math.exp(min(log, 700))
    if 0.1 <= times < 10:
        return f"{times:.2f}" if times < 1.2 and log else f"{times:.1f}"
    return f"{float(f'{times:.2g}'):,g}"
