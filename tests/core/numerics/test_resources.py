import os
import subprocess
import sys

import pytest

from q2_ifaa.core.numerics.resources import free_memory, threads, usable_cores

MIB = 2**20
JOBS = {
    "version 2, limit on the parent": (
        "0::/slurm/job_7/step_0",
        {
            "slurm/job_7/step_0/memory.max": "max",
            "slurm/job_7/step_0/cpu.max": "max 100000",
            "slurm/job_7/memory.max": 300 * MIB,
            "slurm/job_7/cpu.max": "50000 100000",
        },
    ),
    "version 1, in a container that hides the path": (
        "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n1:name=systemd:/",
        {
            "memory/memory.limit_in_bytes": 300 * MIB,
            "cpu,cpuacct/cpu.cfs_quota_us": 100000,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
        },
    ),
    "version 1, with the controllers in another order than the folder's": (
        "4:memory:/job\n2:cpuacct,cpu:/job",
        {
            "memory/job/memory.limit_in_bytes": 300 * MIB,
            "cpu,cpuacct/job/cpu.cfs_quota_us": 100000,
            "cpu,cpuacct/job/cpu.cfs_period_us": 100000,
        },
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_a_cgroup_limits_memory_and_cores(job, tmp_path):
    membership, limits = JOBS[job]
    files = {f"sys/fs/cgroup/{name}": value for name, value in limits.items()}
    for name, text in {**files, "proc/self/cgroup": membership, "proc/self/status": "VmRSS:\t102400 kB"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert free_memory(tmp_path) == (200 * MIB, "the memory limit of the job or container")
    assert usable_cores(tmp_path) == 1


def test_jobs_are_counted_as_in_joblib_and_qiime2():
    cores = usable_cores()
    assert [threads(n) for n in (1, 0, -1, 10**6)] == [1, cores, cores, cores]
    assert [threads(n) for n in (-2, -(10**6))] == [max(cores - 1, 1), 1]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_all_cores_are_those_that_the_process_is_bound_to():
    script = """
import os
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from q2_ifaa.core.numerics import threads
print(threads(0))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"
