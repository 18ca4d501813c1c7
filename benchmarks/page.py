"""Figures as Markdown, and their place in docs/benchmarks.md."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


class Target(NamedTuple):
    what: str
    figure: str
    target: str
    met: bool


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def targets(rows: Iterable[Target]) -> str:
    lines = [(row.what, row.figure, row.target, "met" if row.met else "**missed**") for row in rows]
    return table(("Figure", "Measured", "Target", "Verdict"), lines)


def number(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")


def seconds(value: float) -> str:
    return f"{number(value)} s"


def mebibytes(n_bytes: float) -> str:
    return f"{n_bytes / 2**20:,.0f} MiB"


def shape(size: Sequence[int]) -> str:
    return f"{size[0]:,} × {size[1]:,}"


def replace(section: str, text: str) -> None:
    """Put `text` between the section's two markers."""
    pattern = re.compile(f"(<!-- {section} -->\n).*?(<!-- /{section} -->)", re.DOTALL)
    page, found = pattern.subn(lambda match: f"{match[1]}{text}\n{match[2]}", PAGE.read_text(encoding="utf-8"))
    if found != 1:
        raise ValueError(f"{PAGE} must hold <!-- {section} --> and <!-- /{section} --> once.")
    PAGE.write_text(page, encoding="utf-8")
