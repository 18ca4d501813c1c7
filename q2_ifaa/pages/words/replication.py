"""What to expect of a finding in new samples, in words."""

from __future__ import annotations

# As benchmarks/sections/ahead.py measures them; a test holds them to docs/benchmarks.md.
PROMISED_ELSEWHERE, CONFIRMED_ELSEWHERE = 0.52, 0.22
ONE_POPULATION = (
    "These chances hold only within one population. In other cohorts of colorectal cancer, "
    f"{CONFIRMED_ELSEWHERE:.0%} of findings were confirmed where {PROMISED_ELSEWHERE:.0%} were expected."
)


def chance(share: float) -> str:
    """Never as a certainty."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"
