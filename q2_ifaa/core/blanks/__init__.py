"""Negative controls: set aside before a run, and afterwards asked which of its findings are probably contaminants."""

from .aside import Blanks, set_aside
from .marks import with_blanks

__all__ = ["Blanks", "set_aside", "with_blanks"]
