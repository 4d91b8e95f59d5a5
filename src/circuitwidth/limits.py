"""The stated limits on input, and what the machine offers."""

import os
import resource
from functools import cache
from pathlib import Path
from typing import NamedTuple

from circuitwidth.errors import InputError


class Limit(NamedTuple):
    most: int
    what: str

    def check(self, count: int, line: int | None = None) -> None:
        if count > self.most:
            size = f"{count:,}" if count < 10**30 else "more than 10^30"
            raise InputError(f"{size} {self.what}; the limit is {self.most:,}", line)


FILE_BYTES = Limit(1 << 30, "bytes in the file")
SYMBOLS = Limit(10_000_000, "symbols")
TERMS = Limit(20_000_000, "terms")
EDGES = Limit(30_000_000, "edges in the connection graph")
DEGREE = Limit(1_000, "symbols in one term")
NESTING = Limit(150, "levels of nesting")
EXPANSION = Limit(2_000_000, "terms from multiplying out")
DIGITS = Limit(1_000, "digits in one number")
QUBITS = Limit(1_000_000, "qubits")
GATES = Limit(20_000_000, "gates")
DEFINED_GATES = Limit(10_000_000, "gates from expanding definitions")
VARIABLES = Limit(10_000_000, "variables")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def default_memory() -> int:
    """Half of what the machine, the container and `ulimit -v` allow, in bytes."""
    allowed = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        allowed.append(address_space)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            allowed.append(int(Path("/sys/fs/cgroup", name).read_text()))
        except (OSError, ValueError):
            continue
    return min(allowed) // 2


def memory_bytes(megabytes: float | None) -> int:
    if megabytes is None:
        return default_memory()
    if not megabytes > 0:
        raise InputError(f"the memory limit must be above 0 MB, not {megabytes}")
    return int(min(megabytes, 2**40) * 2**20)


def seconds(time_limit: float | None) -> float:
    if time_limit is None:
        return float("inf")
    if not time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}")
    return time_limit
