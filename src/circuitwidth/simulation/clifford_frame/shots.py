"""Drawing shots: on a machine for each thread, or on an executor."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Check, Tick, stopping_by
from circuitwidth.runtime.threads import run_together
from circuitwidth.runtime.units import size
from circuitwidth.simulation.clifford_frame.leaves import bytes_of_a_leaf
from circuitwidth.simulation.clifford_frame.passes import BYTES_PER_AMPLITUDE, LANES, Passes, seconds_for
from circuitwidth.simulation.probes import probed_seconds
from circuitwidth.simulation.tasks import Sums

_SECONDS_WORTH_THREADS = 0.002
_RANGES_PER_THREAD, _SHARE_FOR_RESTARTS = 4, 0.05
_STATES_FOR_A_THREAD = 3  # with less room, too few groups could wait
_STATES_PER_HALVING = 3  # one runs, one is split off, and one waits
_MOST_FOR_LEAVES = 0.5  # of the memory beside one state
_COPIES_OF_A_LEAF = 3
_LEAST_FOR_LEAVES = 1 << 20  # bytes, so that a state which only just fits can still be sampled


class FrameShots(NamedTuple):
    """A task whose pieces are the shots."""

    passes: Passes
    angles: list[float]
    outputs: int
    pieces: int
    seed: int
    lanes: int
    seconds: float  # on one thread
    seconds_for_one: float
    memory: float  # for the machines in one process, and for their leaves
    time_limit: float
    is_probed: bool = False  # if not, the seconds are for outcomes that all differ

    @property
    def state_bytes(self) -> int:
        return self.lanes * BYTES_PER_AMPLITUDE << self.passes.peak

    @property
    def leaf_bytes(self) -> int:
        """The most that they may take."""
        needed = min(self.pieces, 1 << self.passes.outcomes) * bytes_of_a_leaf(self.outputs)
        room = _MOST_FOR_LEAVES * (self.memory - self.state_bytes) / _COPIES_OF_A_LEAF
        return int(min(needed, max(room, _LEAST_FOR_LEAVES)))

    def machines_for(self, threads: int) -> int:
        """Each repeats the work that its shots share with the others."""
        if self.seconds < max(_SECONDS_WORTH_THREADS, 2 * self.seconds_for_one):
            return 1
        return int(max(1, min(threads, self._bytes_for_states() // (_STATES_FOR_A_THREAD * self.state_bytes))))

    def ranges_for(self, machines: int) -> int:
        """More of them even out the threads' work, but each starts afresh."""
        many = machines * _RANGES_PER_THREAD
        return many if machines > 1 and many * self.seconds_for_one < _SHARE_FOR_RESTARTS * self.seconds else machines

    def seconds_on(self, machines: int) -> float:
        once = min(self.seconds, self.seconds_for_one)
        return once + (self.seconds - once) / machines

    def machine(self, of_so_many: int) -> _kernel.FrameMachine:
        halvings = min(self.passes.outcomes, self.pieces.bit_length())
        room = min((1 + _STATES_PER_HALVING * halvings) * self.state_bytes, self._bytes_for_states() / of_so_many)
        return self.passes.machine(self.angles, self.outputs, self.lanes, max(self.state_bytes, int(room)))

    def leaves(self, machine: _kernel.FrameMachine, first: int, last: int, room: int, check: Check) -> bytes:
        found = machine.draw(self.seed, self.pieces, first, last, max(0, room), stopping_by(check))
        check()
        self.require_room(len(found) - room + self.leaf_bytes)
        return found

    def require_room(self, leaf_bytes: int) -> None:
        if leaf_bytes > self.leaf_bytes:
            room = size(_COPIES_OF_A_LEAF * self.leaf_bytes)
            raise TooExpensive(
                f"the outcomes already fill the memory that the limit leaves for them, {room}; ask for fewer shots"
            )

    def seconds_for(self, assignments: int) -> float:
        return assignments * self.seconds

    @contextmanager
    def started(self, threads: int) -> Iterator[Sums[bytes]]:
        machine, job = self.machine(1), Job(self.time_limit, 0, goal="sample")

        def sums(_: object, first: int, last: int, tick: Tick) -> list[bytes]:
            def check() -> None:
                tick(0)
                job.check()

            return [self.leaves(machine, first, last, self.leaf_bytes, check)]

        yield sums

    def _bytes_for_states(self) -> float:
        return self.memory - _COPIES_OF_A_LEAF * self.leaf_bytes


def shots_of(passes: Passes, angles: list[float], outputs: int, shots: int, seed: int, job: Job) -> FrameShots:
    """With the number of lanes that is quicker."""
    fits = _STATES_FOR_A_THREAD * LANES * BYTES_PER_AMPLITUDE << passes.peak <= job.memory
    seconds, lanes = passes.quickest(shots, (1, LANES) if fits else (1,))
    for_one = seconds_for(passes.work(1, lanes), lanes)
    return FrameShots(passes, angles, outputs, shots, seed, lanes, seconds, for_one, job.memory, job.remaining())


def probed(shots: FrameShots, job: Job) -> FrameShots:
    """With a closer estimate."""
    if shots.is_probed:
        return shots
    machine = shots.passes.machine(shots.angles, shots.outputs, 1, BYTES_PER_AMPLITUDE << shots.passes.peak)

    def share_of(shot: int) -> float:
        # All seeds are to take the same method.
        machine.draw(0, shots.pieces, shot, shot + 1, _LEAST_FOR_LEAVES, job.expired)
        job.check()
        return seconds_for(machine.progress()[2], shots.lanes) / shots.lanes

    seconds = probed_seconds(share_of, shots.pieces, shots.seconds_for_one, shots.seconds)
    return shots._replace(seconds=min(shots.seconds, seconds + shots.seconds_for_one), is_probed=True)


def drawn_here(shots: FrameShots, job: Job) -> bytes:
    machines = shots.machines_for(job.threads)
    stride = math.ceil(shots.pieces / shots.ranges_for(machines))
    firsts, tick = iter(range(0, shots.pieces, stride)), job.stage(shots.seconds_on(machines))
    found: list[bytes] = []
    done, work = [0.0] * machines, [0.0] * machines  # as each last told; only its own thread may ask a machine

    def report() -> None:
        by_work = seconds_for(sum(work), shots.lanes) / (shots.seconds or 1)
        tick(max(sum(done) / shots.pieces, by_work * (by_work < 1)))

    def draw(number: int) -> None:
        machine = shots.machine(machines)

        def check(done_before: float, work_before: float) -> None:
            own_done, own_work, _ = machine.progress()
            done[number], work[number] = done_before + own_done, work_before + own_work
            job.check()

        for first in firsts:
            room, last = shots.leaf_bytes - sum(map(len, found)), min(first + stride, shots.pieces)
            found.append(shots.leaves(machine, first, last, room, partial(check, done[number], work[number])))

    job.on_poll = report
    run_together([partial(draw, number) for number in range(machines)], job)
    job.on_poll = None
    tick(1)
    return b"".join(found)


def drawn_on_cluster(shots: FrameShots, job: Job) -> bytes:
    from circuitwidth.simulation.workers import results_on

    found = bytearray()

    def add(_: int, leaves: bytes) -> None:
        found.extend(leaves)
        shots.require_room(len(found))

    assert job.cluster
    results_on(job.cluster, shots, [()], job.stage(shots.seconds_on(job.workers)), add)
    return bytes(found)
