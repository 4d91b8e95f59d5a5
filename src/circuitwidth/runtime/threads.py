"""Running kernel and solver calls beside the main thread, which stays free for Ctrl-C and progress."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from circuitwidth.runtime.budget import Budget

T = TypeVar("T")


def run_together(jobs: Sequence[Callable[[], T]], budget: Budget) -> list[T]:
    """For jobs that poll the budget themselves, so that a single one needs no thread."""
    return [jobs[0]()] if len(jobs) == 1 else in_background(jobs, budget)


def in_background(
    jobs: Sequence[Callable[[], T]], budget: Budget, stop: Callable[[], object] = lambda: None
) -> list[T]:
    """Run the jobs at once. Each must end when the budget has expired, or else when `stop` is called."""
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(len(jobs)) as pool:
        futures = [pool.submit(job) for job in jobs]
        try:
            while wait(futures, timeout=0.02).not_done:
                if budget.expired():
                    stop()
        except BaseException:
            budget.interrupted = True
            while wait(futures, timeout=0.02).not_done:
                stop()
            raise
    return [future.result() for future in futures]
