"""The hardware and versions behind the figures."""

from __future__ import annotations

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from q2_ifaa import __version__

from .. import processes
from ..options import Options

LIBRARIES = ("numpy", "scipy", "pandas", "scikit-bio", "pydeseq2")
R_VERSIONS = """
packages <- c("DESeq2", "edgeR", "metagenomeSeq", "GUniFrac")
versions <- sapply(packages, function(name) format(packageVersion(name)))
cat("R ", format(getRversion()), " with ", paste(packages, versions, collapse = ", "), sep = "")
"""


def measure(options: Options) -> list[str]:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    return [
        f"- {models[0]}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.freedesktop_os_release()['PRETTY_NAME']}\n"
        f"- q2-ifaa {__version__} on Python {platform.python_version()} with {libraries}\n"
        f"- {processes.output('Rscript', '-e', R_VERSIONS)}"
    ]
