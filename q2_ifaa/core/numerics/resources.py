"""The cores and memory that this process may use. Under SLURM or Docker they are less than the machine's."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath

import joblib

ROOT = Path("/")
GIB = 2**30


def threads(n_jobs: int) -> int:
    """As in QIIME 2, 0 is every core; as in joblib, so is -1, and -2 is all but one. More than all gain nothing."""
    if n_jobs == 1:
        return 1
    cores = usable_cores()
    return min(n_jobs or cores, cores) if n_jobs >= 0 else max(cores + 1 + n_jobs, 1)


def check_memory(needs: Mapping[str, float]) -> None:
    """Refuse work that would not fit. `needs` holds bytes, by what they are for and how to need fewer."""
    total, (free, limit) = sum(needs.values()), free_memory()
    if total > free:
        raise ValueError(
            f"This run would need about {total / GIB:,.2f} GiB of memory, and {limit} leaves it {free / GIB:,.2f} "
            f"GiB. Most of it is for {max(needs, key=needs.__getitem__)}. Or give the job more memory."
        )


def usable_cores(root: Path = ROOT) -> int:
    """joblib knows of CPU affinity and a container's quota, but not of a quota further down the cgroups."""
    quotas = []
    for folder in _cgroups(root, "cpu"):
        words = _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        if len(words) == 2 and words[0].isdigit():  # no quota is written as "max" or -1
            quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return max(1, min([joblib.cpu_count(), *quotas]))


def free_memory(root: Path = ROOT) -> tuple[float, str]:
    """The bytes that this process may still take, and the limit that decides it."""
    status = _words(root / "proc/self/status")

    def used(key: str) -> int:
        return 1024 * int(status[status.index(key) + 1]) if key in status else 0

    limits = [(math.inf, "")]
    if os.name == "posix":
        import resource

        limits.append((os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - used("VmRSS:"), "the machine"))
        for kind, key, flag in ((resource.RLIMIT_AS, "VmSize:", "-v"), (resource.RLIMIT_DATA, "VmData:", "-d")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append((limit - used(key), f"the job's `ulimit {flag}`"))
    for folder in _cgroups(root, "memory"):
        for word in _words(folder / "memory.max") + _words(folder / "memory.limit_in_bytes"):
            if word.isdigit():
                limits.append((int(word) - used("VmRSS:"), "the memory limit of the job or container"))
    free, source = min(limits)
    return max(free, 0), source


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and its ancestors, whose limits all apply; of version 1 or 2."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = PurePosixPath(path.lstrip("/"))
            # CentOS 7 lists `cpuacct,cpu`, and mounts it as `cpu,cpuacct`.
            for mount in {controllers, ",".join(sorted(controllers.split(",")))}:
                yield from (root / "sys/fs/cgroup" / mount / part for part in (own, *own.parents))


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
