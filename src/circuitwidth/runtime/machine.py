"""What the machine offers. This is the one place that asks, and it asks only what the system can answer."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    """Of the process's own group and each above it, in both versions of cgroups."""
    groups = ["0::/", "0:memory:/"]  # a container sees its own group as the root
    with suppress(OSError):
        groups += (root / "proc/self/cgroup").read_text().splitlines()
    for _, controllers, group in (line.split(":", 2) for line in groups if line.count(":") >= 2):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        own = PurePosixPath(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())


def cap_memory(extra: int) -> None:
    """Let this process grow by only so many bytes, where the system can enforce that."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        allowed = min([used + extra, *_address_space()])
        resource.setrlimit(resource.RLIMIT_AS, (allowed, allowed))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
