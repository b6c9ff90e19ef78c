"""How many CPUs this process may really use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from math import ceil
from pathlib import Path

MOST_DEFAULT_THREADS = 4


def default_threads() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_DEFAULT_THREADS, cpu_quota(Path("/")) or MOST_DEFAULT_THREADS)


@cache
def cpu_quota(root: Path) -> int | None:
    """The CPU time that cgroups allow, in whole CPUs. A container sees every host CPU, but may use only these."""
    return min(_quotas(root), default=None)


def _quotas(root: Path) -> Iterator[int]:
    lines = []
    with suppress(OSError, ValueError):
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]  # cgroup v1 or v2
        group = Path(path.lstrip("/"))
        mounts = {controllers, ",".join(sorted(controllers.split(",")))}  # RHEL 7 lists them in another order
        for mount, level in product(mounts, [group, *group.parents]):  # a parent's quota applies too
            with suppress(OSError, ValueError):  # no such file, or "max"
                folder = root / "sys/fs/cgroup" / mount / level
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0 and period > 0:
                    yield ceil(quota / period)
