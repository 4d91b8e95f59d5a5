"""Gaps, and amplitudes as the gaps of a circuit's polynomial."""

import math
from abc import abstractmethod
from functools import cached_property, reduce
from operator import or_

from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Defined, Foreign, Program, Standard
from circuitwidth.model.terms import TOLERANCE, add_term
from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.simulation.questions import AmplitudeQuestion, Answer, GapQuestion
from circuitwidth.simulation.simulator import Asked, Cost, Simulator
from circuitwidth.simulation.tensor_network.contraction.choosing import plan_gap
from circuitwidth.simulation.tensor_network.contraction.plans import PathSum
from circuitwidth.simulation.tensor_network.contraction.policy import (
    PLANNING_SHARE,
    SHARE_OF_AN_ALTERNATIVE,
    is_hopeless,
)
from circuitwidth.simulation.tensor_network.contraction.summing import summed

# To rewrite and simplify a gate that has not come before.
_SECONDS_FOR_NEW_ANGLES, _SECONDS_FOR_A_NEW_MATRIX = 1.5e-4, 3e-3
_SECONDS_WORTH_SKIPPING = 0.05
_LAYERS_PER_QUBIT_IF_DEEP = 0.5  # contraction then seldom gains, so it gets only a share of another's time to try
_GAIN_WORTH_REPLANNING = 2  # in the time for planning


class NetworkSum(Simulator[Asked, Answer]):
    @abstractmethod
    def _make_path_sum(self) -> PathSum: ...

    @cached_property
    def _path_sum(self) -> PathSum:
        with collector_paused():
            return self._make_path_sum()

    def plan(self, seconds_to_beat: float) -> float:
        path_sum, started = self._path_sum, self.job.elapsed()
        self._plan = plan_gap(path_sum, self.job, seconds_to_beat)
        self._planned_against, self._spent = seconds_to_beat, self.job.elapsed() - started
        return self._plan.seconds

    def replan(self, seconds_to_beat: float) -> float | None:
        earlier = self._plan
        allowed = min(SHARE_OF_AN_ALTERNATIVE * seconds_to_beat, PLANNING_SHARE * earlier.seconds)
        had = max(SHARE_OF_AN_ALTERNATIVE * self._planned_against, self._spent)
        may_lack_slices = earlier.seconds == math.inf and seconds_to_beat > self._planned_against
        may_gain = allowed > _GAIN_WORTH_REPLANNING * had and not is_hopeless(
            earlier.seconds, self._spent, self.job.seconds
        )
        if (may_lack_slices or may_gain) and self.plan(seconds_to_beat) > earlier.seconds:
            self._plan = earlier
        return self._plan.seconds

    def seconds_to_run(self) -> float:
        return self._plan.seconds

    def cost(self) -> Cost:
        return self._plan.cost()

    def _gaps(self) -> list[Scaled]:
        """With int mantissas if the coefficients are integers."""
        self.job.expect(self._plan.seconds)
        return summed(self._plan, self._path_sum.outputs, self.job)


class NetworkGap(NetworkSum[GapQuestion, int | Amplitude]):
    def _make_path_sum(self) -> PathSum:
        if self.question.circuit:
            return PathSum(extract(self.question.circuit.rewritten(self.job), check=self.job.check)[0], True)
        assert self.question.polynomial is not None
        return PathSum(self.question.polynomial, False)

    def run(self) -> int | Amplitude:
        (gap,), polynomial = self._gaps(), self._path_sum.polynomial
        if all(coefficient == 1 for coefficient in polynomial.terms.values()):
            return gap.whole()
        if self.question.circuit:
            circuit = self.question.circuit.rewritten(self.job)
            gap = _doubted(gap, circuit, len(polynomial.symbols) + circuit.qubits)
        return Amplitude._of(gap)


class NetworkAmplitudes(NetworkSum[AmplitudeQuestion, list[Scaled]]):
    def guess(self) -> float:
        circuit = self.question.circuit
        if not isinstance(circuit.source, Program):
            return 0
        seconds = _seconds_to_rewrite(circuit.source)
        if seconds < _SECONDS_WORTH_SKIPPING:
            return seconds
        pairs = sum(len(operation.qubits) == 2 for operation in circuit.source.operations)
        is_deep = 2 * pairs >= _LAYERS_PER_QUBIT_IF_DEEP * circuit.used_qubits**2
        return seconds / SHARE_OF_AN_ALTERNATIVE if is_deep else seconds

    def _make_path_sum(self) -> PathSum:
        """An end gate H makes |1> a sign on the segment beside it. A bit in which the outputs differ is a symbol."""
        circuit, outputs = self.question.circuit.rewritten(self.job), self.question.outputs
        if not outputs:
            return PathSum(Polynomial((), {}), True, {}, outputs)
        polynomial, layout = extract(circuit, check=self.job.check)
        names, terms = list(polynomial.symbols), dict(polynomial.terms)
        tails = [layout[wire][-1] for wire in circuit.outputs or range(circuit.qubits)]
        varying = reduce(or_, (output ^ outputs[0] for output in outputs))
        heads = [layout[q][0] for q in _ones(self.question.input) if q not in circuit.cleared]
        for symbol in [*heads, *(tails[q] for q in _ones(outputs[0] & ~varying))]:
            add_term(terms, (symbol,), 1)
        position_of = {f"output {q}": q for q in _ones(varying)}
        terms |= {(tails[q], len(names) + index): 1 for index, q in enumerate(position_of.values())}
        return PathSum(Polynomial([*names, *position_of], terms), True, position_of, outputs)

    def run(self) -> list[Scaled]:
        circuit, (polynomial, _, position_of, _) = self.question.circuit.rewritten(self.job), self._path_sum
        scale = Scaled(1, len(position_of) - len(polynomial.symbols) - circuit.qubits)
        return [_doubted(gap.times(scale), circuit) for gap in self._gaps()]


def _seconds_to_rewrite(program: Program) -> float:
    """For its angles and its small matrices."""
    seconds, waiting = 0.0, [operation.gate for operation in program.operations]
    seen: set[object] = set()
    while waiting:
        if (gate := waiting.pop()) in seen:
            continue
        seen.add(gate)
        if isinstance(gate, Standard):
            seconds += _SECONDS_FOR_NEW_ANGLES * len(gate.parameters)
        elif isinstance(gate, Foreign) and gate.operation.name == "unitary" and gate.operation.num_qubits <= 2:
            seconds += _SECONDS_FOR_A_NEW_MATRIX
        elif isinstance(gate, Defined):
            waiting += [part.gate for part in gate.body]
    return seconds


def _doubted(value: Scaled, circuit: Circuit, halves: int = 0) -> Scaled:
    """A 0 is not exact once angles were rounded. Each moves an amplitude by no more than it was moved itself."""
    if value.is_zero() and circuit.is_rounded:
        return Scaled(0j, halves, math.pi * TOLERANCE * max(1, len(circuit.gates)) / Amplitude._SAFETY)
    return value


def _ones(state: int) -> list[int]:
    return [q for q, bit in enumerate(reversed(f"{state:b}")) if bit == "1"]
