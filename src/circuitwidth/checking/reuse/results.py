"""The checks of a result of `reuse`.

Its circuit must have the input's bits, registers and parameters, and the same steps under the same conditions on the
same logical qubits, in an order that does the same, with a reset wherever a wire passes to another qubit. The
steps are those of the input after what the result says it did first, each part of which is checked.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from circuitwidth.checking.definitions import Rejected, require, require_bounds
from circuitwidth.checking.results import Verdict
from circuitwidth.checking.reuse.blocks import gathered
from circuitwidth.checking.reuse.early import fed_forward, without_idle
from circuitwidth.checking.reuse.names import check_bits, paired_parameters
from circuitwidth.checking.reuse.order import Order
from circuitwidth.checking.reuse.sameness import Comparer
from circuitwidth.checking.reuse.steps import GuardedStep, measures, renumbered, steps_of
from circuitwidth.checking.reuse.unwrapped import unwrapped
from circuitwidth.model.blocks import Regrouping
from circuitwidth.model.program import MEASURE, RESET, Program

Wires = Sequence[Sequence[int]]

_SLACK_OF_FORMAT_1 = 1e-11  # those files have angles that were moved to a fraction of pi beside them


def verify_reuse(
    program: Program, fields: Mapping[str, Any], regrouping: Regrouping, written: Program | None
) -> Verdict:
    wires = fields["wires"]
    try:
        _check_wires(program, wires)
        require_bounds(fields, len(wires), program.qubits)
        if written is None:
            steps = _steps_and_bits(program, regrouping)[0]
            is_ordered = any(Order(steps, is_thorough).fits(wires) for is_thorough in (False, True))
            require(is_ordered, "no order of the gates lets each qubit finish before the next on its wire starts")
            ordered = f"the gates can be ordered on these {len(wires)} wires"
            return Verdict(True, False, f"{ordered}; the lower bound rests on a search")
        slack = _SLACK_OF_FORMAT_1 if fields.get("circuit_format") == 1 else 0.0
        check_circuit(program, wires, regrouping, written, slack)
    except Rejected as rejection:
        return Verdict(False, False, str(rejection))
    kept = "output distribution, by feed-forward" if regrouping.feed_forward else "gates and output distribution"
    return Verdict(True, False, f"the circuit has the input's {kept}, on {len(wires)} qubits")


def check_circuit(program: Program, wires: Wires, regrouping: Regrouping, written: Program, slack: float = 0.0) -> None:
    """Raises `Rejected`."""
    _check_wires(program, wires)
    size = len(wires)
    require(written.qubits == size, f"the circuit has {written.qubits} qubits, and its comments give {size} wires")
    if written.unkept:
        raise Rejected(f"{_place(written.unkept.line, 'the circuit')} cannot be checked: {written.unkept.cause}")
    given, bits = _steps_and_bits(program, regrouping)
    check_bits(program, bits, written)
    comparer = Comparer(paired_parameters(program, written), slack)
    waiting: dict[Any, deque[int]] = defaultdict(deque)
    for index, step in enumerate(given):
        waiting[frozenset(step.qubits), step.writes].append(index)
    places, lines = [0] * len(given), {}
    for place, step in enumerate(_on_logical_qubits(_written_steps(written, regrouping), wires, given)):
        candidates = waiting[frozenset(step.qubits), step.writes]
        found = next((index for index in candidates if comparer.are_same(given[index], step)), None)
        if found is None:
            where = f"{_place(step.line)} is on the input's qubits {list(step.qubits)}"
            raise Rejected(f"{where}, but the input has no such operation left there")
        candidates.remove(found)
        places[found], lines[found] = place, step.line
    for (qubits, _), indices in waiting.items():
        require(not indices, f"an operation on the input's qubits {sorted(qubits)} is missing")
    if Order(given, is_thorough=False).misplaced(places) and (early := Order(given, True).misplaced(places)):
        index, (kind, number) = early
        raise Rejected(f"{_place(lines[index])} has moved ahead of one on {kind} {number} that it must wait for")


def _check_wires(program: Program, wires: Wires) -> None:
    is_partition = all(wires) and sorted(chain.from_iterable(wires)) == list(range(program.qubits))
    require(is_partition, f"the wires must carry each of the input's {program.qubits} qubits once")


def _steps_and_bits(program: Program, regrouping: Regrouping) -> tuple[list[GuardedStep], int]:
    """With no measurement, the program is taken to end by measuring qubit i into bit i."""
    steps, bits = unwrapped(steps_of(program.operations), regrouping.opened), program.bits
    if not measures(steps):
        steps += [GuardedStep(True, MEASURE, (q,), (q,), None) for q in range(program.qubits)]
        bits = max(bits, program.qubits)
    marked = gathered(steps, regrouping.blocks)
    if regrouping.feed_forward:
        return fed_forward(marked, program.qubits), bits
    require(not any(marks for _, marks in marked), "it has the marks of feed-forward, but does not say so")
    return [step for step, _ in marked], bits


def _written_steps(written: Program, regrouping: Regrouping) -> list[GuardedStep]:
    steps = [step for step, _ in gathered(steps_of(written.operations), regrouping.wire_blocks)]
    return without_idle(steps) if regrouping.feed_forward else steps


def _on_logical_qubits(
    written: Sequence[GuardedStep], wires: Wires, given: Sequence[GuardedStep]
) -> Iterator[GuardedStep]:
    """A wire passes to its next qubit at the first reset after the present one has had all its steps."""
    left_on = Counter(q for step in given for q in step.qubits)
    upcoming = [iter([q for q in wire if left_on[q]]) for wire in wires]
    carried = [next(qubits, -1) for qubits in upcoming]
    for step in written:
        finished = [wire for wire in step.qubits if not left_on[carried[wire]]]
        if finished and step.action == RESET and step.guard is True:
            carried[finished[0]] = next(upcoming[finished[0]], -1)
            continue
        if finished:
            raise Rejected(f"{_place(step.line)} is on a wire whose qubit has finished; is a reset missing?")
        step = renumbered(step, carried)
        for q in step.qubits:
            left_on[q] -= 1
        yield step


def _place(line: int | None, otherwise: str = "an operation") -> str:
    return f"the operation on line {line}" if line else otherwise
