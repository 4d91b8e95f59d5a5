"""Each question on a circuit with exact evolutions, which no other method can take."""

import cmath
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from circuitwidth.rewriting.gates import angle
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.units import size
from circuitwidth.simulation.counts import Counts, add_counts
from circuitwidth.simulation.lowering.deferring import with_bits_on_qubits
from circuitwidth.simulation.marginals import marginal
from circuitwidth.simulation.pauli_rotations.code import Reals
from circuitwidth.simulation.pauli_rotations.evolving import EvolvingCircuit
from circuitwidth.simulation.pauli_rotations.observed import MULTIPLY_ADDS_PER_SECOND, ObservedVector, Paulis, Prepared
from circuitwidth.simulation.pauli_rotations.vectors import PauliSum
from circuitwidth.simulation.questions import AmplitudeQuestion, Answer, ProbabilityQuestion, SampleQuestion
from circuitwidth.simulation.simulator import Cost, Simulator

Asked = TypeVar("Asked", AmplitudeQuestion, ProbabilityQuestion, SampleQuestion)

_KEYS_AT_ONCE = 4096


class EvolvedValues(ObservedVector):
    excludes_others = True

    def parts(self) -> tuple[Prepared, Paulis, PauliSum]:
        circuit, job = self.question.circuit, self.job
        evolving = circuit.kept("evolving", job, lambda: EvolvingCircuit(circuit.program, job))
        paulis = Paulis(list(self.question.terms))
        return evolving, paulis, PauliSum(list(map(evolving.operator, paulis.listed)), evolving.span(), job.check)


class _EvolvedState(Simulator[Asked, Answer]):
    excludes_others = True

    def plan(self, seconds_to_beat: float) -> float:
        return self.cost().seconds

    def cost(self) -> Cost:
        circuit, seconds = self._circuit, self._circuit.seconds(self._angles, self.job.threads)
        description = f"{circuit.description()}, on a state vector of {size(8 << circuit.bits)}"
        return Cost(seconds, description, "state vector", MULTIPLY_ADDS_PER_SECOND * seconds, circuit.bits - 1)

    @cached_property
    def _circuit(self) -> EvolvingCircuit:
        return EvolvingCircuit(self.question.circuit.program, self.job)

    @cached_property
    def _angles(self) -> Reals:
        """It refuses unbound ones."""
        return np.array(list(map(angle, self._circuit.unbound)))

    def _state(self, input: int = 0) -> Reals:
        self.job.expect(seconds := self.cost().seconds)
        state = self._circuit.state(self._angles, self.job, input)
        self.job.stage(seconds)(1)
        return state

    def _distribution(self, qubits: Sequence[int]) -> Reals:
        parts, wires = self._state().reshape(-1, 2), [self._circuit.wire_of[q] for q in qubits]
        return marginal(
            lambda first, count: (parts[first : first + count] ** 2).sum(axis=1), len(parts), wires, self.job.check
        )


class EvolvedAmplitudes(_EvolvedState[AmplitudeQuestion, list[Scaled]]):
    def run(self) -> list[Scaled]:
        question, circuit = self.question, self._circuit
        phase, error = (
            circuit.phase * cmath.exp(1j * angle(question.circuit.program.phase)),
            circuit.error(self._angles),
        )
        state = self._state(question.input & ~sum(1 << q for q in circuit.cleared)).view(complex)
        indices = (
            sum([(output >> q & 1) << wire for q, wire in enumerate(circuit.wire_of)]) for output in question.outputs
        )
        return [Scaled(phase * complex(state[index]), 0, error) for index in indices]


class EvolvedProbabilities(_EvolvedState[ProbabilityQuestion, Reals]):
    def run(self) -> Reals:
        return self._distribution(self.question.qubits)


class EvolvedSamples(_EvolvedState[SampleQuestion, Counts]):
    def run(self) -> Counts:
        question, qubit_of = self.question, self._deferred[1]
        qubits = sorted(set(qubit_of.values()))
        chances = self._distribution(qubits)
        drawn = np.random.default_rng(question.seed).multinomial(question.shots, chances / chances.sum())
        places = [len(qubits) if bit not in qubit_of else qubits.index(qubit_of[bit]) for bit in question.key]
        outcomes, counts = np.flatnonzero(drawn), Counts()
        for some in np.split(outcomes, range(_KEYS_AT_ONCE, len(outcomes), _KEYS_AT_ONCE)):
            characters = np.where(
                [bit is None for bit in question.key], ord(" "), ord("0") + (some[:, None] >> places & 1)
            )
            keys = (row.tobytes().decode() for row in characters.astype(np.uint8))
            add_counts(counts, zip(keys, drawn[some].tolist(), strict=True), self.job.memory)
        return counts

    @cached_property
    def _deferred(self) -> tuple[EvolvingCircuit, dict[int | None, int]]:
        def make() -> tuple[EvolvingCircuit, dict[int | None, int]]:
            program, qubit_of = with_bits_on_qubits(self.question.circuit.program)
            return EvolvingCircuit(program, self.job), dict(qubit_of.items())

        return self.question.circuit.kept("evolving", self.job, make)

    @cached_property
    def _circuit(self) -> EvolvingCircuit:
        return self._deferred[0]

    @cached_property
    def _angles(self) -> Reals:
        return self._circuit.angles.at([self.question.point]).ravel()
