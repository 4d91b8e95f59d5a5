"""Groups the operations on the active qubits into passes over their state, and says what those cost.

An operation is its kind, the X and the Z mask of a Pauli operator on the active qubits, and a number:

- ACTIVATION puts a new top qubit into |+>, and applies the rotation of that number about its Z.
- ROTATION has the rotation's number, or `QUARTER_TURN`.
- MEASUREMENT is of the Z mask. It keeps one amplitude of each pair that the X mask joins. The number is its column.
- TOSS draws a fair bit, which has a column too.
- TERM gives the sign of a term of an observable, or 0 if its value is 0.

A pass of PHASES lists its new qubits, and then a Z mask and a number for each diagonal rotation. Each other pass has
the masks and the number of a rotation, and then the Z mask and the column of an outcome.
"""

from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import checked

ACTIVATION, ROTATION, MEASUREMENT, TOSS, TERM = range(5)
PHASES = ACTIVATION
QUARTER_TURN, NO_ROTATION = -1, -2
MOST_QUBITS = 30  # a mask is an int of the kernel
LANES = 4
BYTES_PER_AMPLITUDE = 16

_MOST_PHASES = 6  # in one pass; the kernel has the same
_MOST_PASSES_CROSSED = 24  # by a diagonal rotation on its way to an earlier pass
_WORK_OF_A_PASS = 64  # in amplitudes; the kernel has the same
_WORK_OF_AN_OUTCOME = 40  # to draw it for a group of shots
_PASSES_TO_SPLIT = 3  # to write the other outcome's state, and to move it into a lane
_SECONDS_PER_WORK = {1: 1e-9, LANES: 1.6e-9}  # by the number of lanes
_CACHED_AMPLITUDES, _SLOWNESS_BEYOND_THE_CACHE = 1 << 19, {1: 1.3, LANES: 2.5}


class Passes(NamedTuple):
    peak: int  # the most active qubits. If that is above `MOST_QUBITS`, it is a lower bound and there is nothing else
    rows: list[list[int]]
    qubits: list[int]  # the most that are active in each pass
    terms: list[list[int]]
    columns: bytes
    coins: bytes

    @property
    def outcomes(self) -> int:
        """That are drawn on the way, which leaves out the coins."""
        return sum(row[0] in (MEASUREMENT, TOSS) for row in self.rows)

    @property
    def tosses(self) -> int:
        return sum(row[0] == TOSS for row in self.rows)

    def work(self, shots: int, lanes: int) -> float:
        """In amplitudes of a batch, if shots agree no more than they must."""
        total, groups, kinds = 0.0, 1, [row[0] for row in self.rows]
        for kind, following, qubits in zip(kinds, [*kinds[1:], None], self.qubits, strict=False):
            are_single = groups >= shots
            if kind == TOSS or (kind == PHASES and following == MEASUREMENT and are_single):
                passes = 0
            else:
                passes = 2 if kind == MEASUREMENT and not are_single else 1
            is_drawn = kind in (MEASUREMENT, TOSS)
            size = (1 << qubits) * (1 if lanes << qubits <= _CACHED_AMPLITUDES else _SLOWNESS_BEYOND_THE_CACHE[lanes])
            total += max(1, groups / lanes) * (_WORK_OF_A_PASS + passes * size + is_drawn * lanes * _WORK_OF_AN_OUTCOME)
            if is_drawn and not are_single:
                added = min(groups, shots - groups)
                total += added / lanes * _PASSES_TO_SPLIT * size
                groups += added
        return total

    def machine(self, angles: list[float], outputs: int, lanes: int, memory: int) -> _kernel.FrameMachine:
        return _kernel.frame_machine(self.rows, angles, self.columns, outputs, lanes, memory)


def seconds_for(work: float, lanes: int) -> float:
    return work * _SECONDS_PER_WORK[lanes]


def passes_of(circuit: _kernel.PauliCircuit, job: Job) -> Passes:
    peak, operations, columns, coins = circuit.on_active_qubits(MOST_QUBITS, job.expired)
    job.check()
    passes, active = Passes(peak, [], [], [], columns, coins), 0
    rows = passes.rows
    for kind, x, z, number in checked(operations, job.check):
        if kind == TERM:
            passes.terms.append([x, z, number])
            continue
        row = [kind, x, z, number, 0, 0]
        if kind == ACTIVATION:
            row, active = [PHASES, 1, 1 << active, number], active + 1
            if rows and rows[-1][0] == PHASES and _has_room(rows[-1], active):
                row = [PHASES, rows[-1][1] + 1, *rows.pop()[2:], *row[2:]]
        elif kind == ROTATION and not x:
            row = [PHASES, 0, z, number]
            if earlier := _earlier_phases(passes, z):
                earlier += z, number
                continue
        elif kind != ROTATION:
            is_fused = kind == MEASUREMENT and rows[-1][:2] == [ROTATION, x]
            row = [kind, *(rows.pop()[1:4] if is_fused else (x, 0, NO_ROTATION)), z, number]
        passes.qubits[len(rows) :] = [active]
        rows.append(row)
        active -= kind == MEASUREMENT
    return passes


def _has_room(phases: list[int], qubits: int) -> bool:
    """Its table of phases is to be smaller than the state."""
    return len(phases) // 2 <= min(_MOST_PHASES, max(3, qubits - 3))


def _earlier_phases(passes: Passes, z: int) -> list[int] | None:
    """The earliest pass that a diagonal rotation can join."""
    found = None
    for number in reversed(range(max(0, len(passes.rows) - _MOST_PASSES_CROSSED), len(passes.rows))):
        row, qubits = passes.rows[number], passes.qubits[number]
        if z >> qubits or row[0] in (MEASUREMENT, TOSS) or (row[0] == ROTATION and (row[1] & z).bit_count() % 2):
            break
        if row[0] == PHASES and _has_room(row, qubits):
            found = row
    return found
