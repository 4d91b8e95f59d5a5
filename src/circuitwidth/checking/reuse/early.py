"""The input after feed-forward, as a result's marks describe it. Each swap and early measurement is checked."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from circuitwidth.checking.definitions import Rejected, require
from circuitwidth.checking.reuse.blocks import Marked
from circuitwidth.checking.reuse.matrices import Matrix, NoMatrix
from circuitwidth.checking.reuse.remainders import distance_from_idle, matrices_of
from circuitwidth.checking.reuse.steps import ControlFlow, GateRemainder, GuardedStep, is_gate, renumbered
from circuitwidth.model.conditions import Equals, all_of
from circuitwidth.model.opening import Opener
from circuitwidth.model.program import MEASURE, RESET, Controlled, Foreign, flattened

_IDLE = 1e-10  # a gate this close to doing nothing is left out of both circuits
_EXACT = 1e-10


def fed_forward(marked: Sequence[Marked], qubits: int) -> list[GuardedStep]:
    opener = Opener()
    steps = list(_renamed(marked, qubits, opener))
    first_use: dict[int, int] = {}
    for index, (step, _) in enumerate(steps):
        for bit in step.reads().union(step.writes):
            first_use.setdefault(bit, index)

    placed: list[GuardedStep] = []  # the latest first
    # For each qubit, a measurement with the gates on it alone before it, and the states that give the outcomes 0 and 1.
    moving: dict[int, tuple[list[GuardedStep], Matrix]] = {}
    seen: set[int] = set()
    for index, (step, marks) in reversed(list(enumerate(steps))):
        if not (step.writes or isinstance(step.action, ControlFlow)) and seen.isdisjoint(step.qubits):
            continue
        seen.update(step.qubits)
        measured = [q for q in step.qubits if q in marks]
        require(all(marks[q] == "m" and q in moving for q in measured), "no measurement can pass where a mark says so")
        others = [q for q in step.qubits if q not in marks]
        turn = _fixed_matrix(step, opener) if len(step.qubits) == len(others) == 1 and others[0] in moving else None
        if turn is not None:
            gathered, states = moving[others[0]]
            gathered.append(step)
            moving[others[0]] = gathered, turn.conj().T @ states
            continue
        for q in moving.keys() & others:
            placed += moving.pop(q)[0]
        if measured:
            placed += _remainders(step, {q: (moving[q][0][0].writes[0], moving[q][1]) for q in measured}, opener)
        elif step.guard is True and step.action == MEASURE and first_use[step.writes[0]] == index:
            moving[step.qubits[0]] = [step], np.eye(2)
        else:
            placed.append(step)
            if step.guard is True and step.action == RESET:
                seen.remove(step.qubits[0])
    for gathered, _ in moving.values():
        placed += gathered
    return without_idle(placed[::-1])


def without_idle(steps: Sequence[GuardedStep]) -> list[GuardedStep]:
    """Without the gates under a condition that do nothing."""
    opener = Opener()

    def is_idle(step: GuardedStep) -> bool:
        with suppress(NoMatrix):
            return all(distance_from_idle(matrix) < _IDLE for (matrix,) in matrices_of([step], opener))
        return False

    return [step for step in steps if step.guard is True or not is_gate(step) or not is_idle(step)]


def _fixed_matrix(step: GuardedStep, opener: Opener) -> Matrix | None:
    """Of a gate with no condition and no unbound parameter."""
    if step.guard is True and is_gate(step):
        with suppress(NoMatrix):
            return next(matrices_of([step], opener, may_be_unbound=False))[0]
    return None


def _renamed(marked: Sequence[Marked], qubits: int, opener: Opener) -> Iterator[Marked]:
    name_of = list(range(qubits))
    for step, marks in marked:
        if "s" not in marks.values():
            yield renumbered(step, name_of), {name_of[q]: mark for q, mark in marks.items()}
            continue
        matrix = _fixed_matrix(step, opener) if len(step.qubits) == 2 else None
        require(matrix is not None, "something that is marked as a swap is none")
        first, second = step.qubits
        name_of[first], name_of[second] = name_of[second], name_of[first]
        for q, turn in zip(step.qubits, _factors(matrix), strict=True):
            if distance_from_idle(turn) > _IDLE * 2**0.5:
                from qiskit.circuit.library import UnitaryGate

                yield GuardedStep(True, Foreign(UnitaryGate(turn)), (name_of[q],), (), step.line), {}


def _factors(matrix: Matrix) -> list[Matrix]:
    """The gates on its first and its second qubit that, after a swap, make the matrix."""
    by_qubit = matrix[:, [0, 2, 1, 3]].reshape(2, 2, 2, 2).transpose(1, 3, 0, 2).reshape(4, 4)
    firsts, sizes, seconds = np.linalg.svd(by_qubit)
    require(sizes[1] < _EXACT, "something that is marked as a swap is none")
    return [2**0.5 * vector.reshape(2, 2) for vector in (firsts[:, 0], seconds[0])]


def _remainders(step: GuardedStep, measured: dict[int, tuple[int, Matrix]], opener: Opener) -> list[GuardedStep]:
    """`measured` has each qubit's bit, and as columns the states that give its outcomes."""
    others = tuple([q for q in step.qubits if q not in measured])
    found = []
    try:
        for outcome in product((0, 1), repeat=len(measured)):
            chosen = dict(zip(measured, outcome, strict=True))
            remainder = GateRemainder(step, {q: measured[q][1][:, value] for q, value in chosen.items()})
            tests = [Equals((measured[q][0],), value) for q, value in chosen.items()]
            found.append(GuardedStep(all_of([step.guard, *tests]), remainder, others, (), step.line))
            for (matrix,) in matrices_of(found[-1:], opener):
                require(not np.isnan(matrix).any(), "a measurement passes a gate that it does not commute with")
    except NoMatrix:
        return [_without_controls(step, measured, others, opener)]
    return found if others else []


def _without_controls(
    step: GuardedStep, measured: dict[int, tuple[int, Matrix]], others: tuple[int, ...], opener: Opener
) -> GuardedStep:
    """For a gate that is opaque or wide."""
    gate = flattened(opener(step.action))  # type: ignore[arg-type]
    if not isinstance(gate, Controlled) or not measured.keys() <= set(step.qubits[: gate.controls]):
        raise Rejected("a measurement passes a gate that cannot be worked out")
    tests, left = [], []
    for place, q in enumerate(step.qubits[: gate.controls]):
        wanted = gate.state >> place & 1
        if q not in measured:
            left.append(wanted)
            continue
        bit, states = measured[q]
        outcome = int(abs(states[wanted, 1]) > 0.5)
        require(abs(states[1 - wanted, outcome]) < _EXACT, "a measurement passes a gate that it does not commute with")
        tests.append(Equals((bit,), outcome))
    rest = (
        Controlled(gate.base, len(left), sum(value << place for place, value in enumerate(left))) if left else gate.base
    )
    return GuardedStep(all_of([step.guard, *tests]), rest, others, (), step.line)
