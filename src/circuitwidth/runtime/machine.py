"""What the machine offers. This is the one place that asks, and it asks only what the system can answer."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_ADDRESSES_PER_THREAD = 72 << 20  # glibc maps a stack and a heap for each, however little of them is used
_SHARE_FOR_THREADS = 4  # a quarter of the addresses; half is for the job's memory


def cores() -> int:
    """Those that the process may run on, or fewer if its control groups have a quota of processor time."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *cgroup_cores(Path("/"))])


def threads_that_fit(wanted: int) -> int:
    """Under `ulimit -v`, a thread that finds no addresses left can end the whole process."""
    return min([wanted, *(max(1, size // _SHARE_FOR_THREADS // _ADDRESSES_PER_THREAD) for size in _address_space())])


@cache
def default_memory() -> int:
    """Half of what the machine, the process's control groups and `ulimit -v` allow, in bytes."""
    return min([_physical_memory(), *_address_space(), *cgroup_limits(Path("/"))]) // 2


def _physical_memory() -> int:
    if hasattr(os, "sysconf"):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    import psutil

    return int(psutil.virtual_memory().total)


def _address_space() -> Iterator[int]:
    with suppress(ImportError):
        import resource

        if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            yield allowed


def cgroup_limits(root: Path) -> Iterator[int]:
    """In bytes. Past `memory.high` the system does not end a process, but slows it to a crawl."""
    for folder in _cgroup_folders(root, "memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            yield from _numbers_in(folder, name)[:1]


def cgroup_cores(root: Path) -> Iterator[int]:
    """Each quota, rounded up to whole cores."""
    for folder in _cgroup_folders(root, "cpu"):
        numbers = _numbers_in(folder, "cpu.max") or _numbers_in(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(numbers) == 2:
            quota, period = numbers
            yield math.ceil(quota / period)


def _cgroup_folders(root: Path, controller: str) -> list[Path]:
    """Of the process's own group and each above it, in both versions of cgroups."""
    groups = ["0::/", f"0:{controller}:/"]  # a container sees its own group as the root
    with suppress(OSError, ValueError):
        groups += (root / "proc/self/cgroup").read_text().splitlines()
    folders = []
    for _, controllers, group in (line.split(":", 2) for line in groups if line.count(":") >= 2):
        if controllers and controller not in controllers.split(","):
            continue
        names = [name for name in group.split("/") if name]
        for mount in (controllers, controller) if controllers else ("",):
            folders += [root.joinpath("sys/fs/cgroup", mount, *names[:depth]) for depth in range(len(names) + 1)]
    return list(dict.fromkeys(folders))


def _numbers_in(folder: Path, *names: str) -> list[int]:
    """Empty if a file is missing, or says that there is no limit, as `max` and -1 do."""
    try:
        numbers = [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


def cap_memory(extra: int) -> None:
    """Let this process grow by only so many bytes, where the system can enforce that."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        allowed = min([used + extra, *_address_space()])
        resource.setrlimit(resource.RLIMIT_AS, (allowed, allowed))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
