"""What a simulation can be asked. Each question has the type of its answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from circuitwidth.model.observables import Letters, Observable
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.counts import Samples

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Answer = TypeVar("Answer")


class Question(Generic[Answer]):
    goal: ClassVar[str]  # what messages call the answer
    advice: ClassVar[str] = "or a cluster (--scheduler)"  # what else to try after a refusal
    circuit: CompiledCircuit | None


@dataclass
class GapQuestion(Question[int | Amplitude]):
    """Of the circuit's polynomial, or else of the given one."""

    goal = "gap"
    circuit: CompiledCircuit | None = None
    polynomial: Polynomial | None = None


@dataclass
class AmplitudeQuestion(Question[list[Scaled]]):
    goal = "amplitude"
    circuit: CompiledCircuit
    input: int
    outputs: list[int]


@dataclass
class ExpectationQuestion(Question["NDArray[np.float64]"]):
    """The answer has a row for each point, and a column for each observable."""

    goal, advice = "expectation value", "or terms with smaller light cones"
    circuit: CompiledCircuit
    observables: Sequence[Observable]
    points: "NDArray[np.float64]"  # each row has a value for each parameter

    @cached_property
    def terms(self) -> dict[Letters, None]:
        return dict.fromkeys(letters for observable in self.observables for letters in observable)

    @property
    def has_projectors(self) -> bool:
        return any(letter not in "XYZ" for letters in self.terms for _, letter in letters)

    @cached_property
    def key(self) -> "TermsKey":
        return TermsKey(self.terms)


class TermsKey(tuple[Letters, ...]):
    """For what a circuit keeps for some terms. It is hashed once, since a molecule has thousands."""

    @cached_property
    def _hash(self) -> int:
        return tuple.__hash__(self)

    def __hash__(self) -> int:
        return self._hash


class GradientQuestion(ExpectationQuestion):
    """Of one observable. For each point, the answer has its value and then its derivative by each parameter."""

    goal = "gradient"


@dataclass
class ProbabilityQuestion(Question["NDArray[np.float64]"]):
    """Bit i of an index of the answer is the value of the i-th of the qubits."""

    goal, advice = "distribution", "fewer qubits, or `sample`"
    circuit: CompiledCircuit
    qubits: Sequence[int]


@dataclass
class SampleQuestion(Question[Samples]):
    """The counts must not depend on the clock or the threads. So methods compare their times on one thread."""

    goal, advice = "sample", "fewer shots, or `expectation` for a mean value"
    circuit: CompiledCircuit
    key: Sequence[int | None]  # for each character of an outcome, its bit, or None for a space
    shots: int
    seed: int
    point: Sequence[float] = ()  # the values of the parameters
    lists_shots: bool = False  # if so, the answer may be packed rows in place of counts

    def angles(self, job: Job) -> list[float]:
        """The values of the unbound angles in the circuit's schedule."""
        graph = self.circuit.scheduler(self.shots, job).graph
        return self.circuit.angles(graph, job).at([self.point])[0].tolist() if graph.angles else []
