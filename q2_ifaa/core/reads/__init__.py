"""Step 2. A `Study` in; `Observed` out: its values as reads, with their detection limit, and the rare features dropped.

Also what those reads would be had a sample been sequenced less deeply (`expect`, `draw`).
"""

from .observed import Observed, observe
from .recovery import Reads, without_pseudocount
from .sums import expect_sums
from .thinning import (
    PROBE,
    Thinned,
    depth_offsets,
    draw,
    expect,
    presence_slopes,
    snap,
    unthinned,
)

__all__ = [
    "Observed",
    "PROBE",
    "Reads",
    "Thinned",
    "depth_offsets",
    "draw",
    "expect",
    "expect_sums",
    "observe",
    "presence_slopes",
    "snap",
    "unthinned",
    "without_pseudocount",
]
