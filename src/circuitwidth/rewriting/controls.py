"""Putting controls on a rewritten gate."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from circuitwidth import limits
from circuitwidth.model.terms import reduced
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.one_qubit import Matrix, eigenbasis, matrix_of
from circuitwidth.rewriting.steps import Kind, Step, controlled_x, hadamard, placed

_ROOT_HALF = 0.5**0.5
_H = [[_ROOT_HALF, _ROOT_HALF], [_ROOT_HALF, -_ROOT_HALF]]
# Each open control doubles the terms. Past this many, an X on either side is the lesser evil.
_MOST_OPEN_CONTROLS = 12


def control_gate(
    steps: Sequence[Step], qubits: int, controls: int, state: int, is_swap: bool, expansion: Expansion
) -> list[Step]:
    """The gate on the qubits after the controls, when bit i of `state` is the value of control i."""
    opened = controls - state.bit_count()
    expansion.reserve(len(steps) << opened if opened <= _MOST_OPEN_CONTROLS else len(steps))
    if qubits == 1 and any(step.kind is not Kind.PHASE for step in steps):
        return control_matrix(matrix_of(steps), controls, state)
    if is_swap:
        outer = controlled_x(controls + 1, controls)
        return [*outer, *control_steps(controlled_x(0, 1), 2, controls, state), *outer]
    return control_steps(steps, qubits, controls, state)


def control_matrix(matrix: Matrix, controls: int, state: int) -> list[Step]:
    before, diagonal, after = (placed(steps, [controls]) for steps in eigenbasis(matrix))
    return [*before, *_control_phases(diagonal, controls, state), *after]


def control_steps(steps: Sequence[Step], qubits: int, controls: int, state: int) -> list[Step]:
    """With its phases switched off, a gate is just its H gates, so only those that do not pair up need control."""
    shifted: list[Step] = []
    for step in placed(steps, range(controls, controls + qubits)):
        if step.kind is Kind.SWAP:
            a, b = step.qubits
            shifted += [*controlled_x(a, b), *controlled_x(b, a), *controlled_x(a, b)]
        else:
            shifted.append(step if step.kind is Kind.PHASE else hadamard(step.qubits[0]))
    controlled = _control_phases(shifted, controls, state)
    for (qubit,), count in Counter(step.qubits for step in shifted if step.kind is not Kind.PHASE).items():
        if count % 2:
            controlled += [hadamard(qubit), *placed(control_matrix(_H, controls, state), [*range(controls), qubit])]
    return controlled


def _control_phases(steps: Sequence[Step], controls: int, state: int) -> list[Step]:
    limits.DEGREE.check(controls)
    closed = [q for q in range(controls) if state >> q & 1]
    opened = [q for q in range(controls) if not state >> q & 1]
    flips = []
    if len(opened) > _MOST_OPEN_CONTROLS:
        flips = [step for q in opened for step in controlled_x(q)]
        closed, opened = closed + opened, []
    limits.GATES.check(len(steps) << len(opened))
    limits.FACTORS.check(len(steps) * controls << len(opened))
    subsets = [subset for size in range(len(opened) + 1) for subset in combinations(opened, size)]
    result = flips.copy()
    for step in steps:
        if step.kind is not Kind.PHASE:
            result.append(step)
            continue
        for subset in subsets:  # an open control c stands for the factor 1 - c
            coefficient = reduced(-step.coefficient if len(subset) % 2 else step.coefficient)
            result.append(Step(Kind.PHASE, (*closed, *subset, *step.qubits), coefficient))
    return result + flips
