"""Qiskit's primitives, exact and for hundreds of qubits."""

import math
import threading
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby
from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from qiskit import QuantumCircuit
from qiskit.primitives import (
    BaseEstimatorV2,
    BasePrimitiveJob,
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveResult,
    PubResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.providers import JobStatus

from circuitwidth.api.docstrings import with_options
from circuitwidth.api.evolution import checked_evolution
from circuitwidth.api.jobs import make_job
from circuitwidth.api.pubs import Pub, gradient_inputs
from circuitwidth.api.sampling import checked_shots
from circuitwidth.api.shot_arrays import ShotArrays
from circuitwidth.api.sweeps import Sweeps, paced_points
from circuitwidth.errors import InputError, Note, TooExpensive, quote, warn
from circuitwidth.model.program import Evolution
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.choosing import checked_method
from circuitwidth.simulation.questions import SampleQuestion

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Estimator", "EstimatorGradient", "Sampler"]

_BYTES_PER_VALUE = 80  # its result, and the indices that sort the values into blocks


class _Primitive:
    """The options that both have, and the circuits that they keep."""

    # Also for one that an earlier release pickled.
    _evolution: Evolution | None = None
    _method = "auto"

    def _set_up(self, seed: np.random.Generator | int | None, method: str, evolution: Any, *options: Any) -> None:
        """The options are those of `make_job`."""
        self._seed, self._method, self._evolution = seed, checked_method(method), checked_evolution(evolution)
        self._limits, (self._progress, self._executor, self._explain) = options[:3], options[3:]
        make_job(*self._limits)  # a bad limit is refused now
        self.__setstate__({})

    @property
    def seed(self) -> np.random.Generator | int | None:
        return self._seed

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_sweeps", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._sweeps, self._lock = Sweeps(self._evolution, self._method), threading.Lock()

    def _job(self) -> Job:
        options = *self._limits, self._progress, self._executor, self._explain
        return make_job(*options)

    def _run(self, result_of: Callable[[Any, Job, Note], PubResult], pubs: list[Any]) -> "_FinishedJob":
        """Each note is one warning, however many pubs and points it is for."""
        note = cache(warn)
        try:
            with self._lock:
                results = [result_of(pub, self._job(), note) for pub in pubs]
        except InputError as error:
            return _FinishedJob(error)
        return _FinishedJob(PrimitiveResult(results, {"version": 2}))


@with_options
class Estimator(_Primitive, BaseEstimatorV2):  # type: ignore[misc]
    """A stand-in for `StatevectorEstimator`. It plans once for each circuit, whatever values its parameters take.

    Args:
        default_precision: The standard deviation of normal noise that is added to each value; 0 by default.
        seed: An int or a NumPy generator, for that noise. By default, a new one.
        {options}

    >>> from qiskit import QuantumCircuit
    >>> from circuitwidth.primitives import Estimator
    >>> circuit = QuantumCircuit(200)
    >>> _ = circuit.x(0)
    >>> float(Estimator().run([(circuit, "Z" * 200)]).result()[0].data.evs)
    -1.0

    The limits are for each pub. See docs/python.md, "Expectation values".
    """

    def __init__(
        self,
        *,
        default_precision: float = 0.0,
        seed: np.random.Generator | int | None = None,
        method: str = "auto",
        evolution: Evolution | None = None,
        time_limit: float | None = 600,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
        executor: "Executor | None" = None,
        explain: Callable[[str], object] | None = None,
    ) -> None:
        self._default_precision = default_precision
        self._set_up(seed, method, evolution, time_limit, memory_limit, threads, progress, executor, explain)

    @property
    def default_precision(self) -> float:
        return self._default_precision

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> BasePrimitiveJob:
        """The work is done before this returns, so that Ctrl-C stops it. A refusal is raised by the job's `result`.

        Args:
            pubs: Tuples of a circuit, observables, and if needed parameter values and a precision, as in Qiskit.
            precision: For the pubs that have none. By default, the estimator's own.
        """
        precision = self._default_precision if precision is None else precision
        return self._run(self._result, [Pub.of(pub, precision) for pub in pubs])

    def value_and_gradient(
        self, circuit: QuantumCircuit, observable: Any, values: ArrayLike
    ) -> tuple[float, NDArray[np.float64]]:
        """The exact value, and its derivative by each parameter. That is what SciPy's `jac=True` asks for.

        Args:
            circuit: With parameters, which may be shared and stand in expressions and wrapped gates.
            observable: One, in any form that a pub takes.
            values: One for each parameter, in the order of `circuit.parameters`; or a mapping from them.

        >>> from qiskit.circuit import Parameter, QuantumCircuit
        >>> from circuitwidth.primitives import Estimator
        >>> circuit = QuantumCircuit(1)
        >>> _ = circuit.ry(2 * Parameter("x"), 0)
        >>> value, gradient = Estimator().value_and_gradient(circuit, "X", [0])
        >>> round(value, 6), gradient.round(6)
        (0.0, array([2.]))
        """
        (row,) = self._gradients(circuit, observable, [values])
        return float(row[0]), row[1:]

    def _gradients(self, circuit: QuantumCircuit, observable: Any, points: Sequence[Any]) -> NDArray[np.float64]:
        with self._lock:
            return self._sweeps.gradients(circuit, *gradient_inputs(circuit, observable, points), self._job(), warn)

    def _result(self, pub: Pub, job: Job, note: Note) -> PubResult:
        if not job.reserve(_BYTES_PER_VALUE * math.prod(pub.shape)):
            raise TooExpensive(f"the {math.prod(pub.shape):,} values of a pub do not fit the limits of {job.limits}")
        values = np.empty(pub.shape)
        for observables, points, indices in pub.blocks():
            values.put(indices, self._sweeps.values(pub.circuit, observables, points, job, note))
        if pub.precision:
            values = np.asarray(np.random.default_rng(self._seed).normal(values, pub.precision))
        data = DataBin(evs=values, stds=np.zeros_like(values), shape=values.shape)
        return PubResult(data, {"target_precision": pub.precision, "circuit_metadata": pub.circuit.metadata})


@dataclass(frozen=True)
class _GradientResult:
    gradients: list[NDArray[np.float64]]
    metadata: list[dict[str, Any]]
    options: Any = None
    precision: float = 0.0


class EstimatorGradient:
    """Exact gradients, in the form that qiskit-algorithms and qiskit-machine-learning call.

    Args:
        estimator: An `Estimator`, whose options and kept circuits it uses. By default, a new one.

    >>> from qiskit.circuit.library import real_amplitudes
    >>> from circuitwidth.primitives import EstimatorGradient
    >>> job = EstimatorGradient().run([real_amplitudes(2, reps=1)], ["IX"], [[0, 0, 0, 0]])
    >>> job.result().gradients[0].round(6)
    array([0., 0., 1., 0.])

    See docs/python.md, "Gradients".
    """

    def __init__(self, estimator: Estimator | None = None) -> None:
        if not (estimator is None or isinstance(estimator, Estimator)):
            raise InputError(f"this needs circuitwidth's own Estimator, not {type(estimator).__name__}")
        self._estimator = estimator or Estimator()

    def run(
        self, circuits: Any, observables: Any, parameter_values: Any, parameters: Any = None, **options: Any
    ) -> BasePrimitiveJob:
        """The job's `result()` has `gradients`, with an array for each circuit, or raises a refusal.

        Args:
            circuits: A list of circuits, or one.
            observables: One for each circuit.
            parameter_values: For each circuit, a value for each of its parameters.
            parameters: For each circuit, those to differentiate by, or None for all. By default, all.
            **options: Such as a precision. They are ignored, since the gradients are exact.
        """
        circuits = [circuits] if isinstance(circuits, QuantumCircuit) else list(circuits)
        observables = observables if isinstance(observables, (list, tuple, np.ndarray)) else [observables]
        lists = circuits, observables, parameter_values, [None] * len(circuits) if parameters is None else parameters
        if len(set(map(len, lists))) > 1:
            raise InputError("there must be as many observables, points and lists of parameters as circuits")
        result = _GradientResult([], [])
        try:
            for _, alike in groupby(zip(*lists, strict=True), lambda row: (id(row[0]), id(row[1]))):
                (circuit, *_), (observable, *_), points, chosen = zip(*alike, strict=True)
                column_of = {parameter: 1 + place for place, parameter in enumerate(circuit.parameters)}
                for row, own in zip(self._estimator._gradients(circuit, observable, points), chosen, strict=True):
                    result.metadata.append({"parameters": list(column_of if own is None else own)})
                    result.gradients.append(row[_columns_for(result.metadata[-1]["parameters"], column_of)])
        except InputError as error:
            return _FinishedJob(error)
        return _FinishedJob(result)


def _columns_for(parameters: list[Any], column_of: dict[Any, int]) -> list[int]:
    try:
        return [column_of[parameter] for parameter in parameters]
    except KeyError as error:
        raise InputError(f"the circuit has no parameter {quote(str(error.args[0]))}") from None


@with_options
class Sampler(_Primitive, BaseSamplerV2):  # type: ignore[misc]
    """A stand-in for `StatevectorSampler`, which also takes dynamic circuits. It plans once for each circuit.

    Args:
        default_shots: For the pubs that give none; 1,024 by default.
        seed: An int or a NumPy generator. By default, a new one.
        {options}

    >>> from qiskit import QuantumCircuit
    >>> from circuitwidth.primitives import Sampler
    >>> circuit = QuantumCircuit(200)
    >>> _ = circuit.x(0), circuit.measure_all()
    >>> Sampler().run([circuit], shots=10).result()[0].data.meas.get_int_counts()
    {1: 10}

    The limits are for each pub. See docs/python.md, "Samples".
    """

    def __init__(
        self,
        *,
        default_shots: int = 1024,
        seed: np.random.Generator | int | None = None,
        method: str = "auto",
        evolution: Evolution | None = None,
        time_limit: float | None = 600,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
        executor: "Executor | None" = None,
        explain: Callable[[str], object] | None = None,
    ) -> None:
        self._default_shots = checked_shots(default_shots)
        self._set_up(seed, method, evolution, time_limit, memory_limit, threads, progress, executor, explain)

    @property
    def default_shots(self) -> int:
        return self._default_shots

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> BasePrimitiveJob:
        """The work is done before this returns, so that Ctrl-C stops it. A refusal is raised by the job's `result`.

        Args:
            pubs: Circuits, or tuples of a circuit, parameter values and if needed shots, as in Qiskit.
            shots: For the pubs that give none. By default, the sampler's own.
        """
        checked = [SamplerPub.coerce(pub, self._default_shots if shots is None else shots) for pub in pubs]
        return self._run(partial(self._result, np.random.default_rng(self._seed)), checked)

    def _result(self, random: np.random.Generator, pub: SamplerPub, job: Job, note: Note) -> SamplerPubResult:
        circuit, shots = pub.circuit, checked_shots(pub.shots)
        points = pub.parameter_values.as_array(circuit.parameters) if circuit.num_parameters else None
        with self._sweeps.compiled(circuit, shots, job, note) as compiled:
            arrays = ShotArrays(compiled.program.registers, pub.shape, shots, job)
            for number in paced_points(pub.size, job):
                index = tuple(map(int, np.unravel_index(number, pub.shape)))
                seed, point = (
                    Random(int(random.integers(1 << 63))).getrandbits(64),
                    () if points is None else points[index],
                )
                question = SampleQuestion(compiled, arrays.key, shots, seed, point, lists_shots=True)
                arrays.fill(index, self._sweeps.samples(circuit, question, job, note), random)
        data = {name: BitArray(array, len(bits)) for (name, bits), array in arrays.by_register()}
        metadata = {"shots": shots, "circuit_metadata": circuit.metadata}
        return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata)


class _FinishedJob(BasePrimitiveJob):  # type: ignore[misc]
    def __init__(self, outcome: Any) -> None:
        super().__init__(str(uuid.uuid4()))
        self._outcome = outcome

    def result(self) -> Any:
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    def status(self) -> JobStatus:
        return JobStatus.DONE if self.done() else JobStatus.ERROR

    def done(self) -> bool:
        return not isinstance(self._outcome, InputError)

    def running(self) -> bool:
        return False

    def cancelled(self) -> bool:
        return False

    def in_final_state(self) -> bool:
        return True

    def cancel(self) -> bool:
        return False
