"""Qiskit's primitives, exact and for hundreds of qubits."""

import math
import threading
import uuid
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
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

from circuitwidth.api.evolution import checked_evolution, with_evolution
from circuitwidth.api.pubs import Pub
from circuitwidth.api.sampling import checked_shots, counts_by_key, sampled_program
from circuitwidth.api.shot_arrays import ShotArrays
from circuitwidth.api.solving import make_job
from circuitwidth.api.sweeps import Sweep, Sweeps, bound_at, report_point
from circuitwidth.errors import InputError, Note, warn
from circuitwidth.model.program import Evolution
from circuitwidth.runtime.pace import TooDear, limits_of, paced_points

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Estimator", "Sampler"]

_BYTES_PER_VALUE = 80  # its result, and the indices that sort the values into blocks
_NO_MEASUREMENT = "a circuit has no measurement, so it is taken to end by measuring qubit i into bit i"


class Estimator(BaseEstimatorV2):  # type: ignore[misc]
    """A stand-in for `StatevectorEstimator`. It plans once for each circuit, whatever values its parameters take.

    A precision above 0 adds normal noise, drawn with the seed. The other arguments are those of `expectation`, and
    the time limit is for each pub.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(200)
    >>> _ = circuit.x(0)
    >>> float(Estimator().run([(circuit, "Z" * 200)]).result()[0].data.evs)
    -1.0

    See docs/python.md, "Expectation values".
    """

    _evolution: Evolution | None = None  # also for one that an earlier release pickled

    def __init__(
        self,
        *,
        default_precision: float = 0.0,
        seed: np.random.Generator | int | None = None,
        evolution: Evolution | None = None,
        time_limit: float | None = 600,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
        executor: "Executor | None" = None,
        explain: Callable[[str], object] | None = None,
    ) -> None:
        self._default_precision, self._seed = default_precision, seed
        self._limits = time_limit, memory_limit, threads
        self._progress, self._executor, self._explain = progress, executor, explain
        self._evolution = checked_evolution(evolution)
        self._sweeps, self._lock = Sweeps(self._evolution), threading.Lock()
        make_job(*self._limits)  # a bad limit is refused now

    @property
    def default_precision(self) -> float:
        return self._default_precision

    @property
    def seed(self) -> np.random.Generator | int | None:
        return self._seed

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_sweeps", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._sweeps, self._lock = Sweeps(self._evolution), threading.Lock()

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> BasePrimitiveJob:
        """The work is done before this returns, so that Ctrl-C stops it. A refusal is raised by the job's `result`."""
        checked = [Pub.of(pub, self._default_precision if precision is None else precision) for pub in pubs]
        with self._lock:
            return _job_of(self._result, checked)

    def _result(self, pub: Pub, note: Note) -> PubResult:
        job = make_job(*self._limits)
        job.explain = self._explain
        if not job.reserve(_BYTES_PER_VALUE * math.prod(pub.shape)):
            raise TooDear(f"the {math.prod(pub.shape):,} values of a pub do not fit the memory; {limits_of(job)}")
        values = np.empty(pub.shape)
        for observables, points, places in pub.blocks():
            sweep = Sweep(pub.circuit, observables, points, self._progress, self._executor, note)
            values.put(places, self._sweeps.values(sweep, job))
        if pub.precision:
            values = np.asarray(np.random.default_rng(self._seed).normal(values, pub.precision))
        data = DataBin(evs=values, stds=np.zeros_like(values), shape=values.shape)
        return PubResult(data, {"target_precision": pub.precision, "circuit_metadata": pub.circuit.metadata})


class Sampler(BaseSamplerV2):  # type: ignore[misc]
    """A stand-in for `StatevectorSampler`, which also takes dynamic circuits.

    The other arguments are those of `sample`, and the time limit is for each pub.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(200)
    >>> _ = circuit.x(0)
    >>> circuit.measure_all()
    >>> Sampler().run([circuit], shots=10).result()[0].data.meas.get_int_counts()
    {1: 10}

    See docs/python.md, "Samples".
    """

    _evolution: Evolution | None = None  # also for one that an earlier release pickled

    def __init__(
        self,
        *,
        default_shots: int = 1024,
        seed: np.random.Generator | int | None = None,
        evolution: Evolution | None = None,
        time_limit: float | None = 600,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
        executor: "Executor | None" = None,
        explain: Callable[[str], object] | None = None,
    ) -> None:
        self._default_shots, self._seed = checked_shots(default_shots), seed
        self._evolution = checked_evolution(evolution)
        self._limits = time_limit, memory_limit, threads
        self._progress, self._executor, self._explain = progress, executor, explain
        make_job(*self._limits)  # a bad limit is refused now

    @property
    def default_shots(self) -> int:
        return self._default_shots

    @property
    def seed(self) -> np.random.Generator | int | None:
        return self._seed

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> BasePrimitiveJob:
        """The work is done before this returns, so that Ctrl-C stops it. A refusal is raised by the job's `result`."""
        checked = [SamplerPub.coerce(pub, self._default_shots if shots is None else shots) for pub in pubs]
        return _job_of(partial(self._result, np.random.default_rng(self._seed)), checked)

    def _result(self, random: np.random.Generator, pub: SamplerPub, note: Note) -> SamplerPubResult:
        job, shots = make_job(*self._limits), checked_shots(pub.shots)
        job.explain = self._explain
        unbound = sampled_program(pub.circuit, partial(note, _NO_MEASUREMENT))
        points = pub.parameter_values.as_array(pub.circuit.parameters) if unbound.parameters else None
        arrays = ShotArrays(unbound.registers, pub.shape, shots, job)
        for point in paced_points(pub.size, job):
            place = tuple(map(int, np.unravel_index(point, pub.shape)))
            program = unbound if points is None else sampled_program(bound_at(pub.circuit, points[place]))
            program = with_evolution(program, self._evolution, note)
            progress = self._progress and partial(report_point, self._progress, point, pub.size)
            seed = int(random.integers(1 << 63))
            counts = counts_by_key(program, range(program.bits), shots, seed, job, progress, self._executor)
            arrays.fill(place, counts, random)
        data = {name: BitArray(array, len(bits)) for (name, bits), array in arrays.of_register}
        metadata = {"shots": shots, "circuit_metadata": pub.circuit.metadata}
        return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata)


def _job_of(result_of: Callable[[Any, Note], PubResult], pubs: list[Any]) -> "_FinishedJob":
    """Each note is one warning, however many pubs and points it is for."""
    notes: set[str] = set()

    def note(message: str) -> None:
        if message not in notes:
            notes.add(message)
            warn(message)

    try:
        return _FinishedJob(PrimitiveResult([result_of(pub, note) for pub in pubs], {"version": 2}))
    except InputError as error:
        return _FinishedJob(error)


class _FinishedJob(BasePrimitiveJob):  # type: ignore[misc]
    def __init__(self, outcome: PrimitiveResult | InputError) -> None:
        super().__init__(str(uuid.uuid4()))
        self._outcome = outcome

    def result(self) -> PrimitiveResult:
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
