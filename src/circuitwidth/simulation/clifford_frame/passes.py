"""Groups the operations on the active qubits into passes over their state, and says what those cost.

An operation is its kind, the X and the Z mask of a Pauli operator on the active qubits, and a number:

- ACTIVATION puts a new top qubit into |+>, and applies the rotation of that number about its Z.
- ROTATION has the rotation's number, or `QUARTER_TURN`.
- MEASUREMENT is of the Z mask. It keeps one amplitude of each pair that the X mask joins. The number is its column.
- TOSS draws a fair bit, which has a column too.
- TERM gives the sign of a term of an observable, or 0 if its value is 0.

A pass of PHASES lists its new qubits, and then a Z mask and a number for each diagonal rotation. A pass of ROTATION
lists the masks and the number of each. The others have one such rotation, and then a Z mask and a column.
"""

from collections.abc import Iterable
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

_MOST_PHASES, _MOST_ROTATIONS = 6, 3  # in one pass; the kernel has the same
_LEAST_PHASES = 3  # on a small state, a further pass would cost more than a larger table
_MOST_PASSES_CROSSED = 24  # by a diagonal rotation on its way to an earlier pass
_WORK_OF_A_PASS = 64  # in amplitudes; the kernel has the same
_WORK_OF_AN_OUTCOME = 40  # to draw it for a group of shots
_SHARE_OF_A_FURTHER_ROTATION = 0.3  # in a pass
_PASSES_TO_SPLIT = 3  # to write the other outcome's state, and to move it into a lane
_SECONDS_PER_WORK = {1: 1.2e-9, LANES: 1.6e-9}  # by the number of lanes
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
        total, groups = 0.0, 1
        for row, following, qubits in zip(self.rows, [*self.rows[1:], [TERM]], self.qubits, strict=False):
            kind, are_single = row[0], groups >= shots
            if kind == ROTATION:
                passes = 1 + _SHARE_OF_A_FURTHER_ROTATION * (len(row) // 3 - 1)
            elif kind == MEASUREMENT:
                passes = 1 if are_single else 2
            else:
                passes = kind == PHASES and not (are_single and following[0] == MEASUREMENT)
            is_drawn = kind in (MEASUREMENT, TOSS)
            size = (1 << qubits) * (1 if lanes << qubits <= _CACHED_AMPLITUDES else _SLOWNESS_BEYOND_THE_CACHE[lanes])
            total += max(1, groups / lanes) * (_WORK_OF_A_PASS + passes * size + is_drawn * lanes * _WORK_OF_AN_OUTCOME)
            if is_drawn and not are_single:
                added = min(groups, shots - groups)
                total += added / lanes * _PASSES_TO_SPLIT * size
                groups += added
        return total

    def quickest(self, shots: int, choices: Iterable[int] = (1, LANES)) -> tuple[float, int]:
        """The least seconds, with their number of lanes."""
        return min((seconds_for(self.work(shots, lanes), lanes), lanes) for lanes in choices)

    def machine(self, angles: list[float], outputs: int, lanes: int, memory: int) -> _kernel.FrameMachine:
        return _kernel.frame_machine(self.rows, angles, self.columns, outputs, lanes, memory)


def seconds_for(work: float, lanes: int) -> float:
    return work * _SECONDS_PER_WORK[lanes]


def passes_of(circuit: _kernel.PauliCircuit, shots: int, job: Job) -> Passes:
    peak, operations, columns, coins = circuit.on_active_qubits(MOST_QUBITS, job.expired)
    job.check()
    grouper = _Grouper(shots)
    for kind, x, z, number in checked(operations, job.check):
        grouper.add(kind, x, z, number)
    return Passes(peak, grouper.rows, grouper.qubits, grouper.terms, columns, coins)


class _Grouper:
    def __init__(self, shots: int) -> None:
        self.rows: list[list[int]] = []
        self.qubits: list[int] = []
        self.terms: list[list[int]] = []
        self._active, self._outcomes_until_single = 0, shots.bit_length()

    def add(self, kind: int, x: int, z: int, number: int) -> None:
        last = self.rows[-1] if self.rows else [TERM]
        if kind == ACTIVATION:
            self._active += 1
            if last[0] != PHASES or not _has_room(last, self._active):
                last = self._append([PHASES, 0])
            last[1] += 1
            last += 1 << self._active - 1, number
            self.qubits[-1] = self._active
        elif kind == ROTATION and not x and (earlier := self._earlier_phases(z)):
            earlier += z, number
        elif kind == ROTATION and last[0] == ROTATION and _can_join(last, x, z):
            last += x, z, number
        elif kind == ROTATION:
            self._append([ROTATION, x, z, number] if x else [PHASES, 0, z, number])
        elif kind == MEASUREMENT:
            self._add_measurement(x, z, number)
        elif kind == TOSS:
            self._add_toss(number)
        else:
            self.terms.append([x, z, number])

    def _append(self, row: list[int]) -> list[int]:
        self.rows.append(row)
        self.qubits.append(self._active)
        return row

    def _add_measurement(self, x: int, z: int, column: int) -> None:
        """It takes over the rotation just before, if that has the same pairs."""
        last, rotation = self.rows[-1], [x, 0, NO_ROTATION]
        if last[0] == ROTATION and last[-3] == x:
            rotation, last[-3:] = last[-3:], []
            if len(last) == 1:
                del self.rows[-1], self.qubits[-1]
        self._append([MEASUREMENT, *rotation, z, column])
        self._active -= 1
        self._outcomes_until_single -= 1

    def _add_toss(self, column: int) -> None:
        """Once the shots share no work, it may as well come before the last rotations, which others can then join."""
        rows = self.rows
        self._append([TOSS, 0, 0, NO_ROTATION, 0, column])
        if self._outcomes_until_single <= 0 and rows[-2][0] == ROTATION:
            rows[-2], rows[-1] = rows[-1], rows[-2]
        self._outcomes_until_single -= 1

    def _earlier_phases(self, z: int) -> list[int] | None:
        """The earliest pass that a diagonal rotation can join."""
        found = None
        for number in reversed(range(max(0, len(self.rows) - _MOST_PASSES_CROSSED), len(self.rows))):
            row, qubits = self.rows[number], self.qubits[number]
            if z >> qubits or row[0] in (MEASUREMENT, TOSS):
                break
            if row[0] == PHASES:
                found = row if _has_room(row, qubits) else found
            elif any((x & z).bit_count() % 2 for x in row[1::3]):
                break
        return found


def _has_room(phases: list[int], qubits: int) -> bool:
    """Its table of phases is to be smaller than the state."""
    return len(phases) // 2 <= min(_MOST_PHASES, max(_LEAST_PHASES, qubits - 3))


def _can_join(rotations: list[int], x: int, z: int) -> bool:
    """A rotation pairs real numbers: an imaginary one a real part with an imaginary part. These must be independent."""
    if len(rotations) > 3 * _MOST_ROTATIONS:
        return False
    new, *old = (
        2 * x + 1 - (x & z).bit_count() % 2 for x, z in [(x, z), *zip(rotations[1::3], rotations[2::3], strict=True)]
    )
    return new not in (*old, old[0] ^ old[-1])
