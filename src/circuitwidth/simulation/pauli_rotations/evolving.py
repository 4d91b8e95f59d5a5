"""A circuit as runs of Pauli rotations with exact evolutions between them. It keeps its basis and its global phase."""

import cmath
import math
from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from circuitwidth.gates import rotations
from circuitwidth.model.observables import Letters
from circuitwidth.model.parameters import is_unbound
from circuitwidth.model.program import Program
from circuitwidth.rewriting.gates import angle
from circuitwidth.rewriting.programs import add_unitary
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.clifford_frame.exponentials import Exponential, X, Y, Z, exponentials_of
from circuitwidth.simulation.lowering.angles import Angles
from circuitwidth.simulation.lowering.gates import Lowering
from circuitwidth.simulation.lowering.lowered import LoweredGate
from circuitwidth.simulation.pauli_rotations import series
from circuitwidth.simulation.pauli_rotations.code import Reals, zeros
from circuitwidth.simulation.pauli_rotations.operators import RealOperator, Span
from circuitwidth.simulation.pauli_rotations.series import Hamiltonian
from circuitwidth.simulation.pauli_rotations.vectors import Generated, Rotations, require_room

_CODES = {"X": X, "Y": Y, "Z": Z}


class _KeepingEvolutions(Lowering):
    """An evolution becomes a gate whose angle is the complement of its number, and whose table is its direction."""

    def __init__(self, job: Job) -> None:
        super().__init__("exact", job)
        self.evolutions: list[Any] = []

    def foreign(self, operation: Any) -> list[LoweredGate] | None:
        from qiskit.circuit.library import PauliEvolutionGate

        from circuitwidth.model.bridge.evolutions import is_its_product_formula

        if not isinstance(operation, PauliEvolutionGate) or is_its_product_formula(operation):
            return super().foreign(operation)
        self.evolutions.append(operation)
        return [LoweredGate(tuple(range(operation.num_qubits)), table=(1,), angle=-len(self.evolutions))]


class _Evolution(NamedTuple):
    hamiltonian: Hamiltonian
    weight: float
    variable: int | None  # the number of an unbound time, which the weight multiplies

    def time(self, angles: Reals) -> float:
        return self.weight if self.variable is None else self.weight * float(angles[self.variable])


class EvolvingCircuit:
    vectors = series.VECTORS

    def __init__(self, program: Program, job: Job) -> None:
        self.bits, self.wire_of, self.phase = program.qubits + 1, list(range(program.qubits)), 1 + 0j
        require_room(self.bits, self.vectors, job.memory)
        self._lowering, self._check = _KeepingEvolutions(job), job.check
        self._added: list[Generated | _Evolution] = []
        self._hamiltonians: dict[tuple[int, tuple[int, ...]], Hamiltonian] = {}
        self.cleared = add_unitary(program, self._lowering.gates, self._add, self._lowering.expansion)
        self.unbound = list(self._lowering.angles)
        self.angles, self._steps = Angles(self.unbound, program.parameters), list[Rotations | _Evolution]()
        for is_run, steps in groupby(self._added, lambda step: isinstance(step, Generated)):
            own: list[Any] = list(steps)
            self._steps += [Rotations(own, len(self.unbound), self.span(), job.check)] if is_run else own

    def span(self) -> Span:
        return Span(1 << bit for bit in range(self.bits))

    def operator(self, letters: Letters) -> RealOperator:
        """At the end of the circuit."""
        return _operator_of([(self.wire_of[q], _CODES[letter]) for q, letter in letters], is_generator=False)

    def seconds(self, angles: Reals, threads: int) -> float:
        return sum(
            step.code.seconds(threads)
            if isinstance(step, Rotations)
            else step.hamiltonian.seconds(step.time(angles), threads)
            for step in self._steps
        )

    def error(self, angles: Reals) -> float:
        """Of an amplitude."""
        lengths = (
            own.hamiltonian.length(own.time(angles)) if isinstance(own, _Evolution) else 1 for own in self._added
        )
        return self._lowering.rounding * math.sqrt(len(self._added)) + 2.0**-53 * sum(lengths)

    def description(self) -> str:
        evolutions = sum(isinstance(step, _Evolution) for step in self._steps)
        others = f"{len(self._added) - evolutions:,} rotation(s)"
        return f'{evolutions:,} exact evolution(s), which evolution="formula" would make gates, {others}'

    def state(self, angles: Reals, job: Job, input: int = 0) -> Reals:
        state = zeros(self.bits)
        state[2 * input] = 1
        for step in self._steps:
            if isinstance(step, Rotations):
                step.apply(state, step.tables(angles), job)
            else:
                step.hamiltonian.evolve(state, step.time(angles), job)
        return state

    def slopes(self, state: Reals, adjoint: Reals, angles: Reals, job: Job) -> Reals:
        slopes = np.zeros(len(angles))
        for step in reversed(self._steps):
            if isinstance(step, Rotations):
                slopes += step.undo(state, adjoint, step.tables(angles), job)
                continue
            if step.variable is not None:
                slopes[step.variable] += step.weight * step.hamiltonian.slope(state, adjoint, job)
            for vector in (state, adjoint):
                step.hamiltonian.evolve(vector, -step.time(angles), job)
        return slopes

    def _add(self, gates: Sequence[LoweredGate], qubits: Sequence[int]) -> None:
        for gate in gates:
            operands = [qubits[own] for own in gate.qubits]
            wires = [self.wire_of[q] for q in operands]
            if gate.matrix:  # a swap
                self.wire_of[operands[1]], self.wire_of[operands[0]] = wires
            elif gate.angle is not None and gate.angle < 0 and gate.table:
                self._added.append(self._evolution(~gate.angle, tuple(wires), gate.table[0].real))
            else:
                self._add_rotations(gate._replace(qubits=tuple(wires)))

    def _add_rotations(self, gate: LoweredGate) -> None:
        exponentials = list(exponentials_of([gate]))
        self.phase *= _phase_beside(gate, exponentials)
        for factors, radians, variable in exponentials:
            generator = _operator_of([divmod(factor, 4) for factor in factors], is_generator=True)
            self._added.append(
                Generated(generator, radians) if variable < 0 else Generated(generator, 0, [variable], [radians])
            )

    def _evolution(self, number: int, wires: tuple[int, ...], direction: float) -> _Evolution:
        from circuitwidth.model.bridge.evolutions import hamiltonian_of

        gate, angles = self._lowering.evolutions[number], self._lowering.angles
        if (number, wires) not in self._hamiltonians:
            terms = [
                (
                    _operator_of([(wires[q], _CODES[own]) for own, q in zip(letters, qubits, strict=True)], False),
                    weight.real,
                )
                for letters, qubits, weight in hamiltonian_of(gate).to_sparse_list()
            ]
            self._hamiltonians[number, wires] = Hamiltonian(terms, self.span(), self._check)
        if is_unbound(gate.time):
            return _Evolution(self._hamiltonians[number, wires], direction, angles.setdefault(gate.time, len(angles)))
        return _Evolution(self._hamiltonians[number, wires], direction * angle(gate.time), None)


def _operator_of(factors: Sequence[tuple[int, int]], is_generator: bool) -> RealOperator:
    x, z = (sum([1 << wire for wire, letter in factors if letter & part]) for part in (X, Z))
    return RealOperator.of(x, z, False, is_generator)


def _phase_beside(gate: LoweredGate, exponentials: Sequence[Exponential]) -> complex:
    """The gate is this times its exponentials, unless it is unbound."""
    if gate.table:
        at_zero = 1 if gate.qubits and len(gate.table) == 1 else gate.table[0]
        return 1 if gate.angle is not None else at_zero * cmath.exp(0.5j * sum(own.angle for own in exponentials))
    quaternions = [
        (math.cos(radians / 2), *(math.sin(radians / 2) * (factor % 4 == axis) for axis in (X, Y, Z)))
        for (factor,), radians, _ in reversed(exponentials)
    ]
    whole = reduce(rotations.product, quaternions, rotations.IDENTITY)  # type: ignore[arg-type]
    return gate.phase * math.copysign(1, np.dot(whole, gate.rotation or ()))
