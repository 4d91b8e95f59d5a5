"""A circuit's amplitudes: as gaps of its polynomial, or from a state vector if that is quicker."""

import math
from collections.abc import Sequence
from functools import cached_property, partial, reduce
from operator import or_
from typing import TYPE_CHECKING

from circuitwidth.api.sources import as_circuit
from circuitwidth.contraction.evaluate import Means, Question, carried_out, planned
from circuitwidth.contraction.pace import OnFraction, Pace, TooDear, check_time, is_too_long, limits_of
from circuitwidth.contraction.plans import SHARE_OF_A_RIVAL
from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import check
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import BARRIER, MEASURE, Program
from circuitwidth.model.terms import TOLERANCE, add_term
from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.budget import Budget
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.search.auto import heuristic
from circuitwidth.search.solve import solve
from circuitwidth.vectors.amplitudes import Amplitudes, seconds_to_rewrite
from circuitwidth.vectors.states import rough_seconds

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LAYOUT_SECONDS, _LAYOUT_SECONDS_PER_SYMBOL = 0.2, 5e-5  # enough to recover a shuffled circuit
_SECONDS_WORTH_A_VECTOR = 0.05  # contraction knows its exact zeros and its errors better, so it keeps the quick jobs
_CLEAR_OF_THE_ERROR = 1e5
_PASSES_PER_SYMBOL = 0.7
_GAIN_FROM_FUSING = 4  # at most, over that
_LAYERS_PER_QUBIT_IF_DEEP = 0.5  # contraction then seldom gains, so it gets only a share of the vector's time to try


def amplitudes_of(
    source: Program | Circuit,
    before: int,
    outputs: list[int],
    budget: Budget,
    progress: OnFraction | None,
    executor: "Executor | None",
) -> list[Scaled]:
    vector = _ByVector(source if isinstance(source, Program) else source.program, before, outputs, budget, progress)
    found = vector.if_quicker_than_rewriting() if isinstance(source, Program) and outputs else None
    return found or _planned(as_circuit(source), vector, executor)


class _ByVector:
    """The state vector, as a rival to contraction. Its code is made only once it might win."""

    def __init__(
        self, program: Program | None, before: int, outputs: list[int], budget: Budget, progress: OnFraction | None
    ) -> None:
        self.before, self.outputs, self.budget, self.progress = before, outputs, budget, progress
        self._program = program

    def if_quicker_than_rewriting(self) -> list[Scaled] | None:
        """A value near the rounding error is left to contraction, which may know it better."""
        if self._program is None or self.rough_seconds(0, 0) == math.inf:
            return None
        pairs = sum(len(operation.qubits) == 2 for operation in self._program.operations)
        is_deep = 2 * pairs >= _LAYERS_PER_QUBIT_IF_DEEP * self._qubits**2
        seconds = seconds_to_rewrite(self._program)
        is_worth_skipping = is_deep and seconds >= _SECONDS_WORTH_A_VECTOR
        found = self.if_quicker_than(seconds / SHARE_OF_A_RIVAL if is_worth_skipping else seconds)
        is_doubtful = any(abs(value.mantissa) < _CLEAR_OF_THE_ERROR * value.error for value in found or ())
        return None if is_doubtful else found

    def if_quicker_than(self, seconds: float) -> list[Scaled] | None:
        if seconds < _SECONDS_WORTH_A_VECTOR or self.rough_seconds(0, 0) == math.inf:
            return None
        preparation = self._amplitudes.preparation
        own_seconds = preparation.seconds(self.budget.threads)
        if own_seconds >= seconds or not preparation.code.fits(self.budget.memory):
            return None
        self.budget.tell("planning", repr(self._amplitudes))
        if is_too_long(own_seconds, self.budget):
            cost = f"{self._amplitudes!r}, and about {own_seconds:.2g} s"
            raise TooDear(f"the best way found to the amplitude takes {cost}; {limits_of(self.budget)}")
        found = self._amplitudes.of(self.outputs, Pace(self.budget, max(own_seconds, 1e-9), self.progress, "amplitude"))
        self.budget.tell("summing", "done")
        return found

    def rough_seconds(self, passes: float, gates: int) -> float:
        return rough_seconds(self._qubits, passes, gates, self.budget) if self._program else math.inf

    @cached_property
    def _qubits(self) -> int:
        assert self._program is not None
        gates = (operation for operation in self._program.operations if operation.gate not in (BARRIER, MEASURE))
        return len({q for operation in gates for q in operation.qubits})

    @cached_property
    def _amplitudes(self) -> Amplitudes:
        assert self._program is not None
        with collector_paused():
            return Amplitudes(self._program, self.before)


def _planned(circuit: Circuit, vector: _ByVector, executor: "Executor | None") -> list[Scaled]:
    if not vector.outputs:
        return []
    budget, question = vector.budget, _question(circuit, vector.before, vector.outputs)
    symbols = len(question.polynomial.symbols) - len(question.place_of)
    rival = vector.rough_seconds(_PASSES_PER_SYMBOL * symbols, len(circuit.gates))
    means, check_clock = Means.of(budget, executor), partial(check_time, budget, "gap")
    work = planned(
        question, budget, means, check_clock, partial(time_order, budget), max(rival, _SECONDS_WORTH_A_VECTOR)
    )
    if work.seconds > rival / _GAIN_FROM_FUSING and (found := vector.if_quicker_than(work.seconds)):
        return found
    gaps_found = carried_out(work, question.outputs, budget, means, vector.progress)
    return [doubted(value.times(Scaled(1, -symbols - circuit.qubits)), circuit) for value in gaps_found]


def _question(circuit: Circuit, before: int, outputs: list[int]) -> Question:
    """An end gate H turns |1> into a sign on the segment beside it. A bit in which the outputs differ is a symbol."""
    polynomial, layout = extract(circuit)
    names, terms = list(polynomial.symbols), dict(polynomial.terms)
    tails = [layout[wire][-1] for wire in circuit.outputs or range(circuit.qubits)]
    varying = reduce(or_, (output ^ outputs[0] for output in outputs))
    heads = [layout[q][0] for q in _ones(before) if q not in circuit.cleared]
    for symbol in [*heads, *(tails[q] for q in _ones(outputs[0] & ~varying))]:
        add_term(terms, (symbol,), 1)
    place_of = {f"output {q}": q for q in _ones(varying)}
    terms |= {(tails[q], len(names) + index): 1 for index, q in enumerate(place_of.values())}
    return Question(Polynomial([*names, *place_of], terms), True, place_of, outputs)


def time_order(budget: Budget, polynomial: Polynomial) -> Sequence[int]:
    graph = ConnectionGraph.of(polynomial)
    seconds = min(_LAYOUT_SECONDS + len(graph) * _LAYOUT_SECONDS_PER_SYMBOL, budget.remaining())
    return check(graph, solve(graph, Budget(seconds, budget.memory), heuristic).layout)


def doubted(value: Scaled, circuit: Circuit, halves: int = 0) -> Scaled:
    """A 0 is not exact once angles were rounded. Each moves an amplitude by no more than it was moved itself."""
    if value.is_zero() and circuit.is_rounded:
        return Scaled(0j, halves, math.pi * TOLERANCE * max(1, len(circuit.gates)) / Amplitude._SAFETY)
    return value


def _ones(state: int) -> list[int]:
    return [q for q, bit in enumerate(reversed(f"{state:b}")) if bit == "1"]
