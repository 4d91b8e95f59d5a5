"""The pool of workers that runs the batches of one width: this thread, several threads, or an executor."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from circuitwidth.runtime.job import Job
from circuitwidth.runtime.threads import submit
from circuitwidth.width.bounds import Bounds
from circuitwidth.width.wavefront.runs import Report, TaskBatch, WidthQuestion, run, run_on_a_worker

if TYPE_CHECKING:
    from concurrent.futures import Future

_EFFORT_WORTH_SHARING = 8_000
_POLL_SECONDS = 0.02


class WorkerPool(Protocol):
    shortest_batch: int  # in effort; far above the delay in starting one

    @property
    def slots(self) -> int:
        """How many batches to keep going."""

    def start(self, batch: TaskBatch) -> None: ...

    def finished(self) -> list[tuple[TaskBatch, Report | None]]:
        """Waits a moment. A batch that was lost has no report."""

    def close(self) -> None: ...


@contextmanager
def pool_for(bounds: Bounds, job: Job, question: WidthQuestion, expected: int) -> Iterator[WorkerPool]:
    kind: Callable[[Bounds, Job, WidthQuestion], WorkerPool] = _OneThread
    if expected >= _EFFORT_WORTH_SHARING:
        kind = _Workers if job.cluster else _Threads if job.threads > 1 else kind
    pool = kind(bounds, job, question)
    try:
        yield pool
    finally:
        pool.close()


class _OneThread:
    slots, shortest_batch = 1, 250_000

    def __init__(self, bounds: Bounds, job: Job, question: WidthQuestion) -> None:
        self.search, self.job = question.on(bounds.kernel), job

    def start(self, batch: TaskBatch) -> None:
        self.batch = batch

    def finished(self) -> list[tuple[TaskBatch, Report | None]]:
        return [(self.batch, run(self.search, self.batch, self.job.expired))]

    def close(self) -> None:
        pass


class _Threads:
    shortest_batch = 1_000

    def __init__(self, bounds: Bounds, job: Job, question: WidthQuestion) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self.search = question._replace(memory=question.memory // job.threads).on(bounds.kernel)
        self.job, self.slots = job, job.threads
        self.executor = ThreadPoolExecutor(self.slots)
        self.running: dict[Future[Report], TaskBatch] = {}
        self.is_closed = False

    def start(self, batch: TaskBatch) -> None:
        future = submit(self.executor, run, self.search, batch, lambda: self.is_closed or self.job.expired())
        self.running[future] = batch

    def finished(self) -> list[tuple[TaskBatch, Report | None]]:
        self.job.expired()  # only this thread reports progress and saves checkpoints
        return [(self.running.pop(future), future.result()) for future in _done(self.running)]

    def close(self) -> None:
        self.is_closed = True
        self.executor.shutdown()


class _Workers:
    shortest_batch = 30_000

    def __init__(self, bounds: Bounds, job: Job, question: WidthQuestion) -> None:
        assert job.cluster
        self.graph, self.job, self.cluster = bounds.graph, job, job.cluster
        sharing = self.cluster.capacity()[1]
        self.question = question._replace(
            table_bytes=question.table_bytes // sharing, memory=question.memory // sharing
        )
        self.running: dict[Future[Report], TaskBatch] = {}

    @property
    def slots(self) -> int:
        return 2 * self.cluster.capacity()[0]  # one runs while the next is on its way

    def start(self, batch: TaskBatch) -> None:
        arguments = self.graph.links, self.graph.others, self.question, batch, self.job.remaining()
        self.running[self.cluster.submit(run_on_a_worker, *arguments)] = batch

    def finished(self) -> list[tuple[TaskBatch, Report | None]]:
        done = _done(self.running)
        if not done and self.job.expired():
            self.close()
            return [(self.running.pop(future), None) for future in list(self.running)]
        self.cluster.check()
        return [(self.running.pop(future), self.cluster.result(future, MemoryError)) for future in done]

    def close(self) -> None:
        self.cluster.cancel(self.running)


def _done(running: "dict[Future[Report], TaskBatch]") -> "list[Future[Report]]":
    from concurrent.futures import FIRST_COMPLETED, wait

    wait(running, _POLL_SECONDS, FIRST_COMPLETED)
    return [future for future in running if future.done()]
