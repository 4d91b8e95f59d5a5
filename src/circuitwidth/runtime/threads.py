"""Running kernel and solver calls beside the main thread, which stays free for Ctrl-C and progress."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from circuitwidth.errors import InputError
from circuitwidth.runtime.job import Job

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

T = TypeVar("T")


def submit(pool: "ThreadPoolExecutor", function: Callable[..., T], *arguments: Any) -> "Future[T]":
    """A pool starts its threads as calls arrive, and a limit on processes or on memory may forbid one more."""
    try:
        return pool.submit(function, *arguments)
    except RuntimeError:
        pool.shutdown(wait=False, cancel_futures=True)
        raise InputError("the system cannot start so many threads; ask for fewer with threads= or --threads") from None


def run_together(calls: Sequence[Callable[[], T]], job: Job) -> list[T]:
    """For calls that poll the job themselves, so that a single one needs no thread."""
    return [calls[0]()] if len(calls) == 1 else in_background(calls, job)


def in_background(calls: Sequence[Callable[[], T]], job: Job, stop: Callable[[], object] = lambda: None) -> list[T]:
    """Run the calls at once. Each must end when the job has expired, or else when `stop` is called."""
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(len(calls)) as pool:
        futures = []
        try:
            for call in calls:
                futures.append(submit(pool, call))
            while wait(futures, timeout=0.02).not_done:
                if job.expired():
                    stop()
        except BaseException:
            job.interrupted = True
            while not all(future.done() for future in futures):
                stop()
                wait(futures, timeout=0.02)
            raise
    return [future.result() for future in futures]
