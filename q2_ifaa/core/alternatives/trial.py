"""What the checks of one run share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from ..anchor import Anchor
from ..reads import Reads
from ..study import Study
from ..taxa import parts_of_taxa
from .features import Cells, matched, matched_sums, panel, profiles
from .findings import Findings, Outcome
from .refits import Refitter
from .ties import Terms


@dataclass(frozen=True)
class Trial:
    anchor: Anchor
    findings: Findings
    refitter: Refitter
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return self.anchor.observed.study

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.study.design)

    @cached_property
    def community(self) -> np.ndarray:
        """The `profiles` of a panel of features."""
        return profiles(matched(self.anchor, panel(self.anchor)))

    @cached_property
    def _parts(self) -> tuple[Reads, sparse.csr_matrix]:
        assert self.refitter.tree is not None
        return parts_of_taxa(self.anchor, self.refitter.tree)

    def cells(self, which: np.ndarray) -> Iterator[Cells]:
        """Of the findings' features and taxa that `which` (bool) picks, in their order and block by block."""
        nodes, is_feature = self.findings.nodes[which], self.findings.is_feature[which]
        yield from matched(self.anchor, np.searchsorted(self.anchor.observed.analysed, nodes[is_feature]))
        if not is_feature.all():
            reads, weights = self._parts
            yield from matched_sums(self.anchor, reads, weights[nodes[~is_feature]])

    def add(self, outcome: Outcome) -> int:
        """Keep an outcome, and count the findings that it overturns."""
        self.outcomes.append(outcome)
        return int((outcome.applies & outcome.overturns & self.findings.counted).sum())
