"""Feeding an executor with chunks of instances, and giving the rows back in order, in bounded memory.

Chunks grow while instances are easy. A chunk whose worker died is run again alone, and halved until
the instance to blame is found; only that one gets an error.
"""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass

from circuitwidth.batches.instances import Instance
from circuitwidth.batches.worker import Options, Row, row, solve_chunk
from circuitwidth.runtime.executors import Cluster
from circuitwidth.runtime.processes import LocalPool

_CHUNK_SECONDS = 0.15
_LARGEST_CHUNK = 2_000
_CHUNK_CHARACTERS = 1 << 20
_CHUNKS_AHEAD_PER_WORKER = 32


@dataclass
class _Chunk:
    instances: list[Instance]
    future: Future[tuple[list[Row], float]] | None = None
    rows: list[Row] | None = None
    suspect: bool = False


class _ChunkQueue:
    def __init__(self, stream: Iterator[Instance], options: Options, executor: Executor | None, workers: int) -> None:
        self.stream = stream
        self.options = options
        self.workers = workers
        self.own_pool = None if executor else LocalPool(workers)
        self.given = executor
        self.watch = Cluster(executor or Executor())
        self.chunks: list[_Chunk] = []
        self.size = 1

    def rows(self) -> Iterator[list[Row]]:
        while True:
            self.watch.check()
            self.submit_more()
            if not self.chunks:
                return
            wait([chunk.future for chunk in self.chunks if chunk.future], timeout=0.5, return_when=FIRST_COMPLETED)
            self.chunks = [piece for chunk in self.chunks for piece in self.collect(chunk)]
            ready: list[Row] = []
            while self.chunks and (rows := self.chunks[0].rows) is not None:
                del self.chunks[0]
                ready += rows
            yield ready

    def submit_more(self) -> None:
        running = sum(chunk.future is not None for chunk in self.chunks)
        waiting = [chunk for chunk in self.chunks if chunk.future is None and chunk.rows is None]
        if suspects := [chunk for chunk in self.chunks if chunk.suspect and chunk.rows is None]:
            if not running:
                self.submit(suspects[0])
            return
        for _ in range(2 * self.workers - running):
            if waiting:
                self.submit(waiting.pop(0))
            elif len(self.chunks) < _CHUNKS_AHEAD_PER_WORKER * self.workers and (fresh := self.next_instances()):
                self.chunks.append(_Chunk(fresh))
                self.submit(self.chunks[-1])

    def next_instances(self) -> list[Instance]:
        fresh, characters = [], 0
        for instance in self.stream:
            fresh.append(instance)
            characters += len(instance.content) if isinstance(instance.content, str) else 0
            if len(fresh) >= self.size or characters >= _CHUNK_CHARACTERS:
                break
        return fresh

    def submit(self, chunk: _Chunk) -> None:
        executor = self.own_pool or self.given
        assert executor is not None
        try:
            chunk.future = executor.submit(solve_chunk, chunk.instances, self.options)
        except BrokenExecutor:  # a process pool does not survive the death of a worker
            if self.own_pool:
                self.own_pool.kill()
            self.own_pool = LocalPool(self.workers)
            self.submit(chunk)
        except Exception:
            self.watch.check(now=True)
            raise

    def collect(self, chunk: _Chunk) -> list[_Chunk]:
        if chunk.future is None or not chunk.future.done():
            return [chunk]
        try:
            rows, seconds = chunk.future.result()
        except Exception as error:
            self.watch.check(now=True)  # a lost scheduler is not the fault of an instance
            return self.after_failure(chunk, error)
        self.size = max(1, min(_LARGEST_CHUNK, 4 * self.size, int(len(rows) * _CHUNK_SECONDS / (seconds + 1e-6))))
        return [_Chunk([], rows=rows), *_halves(chunk.instances[len(rows) :], chunk.suspect)]

    def after_failure(self, chunk: _Chunk, error: BaseException) -> list[_Chunk]:
        if not chunk.suspect:
            return [_Chunk(chunk.instances, suspect=True)]
        if len(chunk.instances) > 1:
            return _halves(chunk.instances, suspect=True)
        (instance,) = chunk.instances
        reason = f"{instance.source}: the worker died or failed on this instance ({type(error).__name__})"
        return [_Chunk([], rows=[row(instance, self.options, {"error": reason})])]

    def close(self) -> None:
        if self.own_pool:
            self.own_pool.kill()
            return
        for chunk in self.chunks:
            if chunk.future and not self.watch.has_failed:
                chunk.future.cancel()


def _halves(instances: list[Instance], suspect: bool) -> list[_Chunk]:
    middle = len(instances) // 2
    return [_Chunk(half, suspect=suspect) for half in (instances[:middle], instances[middle:]) if half]


def run(
    stream: Iterator[Instance], options: Options, executor: Executor | None, workers: int
) -> Generator[list[Row], None, None]:
    """Runs of rows as they become ready. An empty run now and then lets the caller show that time passes."""
    schedule = _ChunkQueue(stream, options, executor, workers)
    try:
        yield from schedule.rows()
    finally:
        schedule.close()
