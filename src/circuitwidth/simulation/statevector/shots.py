"""Drawing shots from a state vector's code: on one machine, on one for each thread, or on an executor."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check, Tick, stopping_by
from circuitwidth.runtime.threads import run_together
from circuitwidth.simulation.counts import Counts, add_counts, bytes_of_counts
from circuitwidth.simulation.probes import probed_seconds
from circuitwidth.simulation.statevector.code import BLOCK_BYTES, SECONDS_PER_WORK, Code, speedup_on
from circuitwidth.simulation.tasks import Sums

_SECONDS_WORTH_THREADS = 0.002
_SECONDS_PER_RANGE = 0.1  # so that progress shows
_RANGES_PER_THREAD = 8
_STATES_FOR_A_THREAD = 3  # with less room, too few groups could wait
_MOST_FOR_COUNTS = 0.5  # of the memory beside one state; with no room to wait, groups would run again from the start
_LEAST_FOR_COUNTS = 1 << 20  # bytes, so that a state which only just fits can still be sampled


class Shots(NamedTuple):
    """A task whose pieces are the shots."""

    code: Code
    outputs: list[int]  # the variable for each character of a key, or -1 for a space
    pieces: int
    seed: int
    seconds: float  # on one thread
    memory: float  # for the machines in one process, and for their counts
    time_limit: float
    is_probed: bool = False  # if not, the seconds are for outcomes that all differ

    @property
    def seconds_for_one(self) -> float:
        return self.code.load.work(1) * SECONDS_PER_WORK

    def blocks_for_states(self, threads: int) -> int:
        """They leave room for the counts."""
        spare = self.code.spare_blocks(self.memory, threads)
        outcomes = min(self.pieces, 1 << len(set(self.outputs)))
        for_counts = bytes_of_counts(outcomes, len(self.outputs)) // BLOCK_BYTES + 1
        return spare - min(for_counts, int(_MOST_FOR_COUNTS * (spare - (1 << self.code.peak))))

    def machines(self, count: int, threads: int) -> tuple[list[_kernel.Machine], int]:
        """So many, each on so many threads, and the bytes that they leave for the counts."""
        # A group that waits has halved the shots, and has left at most the largest state.
        blocks = min(1 + self.pieces.bit_length() << self.code.peak, self.blocks_for_states(threads) // count)
        first = self.code.machine(blocks, threads)
        left = BLOCK_BYTES * (self.code.spare_blocks(self.memory, threads) - count * blocks)
        return [first, *(first.twin() for _ in range(count - 1))], max(left, _LEAST_FOR_COUNTS)

    def draws(self, machine: _kernel.Machine, first: int, last: int, check: Check) -> Iterator[list[tuple[str, int]]]:
        """Outcomes and their counts, a few at a time."""
        while first < last:
            keys, packed = machine.draw(self.seed, self.pieces, first, last, self.outputs, stopping_by(check))
            check()
            counts = memoryview(packed).cast("Q").tolist()
            first += sum(counts)
            yield list(zip(keys.split("\n"), counts, strict=False))

    def seconds_for(self, assignments: int) -> float:
        return assignments * self.seconds

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[Counts]]:
        (machine,), memory = self.machines(1, threads)
        job = Job(self.time_limit, 0, goal="sample")

        def sums(_: object, first: int, last: int, tick: Tick) -> list[Counts]:
            def check() -> None:
                tick(0)
                job.check()

            counts = Counts()
            for found in self.draws(machine, first, last, check):
                add_counts(counts, found, memory)
            return [counts]

        yield sums


def probed(shots: Shots, job: Job) -> Shots:
    """With a closer estimate."""
    if shots.is_probed:
        return shots
    machine = shots.code.machine(0, job.threads)

    def share_of(shot: int) -> float:
        machine.draw(0, shots.pieces, shot, shot + 1, [], job.expired)  # all seeds are to take the same method
        job.check()
        return machine.work_per_shot() * SECONDS_PER_WORK

    seconds = probed_seconds(share_of, shots.pieces, shots.seconds_for_one, shots.seconds)
    return shots._replace(seconds=seconds, is_probed=True)


class Sharing(NamedTuple):
    """Each thread or worker has a machine and some of the shots, or all share one machine's large states."""

    machines: int
    seconds: float

    @classmethod
    def of(cls, shots: Shots, threads: int) -> "Sharing":
        load, count = shots.code.load, shots.pieces
        together = cls(1, shots.seconds * load.work(count, threads) / max(1, load.work(count)))
        room = shots.blocks_for_states(1) // _STATES_FOR_A_THREAD >> shots.code.peak
        machines = min(threads, count, room)
        if machines < 2 or shots.seconds < _SECONDS_WORTH_THREADS:
            return together
        return min(together, cls.apart(shots, machines), key=lambda sharing: sharing.seconds)

    @classmethod
    def apart(cls, shots: Shots, machines: int) -> "Sharing":
        once = min(shots.seconds, shots.seconds_for_one)
        return cls(machines, once + (shots.seconds - once) / speedup_on(machines))


def drawn_here(shots: Shots, sharing: Sharing, job: Job) -> Counts:
    counts, lock = Counts(), threading.Lock()
    machines, memory = shots.machines(sharing.machines, job.threads if sharing.machines == 1 else 1)
    ranges = max(_RANGES_PER_THREAD * (len(machines) - 1), shots.seconds / _SECONDS_PER_RANGE, 1)
    stride = max(1, int(shots.pieces / ranges))
    firsts, done, tick = iter(range(0, shots.pieces, stride)), 0, job.stage(sharing.seconds)
    work_of = [0.0] * len(machines)  # as each last told; only its own thread may ask a machine
    whole_work = (shots.seconds + (len(machines) - 1) * shots.seconds_for_one) / SECONDS_PER_WORK

    def report() -> None:
        by_work = sum(work_of) / whole_work
        tick(max(done / shots.pieces, by_work * (by_work < 1)))

    def draw(number: int) -> None:
        nonlocal done

        def check() -> None:
            work_of[number] = machines[number].work()
            job.check()

        for first in firsts:
            for found in shots.draws(machines[number], first, min(first + stride, shots.pieces), check):
                with lock:
                    add_counts(counts, found, memory)
                    done += sum([count for _, count in found])

    job.on_poll = report
    run_together([partial(draw, number) for number in range(len(machines))], job)
    job.on_poll = None
    tick(1)
    return counts


def drawn_on_cluster(shots: Shots, sharing: Sharing, job: Job) -> Counts:
    from circuitwidth.simulation.workers import results_on

    counts = Counts()

    def add(_: int, new: Counts) -> None:
        add_counts(counts, new.items(), job.memory)

    assert job.cluster
    results_on(job.cluster, shots._replace(memory=job.worker_memory), [()], job.stage(sharing.seconds), add)
    return counts
