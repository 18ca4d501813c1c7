"""Writes a page and the files it needs."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import Any

import jinja2

from ..core.study import counted
from .words import prose
from .words.advice import advice
from .words.ids import with_short_sequences

_HERE = Path(__file__).parent


def render(output_dir: str | Path, template: str, **context: Any) -> None:
    """Write `index.html` from a template, with the scripts and styles beside it."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(counted=counted, listed=prose.listed, percent=prose.percent, brief=with_short_sequences)
    environment.filters["advice"] = advice
    # The core's messages set parameters' names and commands in backticks. Every second piece is one.
    code = [*map(re.escape, context["run"]["settings"]), r"qiime [^`]+", r"table\.drop\([^`]+"]
    environment.filters["pieces"] = re.compile(f"`({'|'.join(code)})`").split
    page = environment.get_template(template).render(context)
    # File by file, since copytree would carry over the modes of a read-only installation.
    for source in (_HERE / "assets").rglob("*"):
        if source.is_file():
            target = Path(output_dir, source.relative_to(_HERE))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    Path(output_dir, "index.html").write_text(page, encoding="utf-8")
