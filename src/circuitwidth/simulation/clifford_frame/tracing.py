"""From a program to Pauli rotations on |0...0>, with all measurements at the end.

A measured wire is never changed again: its qubit goes on with a copy, and after a reset with a new wire. So a condition
is an operator on wires too.

The kernel gets a table of exponentials, each as its quarter turns, its variable and its factors, and with the angle 0
if it is a Clifford gate. A gate is a range of that table, the number of its wires, and those. An output is a constant
bit and factors.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from circuitwidth import _kernel
from circuitwidth.errors import InputError, TooExpensive
from circuitwidth.model.flow import jumps
from circuitwidth.model.masks import members
from circuitwidth.model.observables import Letters
from circuitwidth.model.opening import is_preparation, without_preparation
from circuitwidth.model.program import (
    BARRIER,
    MEASURE,
    RESET,
    AnyGate,
    Branch,
    Loop,
    Operation,
    Program,
    Standard,
    Store,
)
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size
from circuitwidth.simulation.clifford_frame import indicators
from circuitwidth.simulation.clifford_frame.exponentials import Exponential, X, Y, Z, exponentials_of
from circuitwidth.simulation.clifford_frame.indicators import ALWAYS, NEVER, Indicator
from circuitwidth.simulation.lowering.gates import Lowering, require_sampled

if TYPE_CHECKING:
    from circuitwidth.simulation.lowering.angles import Angles

_CX = Standard("cx")
_LETTERS = {"X": X, "Y": Y, "Z": Z}
_WORK_BETWEEN_CHECKS = 4096  # in exponentials
_BYTES_PER_ENTRY = 1.5  # for each wire and each operator, in all the copies of the tableau
_BYTES_PER_ROTATION, _BYTES_PER_NUMBER = 600, 16
_UNCOUNTED_BYTES = 1 << 20  # so that a tiny limit still allows a small circuit


class Traced:
    def __init__(
        self, circuit: _kernel.PauliCircuit, wires: int, outputs: int, lowering: Lowering, program: Program
    ) -> None:
        self.circuit, self.wires, self.outputs = circuit, wires, outputs
        self.bytes = _bytes_of(wires, len(circuit), outputs)
        self.unbound, self._parameters = list(lowering.angles), program.parameters

    @cached_property
    def angles(self) -> "Angles":
        from circuitwidth.simulation.lowering.angles import Angles

        return Angles(self.unbound, self._parameters)


def traced_for_bits(program: Program, key: Sequence[int | None], job: Job) -> Traced:
    """Its outputs are those bits, and it has only the rotations that they depend on."""
    with job.releasing_memory():
        tracer, lowering = _lowering_tracer(program, job)
        tracer.add_all(program.operations, ALWAYS)
        circuit = tracer.finish([tracer.output_for(bit) for bit in key])
    circuit = circuit.for_outputs(range(len(key)), True, job.expired)
    job.check()
    return Traced(circuit, tracer.wires, len(key), lowering, program)


def traced_for_terms(program: Program, terms: Sequence[Letters], job: Job) -> Traced:
    """Of a unitary program. The terms have no projectors."""
    with job.releasing_memory():
        tracer, lowering = _lowering_tracer(program, job)
        add_unitary(program, tracer.exponentials_for, tracer.add_on_qubits, lowering.expansion)
        outputs = [[0, *(4 * tracer.wire_of(q) + _LETTERS[letter] for q, letter in term)] for term in terms]
        return Traced(tracer.finish(outputs), tracer.wires, len(terms), lowering, program)


def _lowering_tracer(program: Program, job: Job) -> tuple["Tracer", Lowering]:
    lowering = Lowering(program.evolution, job)
    return Tracer(lambda gate: exponentials_of(lowering.gates(gate)), lowering.expansion, job), lowering


def _bytes_of(wires: int, rotations: int, outputs: int) -> int:
    return int(_BYTES_PER_ENTRY * wires * (wires + rotations + outputs)) + _BYTES_PER_ROTATION * rotations


class Tracer:
    def __init__(self, decompose: Callable[[AnyGate], Iterable[Exponential]], expansion: Expansion, job: Job) -> None:
        self._decompose, self._expansion, self._job = decompose, expansion, job
        self.qubits: list[int] = []  # of the wires
        self._exponentials: list[Exponential] = []
        self._rows: list[list[int]] = []
        self._angles: list[float] = []
        self._rotations_before = [0]  # each exponential, in the table
        self._ranges: dict[AnyGate, range] = {}
        self._gates: list[int] = []
        self._rotations = self._work = 0
        self._open: dict[int, int] = {}  # the wire of each qubit that has not been measured since its last gate
        self._measured: dict[int, int] = {}
        self._outcomes: list[int] = []  # the wire of each measurement
        self._bits: dict[int, Indicator] = {}

    @property
    def wires(self) -> int:
        return len(self.qubits)

    def exponentials_for(self, gate: AnyGate) -> range:
        exponentials = self._ranges.get(gate)
        if exponentials is None:
            exponentials = self._ranges[gate] = self._listed(self._decompose(gate))
        return exponentials

    def wire_of(self, q: int) -> int:
        if q not in self._open:
            self._open[q] = self.wires
            self.qubits.append(q)
            if q in self._measured:
                self._add_on_wires(self.exponentials_for(_CX), [self._measured.pop(q), self._open[q]])
        return self._open[q]

    def add_on_qubits(self, exponentials: Sequence[int], qubits: Sequence[int]) -> None:
        try:
            wires = [self._open[q] for q in qubits]
        except KeyError:
            wires = list(map(self.wire_of, qubits))
        self._add_on_wires(exponentials, wires)

    def add_all(self, operations: Iterable[Operation], guard: Indicator) -> None:
        known, is_certain = self._ranges, guard == ALWAYS
        for operation in operations if guard else ():
            try:
                if is_certain and type(operation.gate) is Standard and (exponentials := known.get(operation.gate)):
                    self.add_on_qubits(exponentials, operation.qubits)
                else:
                    self._add(operation, guard)
            except InputError as error:
                error.line = error.line or operation.line
                raise

    def output_for(self, bit: int | None) -> list[int]:
        constant, mask = indicators.as_parity(NEVER if bit is None else self._bits.get(bit, NEVER))
        return [int(constant), *(4 * self._outcomes[outcome] + Z for outcome in members(mask))]

    def finish(self, outputs: list[list[int]]) -> _kernel.PauliCircuit:
        self._require_room(len(outputs))
        circuit = _kernel.trace(max(1, self.wires), self._rows, self._angles, self._gates, outputs, self._job.expired)
        self._job.check()
        return circuit

    def _add(self, operation: Operation, guard: Indicator) -> None:
        gate, qubits, _, writes, _ = operation
        if gate is MEASURE or gate is RESET:
            if guard != ALWAYS:
                raise TooExpensive(f"it takes no {'reset' if gate is RESET else 'measurement'} under a condition")
            (self._reset if gate is RESET else self._measure)(qubits[0], *writes)
        elif isinstance(gate, Branch):
            condition = indicators.of_condition(gate.condition, self._bits)
            self.add_all(gate.body, indicators.both(guard, condition))
            self.add_all(gate.otherwise, indicators.both(guard, indicators.opposite(condition)))
        elif isinstance(gate, Loop):
            if gate.condition is not True or gate.times is None or any(jumps(gate.body)):
                raise TooExpensive("it cannot follow a loop on a measurement")
            for _ in range(gate.times):
                self._expansion.check()
                self.add_all(gate.body, guard)
        elif isinstance(gate, Store):
            old = self._bits.get(writes[0], NEVER)
            change = indicators.just_one(old, indicators.of_condition(gate.value, self._bits))
            self._bits[writes[0]] = indicators.just_one(old, indicators.both(guard, change))
        elif is_preparation(gate):
            self.add_all(without_preparation(operation), guard)
        elif gate is not BARRIER:
            require_sampled(operation)
            self._add_gate(gate, qubits, guard)

    def _measure(self, q: int, *bits: int) -> None:
        self._measured[q] = self.wire_of(q)
        del self._open[q]
        for bit in bits:
            self._bits[bit] = indicators.of_outcome(len(self._outcomes))
        self._outcomes.append(self._measured[q])
        self._count(1)

    def _reset(self, q: int) -> None:
        self._open.pop(q, None)
        self._measured.pop(q, None)

    def _add_gate(self, gate: AnyGate, qubits: Sequence[int], guard: Indicator) -> None:
        """Under a guard, each exponential is one rotation for each of the guard's products."""
        exponentials = self.exponentials_for(gate)
        if guard == ALWAYS:
            return self.add_on_qubits(exponentials, qubits)
        wires = list(map(self.wire_of, qubits))
        controls = {outcome: None for mask in guard for outcome in members(mask)}
        factor_of = {outcome: 4 * operand + Z for operand, outcome in enumerate(controls, len(wires))}
        # Stored results of `compress` count the rotations in this order.
        products = [(tuple([factor_of[outcome] for outcome in members(mask)]), guard[mask]) for mask in sorted(guard)]
        guarded = (
            Exponential(factors + product, weight * angle, variable)
            for factors, angle, variable in self._exponentials[exponentials.start : exponentials.stop]
            for product, weight in products
        )
        return self._add_on_wires(self._listed(guarded), [*wires, *(self._outcomes[own] for own in controls)])

    def _listed(self, exponentials: Iterable[Exponential]) -> range:
        first = len(self._exponentials)
        for exponential in exponentials:
            if (quarters := exponential.quarters) == 0:
                continue
            self._exponentials.append(exponential)
            self._rows.append([quarters or 0, exponential.variable, *exponential.factors])
            self._angles.append(0 if quarters else exponential.angle)
            self._rotations_before.append(self._rotations_before[-1] + (not quarters))
            self._count(1)
        return range(first, len(self._exponentials))

    def _add_on_wires(self, exponentials: Sequence[int], wires: list[int]) -> None:
        if exponentials:
            first, last = exponentials[0], exponentials[-1] + 1
            self._gates += first, last, len(wires), *wires
            self._rotations += self._rotations_before[last] - self._rotations_before[first]
            self._count(last - first)

    def _count(self, work: int) -> None:
        self._work += work
        if self._work > _WORK_BETWEEN_CHECKS:
            self._work = 0
            self._expansion.check()
            self._require_room(0)

    def _require_room(self, outputs: int) -> None:
        tables = _BYTES_PER_ROTATION * len(self._exponentials) + _BYTES_PER_NUMBER * len(self._gates)
        if (needed := _bytes_of(self.wires, self._rotations, outputs) + tables) > max(
            self._job.memory, _UNCOUNTED_BYTES
        ):
            what = f"{self.wires:,} wire(s) and {self._rotations:,} rotation(s)"
            raise TooExpensive(f"it needs at least {size(needed)}, for a tableau of {what}")
