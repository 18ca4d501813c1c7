"""The command line; benchmarks/run installs the peers and calls it."""

from __future__ import annotations

import argparse
import sys
import time
from importlib import import_module
from pathlib import Path

from . import page
from .options import Options, Skipped

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
TIMINGS = ("machine", "speed", "command", "phase1", "scaling", "jobs", "published")
SECTIONS = (*TIMINGS, "accuracy")


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run PYTHON", description="Measure q2-ifaa beside its peers.")
    add = parser.add_argument
    add("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; 'timings' is all but accuracy (default: all)")
    add("--write-docs", action="store_true", help="put the figures into docs/benchmarks.md")
    add("--reuse", action="store_true", help="take the slow peers' times from the last run")
    add("--repeats", type=int, default=5, help="studies of each accuracy scenario (default: %(default)s)")
    add("--slow-repeats", type=int, default=1, help="of those, for the slowest peers (default: %(default)s)")
    add("--yardstick", type=Path, default=SHARED / "yardstick" / "yardstick", help="the yardstick program")
    add("--vsl3", type=Path, default=SHARED / "data" / "vsl3", help="folder of VSL#3's table.tsv and metadata.tsv")
    add("--cache", type=Path, default=ROOT / ".bench-cache", help="folder for the tables and the peers' results")
    add("--qiime-python", required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    named = arguments.sections or SECTIONS
    arguments.sections = [each for name in named for each in (TIMINGS if name == "timings" else [name])]
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}, timings")
    return arguments


def main() -> None:
    arguments = vars(parse())
    sections, write_docs = arguments.pop("sections"), arguments.pop("write_docs")
    options = Options(**arguments)
    for name in sections:
        print(f"\n## {name}\n", flush=True)
        start = time.monotonic()
        try:
            text = "\n\n".join(import_module(f"benchmarks.sections.{name}").measure(options))
        except Skipped as reason:
            print(f"Skipped: {reason}.")
            continue
        print(text, flush=True)
        if write_docs:
            page.replace(name, text)
        print(f"{name} took {time.monotonic() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
