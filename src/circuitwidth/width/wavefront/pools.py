"""Who runs the jobs of one width: this thread, several threads, or the workers of an executor."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from circuitwidth.errors import ClusterLost
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.threads import submit
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.wavefront.runs import Job, Question, Report, run, run_on_a_worker

if TYPE_CHECKING:
    from concurrent.futures import Future

_EFFORT_WORTH_SHARING = 8_000
_POLL_SECONDS = 0.02
_TRIES = 4


class Crew(Protocol):
    shortest_job: int  # in effort; far above the delay in starting one

    @property
    def slots(self) -> int:
        """How many jobs to keep going."""

    def start(self, job: Job) -> None: ...

    def finished(self) -> list[tuple[Job, Report | None]]:
        """Waits a moment. A job that was lost has no report."""

    def close(self) -> None: ...


@contextmanager
def crew_for(bounds: Bounds, budget: Budget, question: Question, expected: int) -> Iterator[Crew]:
    kind: Callable[[Bounds, Budget, Question], Crew] = _OneThread
    if expected >= _EFFORT_WORTH_SHARING:
        kind = _Workers if budget.cluster else _Threads if budget.threads > 1 else kind
    crew = kind(bounds, budget, question)
    try:
        yield crew
    finally:
        crew.close()


class _OneThread:
    slots, shortest_job = 1, 250_000

    def __init__(self, bounds: Bounds, budget: Budget, question: Question) -> None:
        self.search, self.budget = question.on(bounds.kernel), budget

    def start(self, job: Job) -> None:
        self.job = job

    def finished(self) -> list[tuple[Job, Report | None]]:
        return [(self.job, run(self.search, self.job, self.budget.expired))]

    def close(self) -> None:
        pass


class _Threads:
    shortest_job = 1_000

    def __init__(self, bounds: Bounds, budget: Budget, question: Question) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self.search = question._replace(memory=question.memory // budget.threads).on(bounds.kernel)
        self.budget, self.slots = budget, budget.threads
        self.pool = ThreadPoolExecutor(self.slots)
        self.running: dict[Future[Report], Job] = {}
        self.is_closed = False

    def start(self, job: Job) -> None:
        future = submit(self.pool, run, self.search, job, lambda: self.is_closed or self.budget.expired())
        self.running[future] = job

    def finished(self) -> list[tuple[Job, Report | None]]:
        self.budget.expired()  # only this thread reports progress and saves checkpoints
        return [(self.running.pop(future), future.result()) for future in _done(self.running)]

    def close(self) -> None:
        self.is_closed = True
        self.pool.shutdown()


class _Workers:
    shortest_job = 30_000

    def __init__(self, bounds: Bounds, budget: Budget, question: Question) -> None:
        assert budget.cluster
        self.graph, self.budget, self.cluster = bounds.graph, budget, budget.cluster
        sharing = self.cluster.capacity()[1]
        self.question = question._replace(
            table_bytes=question.table_bytes // sharing, memory=question.memory // sharing
        )
        self.running: dict[Future[Report], Job] = {}
        self.failures = 0  # in a row

    @property
    def slots(self) -> int:
        return 2 * self.cluster.capacity()[0]  # one runs while the next is on its way

    def start(self, job: Job) -> None:
        arguments = self.graph.links, self.graph.others, self.question, job, self.budget.remaining()
        self.running[self.cluster.submit(run_on_a_worker, *arguments)] = job

    def finished(self) -> list[tuple[Job, Report | None]]:
        done = _done(self.running)
        if not done and self.budget.expired():
            self.close()
            return [(self.running.pop(future), None) for future in list(self.running)]
        self.cluster.check()
        return [(self.running.pop(future), self._report(future)) for future in done]

    def _report(self, future: "Future[Report]") -> Report | None:
        """Dask has already retried what a lost worker had. A job that fails all the same goes back on the list."""
        try:
            report = future.result()
        except MemoryError:
            raise
        except Exception as error:
            self.cluster.check(now=True)
            self.failures += 1
            if self.failures >= _TRIES * self.slots:
                raise ClusterLost(f"the workers keep failing: {type(error).__name__}: {error}") from None
            return None
        self.failures = 0
        return report

    def close(self) -> None:
        self.cluster.cancel(self.running)


def _done(running: "dict[Future[Report], Job]") -> "list[Future[Report]]":
    from concurrent.futures import FIRST_COMPLETED, wait

    wait(running, _POLL_SECONDS, FIRST_COMPLETED)
    return [future for future in running if future.done()]
