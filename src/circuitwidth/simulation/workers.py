"""Running a task's pieces on any `concurrent.futures` executor.

A call carries only a key and a range. A worker that does not know the key says so and is sent the task, which it
keeps, with what its pieces share, until it has been idle for a while. A call that fails is tried again, so a lost
worker costs only its own calls. When the job ends early, its running calls are told to stop.
"""

import atexit
import math
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from typing import Any, NamedTuple, TypeVar

from circuitwidth.errors import InputError
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.executors import Cluster
from circuitwidth.runtime.polling import Tick
from circuitwidth.runtime.stopping import StopSignal
from circuitwidth.simulation.tasks import Assignment, Sums, Task, pieces_per_call

T = TypeVar("T")

_SECONDS_PER_CALL = 0.5  # far above a scheduler's delay, and little to lose or to wait for
_CALLS_PER_WORKER = 2  # one runs while the next is on its way
_COST_OF_TWICE_THE_BATCH = 1.9  # below it, the assignments share enough work to go into one call
_IDLE_SECONDS = 5


class _Call(NamedTuple):
    outputs: range
    first: int
    last: int
    carries_task: bool = False


def run_on(cluster: Cluster, task: Task[Scaled], assignments: Sequence[Assignment], tick: Tick) -> list[Scaled]:
    sums = [Scaled(0)] * len(assignments)

    def add(output: int, value: Scaled) -> None:
        sums[output] = sums[output].plus(value)

    results_on(cluster, task, assignments, tick, add)
    return sums


def results_on(
    cluster: Cluster, task: Task[T], assignments: Sequence[Assignment], tick: Tick, add: Callable[[int, T], object]
) -> None:
    """Adds the result of each call, with the number of its assignment, in the order in which they end."""
    workers = cluster.capacity()[0]
    fresh = _calls(task, len(assignments), workers)
    again: deque[_Call] = deque()
    running: dict[Future[Sequence[T] | None], _Call] = {}
    done, signal = 0, StopSignal.of(cluster)
    try:
        while True:
            while len(running) < _CALLS_PER_WORKER * workers and (
                call := again.popleft() if again else next(fresh, None)
            ):
                batch = assignments[call.outputs.start : call.outputs.stop]
                arguments = signal, task if call.carries_task else None, batch, call.first, call.last
                running[cluster.submit(_work, *arguments)] = call
            if not running:
                return
            wait(running, timeout=0.1, return_when=FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                call = running.pop(future)
                if (values := cluster.result(future, InputError)) is None:  # a limit would be met again
                    again.append(call._replace(carries_task=True))
                    continue
                for output, value in zip(call.outputs, values, strict=True):
                    add(output, value)
                done += (call.last - call.first) * len(call.outputs)
            cluster.check()
            tick(done / (task.pieces * len(assignments)))
    finally:
        cluster.cancel(running)
        signal.set(cluster, bool(running))


def _calls(task: Task[object], assignments: int, workers: int) -> Iterator[_Call]:
    seconds = min(_SECONDS_PER_CALL, task.seconds_for(assignments) / (_CALLS_PER_WORKER * workers))
    batch = 1
    while batch < assignments:
        doubled = task.seconds_for(2 * batch)
        shares_work = doubled < _COST_OF_TWICE_THE_BATCH * task.seconds_for(batch)
        leaves_enough_calls = task.pieces * math.ceil(assignments / (2 * batch)) >= workers
        if doubled / task.pieces > seconds and not (shares_work and leaves_enough_calls):
            break
        batch *= 2
    stride = pieces_per_call(task, min(batch, assignments), seconds)
    for first in range(0, task.pieces, stride):
        for start in range(0, assignments, batch):
            yield _Call(range(start, min(assignments, start + batch)), first, min(task.pieces, first + stride))


class _Stopped(Exception):
    """Nobody waits for the call any more."""


class _KeptTask:
    """What a worker process keeps of one task: the task, and a runner for each thread that has needed one."""

    def __init__(self, task: Task[Any]) -> None:
        self.task = task
        self.idle: list[Sums[Any]] = []
        self.stack = ExitStack()
        self.timer: threading.Timer | None = None


_KEPT: dict[str, _KeptTask] = {}
_LOCK = threading.Lock()
atexit.register(_KEPT.clear)  # a waiting timer would keep the runners alive, and nanobind would report a leak


def _work(
    signal: StopSignal, task: Task[T] | None, batch: Sequence[Assignment], first: int, last: int
) -> Sequence[T] | None:
    def tick(_: float) -> None:
        if signal.is_set():
            raise _Stopped

    key = signal.key
    if signal.is_set():
        return None
    with _LOCK:
        if key not in _KEPT:
            if task is None:
                return None
            for other in _KEPT.values():  # the memory limit is for one task at a time
                other.idle.clear()
                other.stack.close()
            _KEPT[key] = _KeptTask(task)
        kept = _KEPT[key]
        if kept.timer:
            kept.timer.cancel()
        sums = kept.idle.pop() if kept.idle else kept.stack.enter_context(kept.task.started(1))
    try:
        values = sums(batch, first, last, tick)
    except _Stopped:
        _forget(key)
        return None
    except BaseException:
        _forget(key)
        raise
    with _LOCK:
        kept.idle.append(sums)
        if kept.timer:
            kept.timer.cancel()
        kept.timer = threading.Timer(_IDLE_SECONDS, _forget, [key])
        kept.timer.daemon = True
        kept.timer.start()
    return values


def _forget(key: str) -> None:
    with _LOCK:
        _KEPT.pop(key, None)
