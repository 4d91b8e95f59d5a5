"""The work for each question, as a generator that a trial can pause."""

import cmath
import math
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from circuitwidth.rewriting.gates import angle
from circuitwidth.rewriting.scaled import Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.polling import Tick
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.counts import Counts, add_counts
from circuitwidth.simulation.lowering.angles import Angles
from circuitwidth.simulation.matrix_product_state.drawing import FinalDraw
from circuitwidth.simulation.matrix_product_state.instructions import FlatCircuit, flat_measured, flat_unitary
from circuitwidth.simulation.matrix_product_state.meter import WorkMeter
from circuitwidth.simulation.matrix_product_state.ordering import in_light_cone, places_for
from circuitwidth.simulation.matrix_product_state.reading import TermReader, amplitudes_of, seconds_for_amplitudes
from circuitwidth.simulation.matrix_product_state.running import ChainRun, Pace, ShotGroup
from circuitwidth.simulation.matrix_product_state.state import BASIS_STATES, ChainState
from circuitwidth.simulation.matrix_product_state.trial import TrialResult, Work
from circuitwidth.simulation.questions import AmplitudeQuestion, ExpectationQuestion, SampleQuestion
from circuitwidth.simulation.rounds import SHARE_FOR_A_LOSER

_CLEAR_OF_THE_ERROR = 1e5
_SECONDS_PER_LETTER = 2e-6
_SECONDS_WORTH_A_PROBE, _SHOTS_IN_A_PROBE = 0.5, 500
_BYTES_PER_INSTRUCTION = 150


class _OrderedCircuit(NamedTuple):
    flat: FlatCircuit
    place_of: Sequence[int]
    angles: Angles

    @classmethod
    def of(cls, circuit: CompiledCircuit, flat: FlatCircuit, observed: Mapping[int, bool] | None) -> "_OrderedCircuit":
        """With only what matters to the observed qubits, each of which may be observed in the basis of Z alone."""
        if observed is not None:
            on_wires = {flat.wire_of[q]: is_diagonal for q, is_diagonal in observed.items()}
            flat = flat._replace(instructions=in_light_cone(flat.instructions, on_wires))
        angles = Angles(flat.angles, circuit.program.parameters)
        return cls(flat, places_for(flat.instructions, len(flat.wire_of)), angles)

    @property
    def bytes(self) -> int:
        return _BYTES_PER_INSTRUCTION * len(self.flat.instructions)

    def started(
        self, point: Sequence[float], meter: WorkMeter, input: int = 0, shots: int = 1, seed: int = 0
    ) -> ChainRun:
        digits = f"{input:0{len(self.place_of)}b}"[::-1][: len(self.place_of)]
        state = ChainState([BASIS_STATES[digit == "1"] for digit in digits], self.place_of, meter)
        angles = self.angles.at([point])[0].tolist()
        return ChainRun(self.flat, angles, ShotGroup(state, shots), meter, np.random.default_rng(seed))

    def error_of(self, state: ChainState) -> float:
        return state.chain.dropped + self.flat.rounding * math.sqrt(1 + len(self.flat.instructions))


def _unitary(circuit: CompiledCircuit, job: Job) -> FlatCircuit:
    with job.releasing_memory():
        return flat_unitary(circuit.program, job)


def for_amplitudes(question: AmplitudeQuestion, meter: WorkMeter, job: Job) -> Work[list[Scaled]]:
    flat = _unitary(question.circuit, job)
    phase = cmath.exp(1j * sum(map(angle, [question.circuit.program.phase, *flat.angles])))  # it refuses unbound ones
    ordered = _OrderedCircuit.of(question.circuit, flat, None)
    run = ordered.started((), meter, question.input & ~sum(1 << q for q in flat.cleared))
    state = (yield from run.next_group()).state
    yield from _reading(run.done, 0, seconds_for_amplitudes(state, len(question.outputs)), meter)
    values, error = amplitudes_of(state, question.outputs, flat.wire_of, job.check), ordered.error_of(state)
    is_precise = all(abs(value) >= _CLEAR_OF_THE_ERROR * error for value in values)
    return TrialResult(
        lambda _: [Scaled(phase * value, 0, error) for value in values], state.chain.dropped, 0, is_precise
    )


def for_expectations(question: ExpectationQuestion, meter: WorkMeter, job: Job) -> Work[NDArray[np.float64]]:
    circuit, terms, observed = question.circuit, list(question.terms), dict[int, bool]()
    for q, letter in (entry for term in terms for entry in term):
        observed[q] = observed.get(q, True) and letter in "Z01"
    key = "chain", frozenset(observed.items())
    ordered = circuit.kept(key, job, lambda: _OrderedCircuit.of(circuit, _unitary(circuit, job), observed))
    marginals = [term for term in terms if any(letter not in "XYZ" for _, letter in term)]
    found, length = np.empty((len(question.points), len(question.observables))), len(ordered.flat.instructions)
    dropped, is_precise = 0.0, True
    for number, point in enumerate(question.points):
        run, later = ordered.started(point, meter), (len(found) - number - 1) * length
        run.done, run.later = number * length, later
        state = (yield from run.next_group()).state
        meter.charge(_SECONDS_PER_LETTER * (len(terms) + sum(map(len, terms))), 0)
        reader = TermReader(state, terms, ordered.flat.wire_of)
        yield from _reading(run.done, later, reader.seconds, meter)
        value_of = dict(zip(terms, reader.values(job.check), strict=True))
        found[number] = [math.fsum([own[term] * value_of[term] for term in own]) for own in question.observables]
        dropped = max(dropped, state.chain.dropped)
        is_precise &= all(abs(value_of[term]) >= _CLEAR_OF_THE_ERROR * ordered.error_of(state) for term in marginals)
    return TrialResult(lambda _: found + 0.0, dropped, 0, is_precise)


def _reading(done: int, later: int, seconds: float, meter: WorkMeter) -> Generator[Pace, None, None]:
    """The trial may pause before so many seconds of reading."""
    yield Pace(done, later, seconds)
    meter.charge(seconds, 0)


def for_samples(question: SampleQuestion, meter: WorkMeter, job: Job) -> Work[Counts]:
    ordered = question.circuit.kept("measured chain", job, lambda: _measured(question.circuit, job))
    run = ordered.started(question.point, meter, 0, question.shots, question.seed)
    counts, dropped = Counts(), 0.0
    wire_of = {bit: ordered.flat.wire_of[q] for bit, q in ordered.flat.final}

    def count(draw: FinalDraw, shots: int, tick: Tick) -> Counts:
        done = 0.0
        for keys, numbers, share in draw.batches(shots, run.random, job.check):
            add_counts(counts, zip(keys, numbers, strict=True), job.memory)
            tick(done := done + share)
        return counts

    while True:
        group = yield from run.next_group()
        key = [" " if bit is None else wire_of.get(bit, "01"[bit in group.ones]) for bit in question.key]
        draw, dropped = FinalDraw(group.state, key), max(dropped, group.state.chain.dropped)
        seconds = _seconds_to_draw(draw, group.shots, meter, job)
        if not run.waiting:
            return TrialResult(lambda tick: count(draw, group.shots, tick), dropped, seconds)  # noqa: B023
        yield from _reading(run.done, 0, seconds, meter)
        count(draw, group.shots, lambda _: None)


def _measured(circuit: CompiledCircuit, job: Job) -> _OrderedCircuit:
    with job.releasing_memory():
        flat = flat_measured(circuit.program, job)
    return _OrderedCircuit.of(circuit, flat, {q: True for _, q in flat.final})


def _seconds_to_draw(draw: FinalDraw, shots: int, meter: WorkMeter, job: Job) -> float:
    """By the Good-Turing estimate, the share of a probe's shots that are alone is the chance of a new outcome."""
    seconds = draw.seconds_for(shots)
    if seconds < _SECONDS_WORTH_A_PROBE or SHARE_FOR_A_LOSER * shots < _SHOTS_IN_A_PROBE:
        return seconds
    meter.charge(draw.seconds_for(_SHOTS_IN_A_PROBE), 0)
    batches = draw.batches(_SHOTS_IN_A_PROBE, np.random.default_rng(0), job.check)
    counts = [count for _, some, _ in batches for count in some]
    return draw.seconds_for(min(shots, len(counts) + shots * counts.count(1) / _SHOTS_IN_A_PROBE))
