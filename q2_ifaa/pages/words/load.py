"""Total load in words: the change in it that a run assumes or implies, and the changes that a finding stands."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context

from ...core.record import Run, Term, TermFigures, checks_load, figures_of, settings_of, units_compared
from .basis import basis, rounded_weight
from .terms import across, is_per_unit, oriented, step, where

_Z95 = 1.96
_NONE = math.log(1.05)  # a smaller change rounds to none
_LEAST_ROOM = math.log(1.1)  # a smaller margin rounds down to none


@dataclass(frozen=True)
class TotalLoad:
    """The total load along one term."""

    term: Term
    run: Run
    figures: TermFigures
    own: float  # the log change that the run uses
    units: float  # of the term, in one comparison: for each unit of a number, the change would round to none

    @classmethod
    def of(cls, term: Term, run: Run) -> TotalLoad | None:
        """None for a result without margins, which claims nothing of the total or did not record it."""
        figures = figures_of(term, run)
        if not run["offers"]["margins"] or figures["load_lfc"] is None:
            return None
        return cls(term, run, figures, figures["load_lfc"], units_compared(term))

    def condition(self, lowest: float, highest: float) -> str:
        """A finding's margin; follows its direction. One end at most is finite."""
        if math.isinf(lowest) and math.isinf(highest):
            return "for any plausible change in total load"
        # The sign of the change in load that would undo the finding, and how much of it that takes.
        against, room = (-1, -lowest * self.units) if math.isfinite(lowest) else (1, highest * self.units)
        if not checks_load(self.run):  # what is in question is then the measurement, not whether the total moved
            spare = room - against * self.own * self.units
            size = f"over {_fold(spare, ROUND_FLOOR)}-fold{self._along}" if spare >= _LEAST_ROOM else "at all"
            return f"unless the change in total load was mismeasured {size}"
        if room >= _LEAST_ROOM:
            return f"unless total load {self._verb(against)} over {_fold(room, ROUND_FLOOR)}-fold{self._along}"
        if room >= 0:
            return f"unless total load {self._verb(against, sized=False)} at all"
        if room > -_NONE:
            return f"only if total load {self._verb(-against, sized=False)}"
        return f"only if total load {self._verb(-against)} at least {_fold(room, ROUND_CEILING)}-fold{self._along}"

    @property
    def threefold(self) -> str:
        """Follows "even if"."""
        change = "changed threefold" if self.term["kind"] != "interaction" else "had a threefold interaction"
        return f"total load {change} either way{self._along}"

    @property
    def _along(self) -> str:
        return "".join(f" {across(part, spanned=True)}" for part in self.term["parts"] if is_per_unit(part))

    def _verb(self, sign: float, sized: bool = True) -> str:
        if self.term["kind"] != "interaction":
            return "rose" if sign > 0 else "fell"
        return f"had a {'positive' if sign > 0 else 'negative'} interaction{' of' if sized else ''}"

    def change(self, log: float) -> str:
        """Follows "if total load"."""
        if abs(log * self.units) < _NONE:
            return "did not change" if self.term["kind"] != "interaction" else "had no interaction"
        return f"{self._verb(log)} {_fold(log * self.units)}-fold{self._along}"

    def _sized(self, change: float, verb: str = "was", error: float = 0) -> str:
        """A clause on a log change in total load. Only a measurement may bring an `error`."""
        log, reach = change * self.units, _Z95 * error * self.units
        ends = f" (95% CI {_times(log - reach)} to {_times(log + reach)})" if error > 1e-9 else ""
        first, *others = oriented(self.term)
        if others:
            subject = f"the fold change in total load {across(first, spanned=True)}"
            return f"{subject} {verb} {_times(log)} times as large {step(others[0], 'as', spanned=True)}{ends}"
        compared = step(first, "as", spanned=True)
        return f"total load {verb} {_times(log)} times as high {compared}{ends}{where(self.term, ',')}"

    def statement(self) -> str:
        kind, found = self.run["model"]["anchor"], self._sized(self.own)
        if kind == "load":
            return f"As measured in every sample, {found}."
        if kind == "partial_load":
            found = self._sized(self.own, error=self.figures["load_lfc_se"] or 0)
            return f"Going by the samples in which it was measured, {found}."
        if kind == "denominator":
            return f"If total load is taken to be the table's total over {basis(self.run).name}, {found}."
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
                *settings_of(self.run).load_fold_range
            )
        if not self.run["model"]["common_references"]:
            return "That follows if the references did not change."
        weight, peak = rounded_weight(self.figures["majority_weight"] or 0), self.figures["majority_lfc"] or 0
        if abs(self.own - weight * peak) * self.units > _NONE and self.run["model"]["terms"][1:]:
            return "That follows from the changes that are assumed in the model's other comparisons."
        if weight == 1:
            return "That follows if most features did not change."
        if weight == 0:
            return "The features show no clear majority to go by."
        return "That lies between no change and what follows if most features did not change."

    def majority(self) -> str:
        """What the counts alone would say, where the run did not follow them."""
        peak = self.figures["majority_lfc"]
        if peak is None or rounded_weight(self.figures["majority_weight"] or 0) == 1:
            return ""
        return f"Had the peak been taken for “no change”, {self._sized(peak, 'would have seemed')}."


def _fold(log: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """The size of a change either way. A margin is rounded against its finding, and a large one keeps one digit."""
    fold = round(math.exp(min(abs(log), math.log(1000))), 9)
    return f"{float(Context(2 if fold < 20 else 1, rounding).create_decimal(str(fold))):,g}"


def _times(log: float) -> str:
    """Two digits, or three near 1, where two would hide the interval."""
    times = math.exp(min(log, 700))
    if 0.1 <= times < 10:
        return f"{times:.2f}" if times < 1.2 and log else f"{times:.1f}"
    return f"{float(f'{times:.2g}'):,g}"
