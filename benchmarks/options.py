"""What the sections are told by the command line."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    qiime_python: str
    cache: Path
    vsl3: Path
    yardstick: Path
    reuse: bool
    repeats: int
    slow_repeats: int


class Skipped(Exception):
    """A section cannot run here; the message says why."""
