"""From a user's options to a `Job`."""

import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from circuitwidth.errors import InputError
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.machine import cores, default_memory, threads_that_fit

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_THREADS = 1024


def make_job(
    time_limit: float | None,
    memory_limit: float | None,
    threads: int | None,
    progress: Callable[[Any], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
    seed: int = 0,
) -> Job:
    count = cores() if threads is None else min(whole_number(threads, "the number of threads", 1), _MOST_THREADS)
    seconds, memory = checked_seconds(time_limit), memory_bytes(memory_limit)
    job = Job(seconds, memory, threads_that_fit(count), whole_number(seed, "the seed"), progress, explain)
    if executor is not None:
        from circuitwidth.runtime.executors import Cluster

        job.cluster = Cluster(executor)
        job.cluster.capacity()  # a scheduler that is gone already is an error
    return job


def checked_seconds(time_limit: float | None) -> float:
    if not (time_limit is None or time_limit >= 0):
        raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}")
    return math.inf if time_limit is None else time_limit


def memory_bytes(megabytes: float | None) -> int:
    if not (megabytes is None or megabytes > 0):
        raise InputError(f"the memory limit must be above 0 MB, not {megabytes}")
    return default_memory() if megabytes is None else int(min(megabytes, 2**40) * 2**20)


def whole_number(value: Any, what: str, least: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be a whole number, not {value!r}") from None
    if least is not None and number < least:
        raise InputError(f"{what} must be {least} or more, not {number}")
    return number
