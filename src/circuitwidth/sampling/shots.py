"""Drawing shots from a state vector's code: on one machine, on one for each thread, or on an executor."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from circuitwidth import _kernel
from circuitwidth.contraction.tasks import Sums
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.pace import Pace, TooDear, check_time, limits_of
from circuitwidth.runtime.threads import run_together
from circuitwidth.vectors.code import BLOCK_BYTES, SECONDS_PER_WORK, Code, speedup_on

if TYPE_CHECKING:
    from concurrent.futures import Executor

Counts = Counter[str]

_SECONDS_WORTH_THREADS = 0.002
_SECONDS_PER_RANGE = 0.1  # so that progress shows
_RANGES_PER_THREAD = 8
_STATES_FOR_A_THREAD = 3  # with less room, too few groups could wait
_BYTES_PER_COUNT = 150  # beside its key
_PROBES = 8
_SECONDS_WORTH_PROBES = 1
_SHARE_FOR_PROBES = 0.05
_MOST_SECONDS_FOR_PROBES = 3


class Shots(NamedTuple):
    """A task whose pieces are the shots."""

    code: Code
    outputs: list[int]  # the variable for each character of a key, or -1 for a space
    pieces: int
    seed: int
    seconds: float  # on one thread
    memory: float  # for one machine
    time_limit: float

    def machine(self, threads: int) -> _kernel.Machine:
        # A group that waits has halved the shots, and has left at most the largest state.
        wanted = 1 + self.pieces.bit_length() << self.code.peak
        return self.code.machine(min(wanted, self.code.spare_blocks(self.memory, threads)), threads)

    def draws(self, machine: _kernel.Machine, first: int, last: int, budget: Budget) -> Iterator[tuple[str, int]]:
        while first < last:
            keys, packed = machine.draw(self.seed, self.pieces, first, last, self.outputs, budget.expired)
            check_time(budget, "sample")
            counts = memoryview(packed).cast("Q").tolist()
            first += sum(counts)
            yield from zip(keys.split("\n"), counts, strict=False)

    def seconds_for(self, assignments: int) -> float:
        return assignments * self.seconds

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Counts]]:
        machine, budget = self.machine(threads), Budget(self.time_limit, 0)
        yield lambda _, first, last, __: [_tally(self.draws(machine, first, last, budget))]


def with_estimate(shots: Shots, budget: Budget) -> Shots:
    """The code's load takes all outcomes to differ. A few shots show how many others share their work (Knuth, 1975)."""
    most, for_one = (shots.code.load.work(count) * SECONDS_PER_WORK for count in (shots.pieces, 1))
    shots = shots._replace(seconds=most)
    if most < _SECONDS_WORTH_PROBES or _PROBES * for_one > min(_SHARE_FOR_PROBES * most, _MOST_SECONDS_FOR_PROBES):
        return shots
    machine, work = shots.code.machine(0, 1), 0.0
    for probe in reversed(range(_PROBES)):  # an earlier shot makes the machine begin afresh
        shot = (2 * probe + 1) * shots.pieces // (2 * _PROBES)
        machine.draw(0, shots.pieces, shot, shot + 1, [], budget.expired)  # all seeds are to take the same way
        work += machine.work_per_shot() * shots.pieces / _PROBES
    check_time(budget, "sample")
    return shots._replace(seconds=work * SECONDS_PER_WORK)


class Sharing(NamedTuple):
    """Each thread or worker has a machine and some of the shots, or all share one machine's large states."""

    machines: int
    seconds: float

    @classmethod
    def of(cls, shots: Shots, threads: int) -> "Sharing":
        load, count = shots.code.load, shots.pieces
        together = cls(1, shots.seconds * load.work(count, threads) / max(1, load.work(count)))
        room = shots.code.spare_blocks(shots.memory, 1) // _STATES_FOR_A_THREAD >> shots.code.peak
        machines = min(threads, count, room)
        if machines < 2 or shots.seconds < _SECONDS_WORTH_THREADS:
            return together
        return min(together, cls.apart(shots, machines), key=lambda sharing: sharing.seconds)

    @classmethod
    def apart(cls, shots: Shots, machines: int) -> "Sharing":
        once = min(shots.seconds, shots.code.load.work(1) * SECONDS_PER_WORK)
        return cls(machines, once + (shots.seconds - once) / speedup_on(machines))


def drawn_here(shots: Shots, sharing: Sharing, pace: Pace) -> Counts:
    budget, counts, lock = pace.budget, Counts(), threading.Lock()
    if sharing.machines > 1:
        tables = shots.memory - BLOCK_BYTES * shots.code.spare_blocks(shots.memory, 1)
        shots = shots._replace(memory=tables + (shots.memory - tables) / sharing.machines)
    first_machine = shots.machine(budget.threads if sharing.machines == 1 else 1)
    machines = [first_machine, *(first_machine.twin() for _ in range(sharing.machines - 1))]
    ranges = max(_RANGES_PER_THREAD * (len(machines) - 1), shots.seconds / _SECONDS_PER_RANGE, 1)
    stride = max(1, int(shots.pieces / ranges))
    firsts, done, tick = iter(range(0, shots.pieces, stride)), 0, pace.stage(pace.total)

    def report() -> None:
        by_work = first_machine.work() * SECONDS_PER_WORK / shots.seconds if len(machines) == 1 else 0
        tick(max(done / shots.pieces, by_work * (by_work < 1)))

    def draw(machine: _kernel.Machine) -> None:
        nonlocal done
        for first in firsts:
            last = min(first + stride, shots.pieces)
            found = _tally(shots.draws(machine, first, last, budget))
            with lock:
                add_counts(counts, found, budget)
                done += last - first

    budget.on_poll = report
    run_together([partial(draw, machine) for machine in machines], budget)
    budget.on_poll = None
    tick(1)
    return counts


def drawn_on(executor: "Executor", workers: int, shots: Shots, pace: Pace) -> Counts:
    from circuitwidth.contraction.spreading import results_on

    counts = Counts()

    def add(_: int, new: Counts) -> None:
        add_counts(counts, new, pace.budget)

    results_on(executor, workers, shots, [()], pace.stage(pace.total), add)
    return counts


def add_counts(counts: Counts, new: Counts, budget: Budget) -> None:
    counts.update(new)
    if counts and len(counts) * (_BYTES_PER_COUNT + len(next(iter(counts)))) > budget.memory:
        raise TooDear(f"the counts of {len(counts):,} outcomes already fill the memory; {limits_of(budget)}")


def _tally(draws: Iterator[tuple[str, int]]) -> Counts:
    counts = Counts()
    for key, count in draws:
        counts[key] = counts.get(key, 0) + count
    return counts
