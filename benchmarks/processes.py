"""Every measurement gets a fresh process, held to one thread."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import folders

HERE = Path(__file__).parent
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
R_TOOLS = ("deseq2", "edger", "zig", "zicoseq")
TITLES = {
    "ifaa": "q2-ifaa",
    "ancombc": "ancombc",
    "pydeseq2": "PyDESeq2",
    "deseq2": "DESeq2",
    "edger": "edgeR",
    "zig": "ZIG",
    "zicoseq": "ZicoSeq",
    "wilcoxon": "Wilcoxon",
}


def output(*command: object, limit_threads: bool = True) -> str:
    """What a command prints. Its other chatter is shown only if it fails."""
    environment = {name: value for name, value in os.environ.items() if name not in THREAD_LIMITS}
    if limit_threads:
        environment |= dict.fromkeys(THREAD_LIMITS, "1")
    words = list(map(str, command))
    done = subprocess.run(words, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(words[:6])} failed with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def probe(module: str, python: str = sys.executable, limit_threads: bool = True, **arguments: object) -> dict[str, Any]:
    """Run a module of probes/, which prints its figures as JSON."""
    command = (python, "-m", f"benchmarks.probes.{module}", json.dumps(arguments))
    return json.loads(output(*command, limit_threads=limit_threads).splitlines()[-1])


def run_tool(tool: str, studies: Sequence[Path], reuse: bool, patience: float, python: str = sys.executable) -> None:
    """Leave the tool's outcome in each study's folder."""
    if not reuse:
        for folder in studies:
            folders.forget(folder, tool)
    if waiting := [folder for folder in studies if folders.outcome(folder, tool) is None]:
        print(f"running {tool} on {len(waiting)} tables", file=sys.stderr, flush=True)
        program = ("Rscript", HERE / "tools.R") if tool in R_TOOLS else (python, "-m", "benchmarks.tools")
        output(*program, tool, patience, *waiting)
