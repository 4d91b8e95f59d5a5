"""Running a task's pieces on any `concurrent.futures` executor.

A call carries only a key and a range. A worker that does not know the key says so and is sent the task, which it
keeps, with what its pieces share, until it has been idle for a while. A call that fails is tried again, so a lost
worker costs only its own calls.
"""

import atexit
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from typing import Any, NamedTuple, TypeVar

from circuitwidth.contraction.parts import Assignment
from circuitwidth.contraction.tasks import Task, Tick, pieces_per_call
from circuitwidth.errors import InputError
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.executors import Cluster

T = TypeVar("T")

_SECONDS_PER_CALL = 0.5  # far above a scheduler's delay, and little to lose or to wait for
_CALLS_PER_WORKER = 2  # one runs while the next is on its way
_TRIES = 4
_IDLE_SECONDS = 5


class _Call(NamedTuple):
    output: int
    first: int
    last: int
    failures: int = 0
    carries_task: bool = False


def run_on(
    executor: Executor, workers: int, task: Task[Scaled], assignments: Sequence[Assignment], tick: Tick
) -> list[Scaled]:
    sums = [Scaled(0)] * len(assignments)

    def add(output: int, value: Scaled) -> None:
        sums[output] = sums[output].plus(value)

    results_on(executor, workers, task, assignments, tick, add)
    return sums


def results_on(
    executor: Executor,
    workers: int,
    task: Task[T],
    assignments: Sequence[Assignment],
    tick: Tick,
    add: Callable[[int, T], object],
) -> None:
    """Adds the result of each call, with the number of its assignment, in the order in which they end."""
    key, cluster = os.urandom(16).hex(), Cluster(executor)
    share = task.seconds * len(assignments) / (_CALLS_PER_WORKER * workers)
    stride = pieces_per_call(task, min(_SECONDS_PER_CALL, share))
    fresh: Iterator[_Call] = (
        _Call(output, first, min(task.pieces, first + stride))
        for output in range(len(assignments))
        for first in range(0, task.pieces, stride)
    )
    again: deque[_Call] = deque()
    running: dict[Future[T | None], _Call] = {}
    done = 0
    try:
        while True:
            while len(running) < _CALLS_PER_WORKER * workers and (
                call := again.popleft() if again else next(fresh, None)
            ):
                arguments = key, task if call.carries_task else None, assignments[call.output], call.first, call.last
                running[cluster.submit(_work, *arguments)] = call
            if not running:
                return
            wait(running, timeout=0.1, return_when=FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                call = running.pop(future)
                try:
                    value = future.result()
                except Exception as error:
                    cluster.check(now=True)
                    if call.failures + 1 == _TRIES:
                        raise InputError(f"a slice failed on {_TRIES} tries: {type(error).__name__}: {error}") from None
                    again.append(call._replace(failures=call.failures + 1))
                    continue
                if value is None:
                    again.append(call._replace(carries_task=True))
                else:
                    add(call.output, value)
                    done += call.last - call.first
            cluster.check()
            tick(done / (task.pieces * len(assignments)))
    finally:
        cluster.cancel(running)


class _Shelf:
    """What a worker process keeps of one task: the task, and a runner for each thread that has needed one."""

    def __init__(self, task: Task[Any]) -> None:
        self.task = task
        self.idle: list[Callable[[Assignment, int, int, Tick], Any]] = []
        self.stack = ExitStack()
        self.timer: threading.Timer | None = None


_SHELVES: dict[str, _Shelf] = {}
_LOCK = threading.Lock()
atexit.register(_SHELVES.clear)  # a waiting timer would keep the runners alive, and nanobind would report a leak


def _work(key: str, task: Task[T] | None, assignment: Assignment, first: int, last: int) -> T | None:
    with _LOCK:
        if key not in _SHELVES:
            if task is None:
                return None
            for other in _SHELVES.values():  # the memory limit is for one task at a time
                other.idle.clear()
                other.stack.close()
            _SHELVES[key] = _Shelf(task)
        shelf = _SHELVES[key]
        if shelf.timer:
            shelf.timer.cancel()
        sum_of = shelf.idle.pop() if shelf.idle else shelf.stack.enter_context(shelf.task.started(1))
    value: T = sum_of(assignment, first, last, lambda _: None)
    with _LOCK:
        shelf.idle.append(sum_of)
        if shelf.timer:
            shelf.timer.cancel()
        shelf.timer = threading.Timer(_IDLE_SECONDS, _forget, [key])
        shelf.timer.daemon = True
        shelf.timer.start()
    return value


def _forget(key: str) -> None:
    with _LOCK:
        _SHELVES.pop(key, None)
