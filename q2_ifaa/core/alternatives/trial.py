"""What the checks of one run share."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..anchor import Anchor
from ..study import Study
from .features import panel, profiles, with_members
from .findings import Findings, Verdict
from .refits import Refitter
from .ties import Terms


@dataclass(frozen=True)
class Trial:
    anchor: Anchor
    findings: Findings
    refitter: Refitter
    verdicts: list[Verdict] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return self.anchor.observed.study

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.study.design)

    @cached_property
    def community(self) -> np.ndarray:
        """The `profiles` of a panel of features."""
        return profiles(self.anchor, panel(self.anchor))

    @cached_property
    def found_rows(self) -> tuple[Anchor, np.ndarray]:
        """An anchor that has the findings' reads, and their rows in it."""
        return with_members(self.anchor, self.findings.members)

    def add(self, verdict: Verdict) -> int:
        """Keep a verdict, and count the findings that it overturns."""
        self.verdicts.append(verdict)
        return int((verdict.applies & verdict.overturns & self.findings.counted).sum())
