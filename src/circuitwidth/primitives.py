"""Qiskit's primitives, exact and for hundreds of qubits."""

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

from circuitwidth.api.pubs import Pub
from circuitwidth.api.sampling import checked_shots, counts_by_key, sampled_program
from circuitwidth.api.shot_arrays import ShotArrays
from circuitwidth.api.solving import make_budget
from circuitwidth.api.sweeps import Sweeps
from circuitwidth.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Estimator", "Sampler"]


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

    def __init__(
        self,
        *,
        default_precision: float = 0.0,
        seed: np.random.Generator | int | None = None,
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
        self._sweeps, self._lock = Sweeps(), threading.Lock()
        make_budget(*self._limits)  # a bad limit is refused now

    @property
    def default_precision(self) -> float:
        return self._default_precision

    @property
    def seed(self) -> np.random.Generator | int | None:
        return self._seed

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_sweeps", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _sweeps=Sweeps(), _lock=threading.Lock())

    def run(self, pubs: Iterable[Any], *, precision: float | None = None) -> BasePrimitiveJob:
        """The work is done before this returns, so that Ctrl-C stops it. A refusal is raised by the job's `result`."""
        checked = [Pub.of(pub, self._default_precision if precision is None else precision) for pub in pubs]
        try:
            with self._lock:
                return _FinishedJob(PrimitiveResult([self._result(pub) for pub in checked], {"version": 2}))
        except InputError as error:
            return _FinishedJob(error)

    def _result(self, pub: Pub) -> PubResult:
        budget = make_budget(*self._limits)
        budget.explain = self._explain
        values = np.empty(pub.shape)
        for observables, points, places in pub.blocks:
            found = self._sweeps.values(pub.circuit, observables, points, budget, self._progress, self._executor)
            values.put(places, found)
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

    def __init__(
        self,
        *,
        default_shots: int = 1024,
        seed: np.random.Generator | int | None = None,
        time_limit: float | None = 600,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: Callable[[float], object] | None = None,
        executor: "Executor | None" = None,
        explain: Callable[[str], object] | None = None,
    ) -> None:
        self._default_shots, self._seed = checked_shots(default_shots), seed
        self._limits = time_limit, memory_limit, threads
        self._progress, self._executor, self._explain = progress, executor, explain
        make_budget(*self._limits)  # a bad limit is refused now

    @property
    def default_shots(self) -> int:
        return self._default_shots

    @property
    def seed(self) -> np.random.Generator | int | None:
        return self._seed

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> BasePrimitiveJob:
        """The work is done before this returns, so that Ctrl-C stops it. A refusal is raised by the job's `result`."""
        checked = [SamplerPub.coerce(pub, self._default_shots if shots is None else shots) for pub in pubs]
        random = np.random.default_rng(self._seed)
        try:
            return _FinishedJob(PrimitiveResult([self._result(pub, random) for pub in checked], {"version": 2}))
        except InputError as error:
            return _FinishedJob(error)

    def _result(self, pub: SamplerPub, random: np.random.Generator) -> SamplerPubResult:
        budget, shots = make_budget(*self._limits), checked_shots(pub.shots)
        budget.explain = self._explain
        unbound = sampled_program(pub.circuit)
        arrays = ShotArrays(unbound.registers, pub.shape, shots, budget)
        for point, place in enumerate(np.ndindex(pub.shape)):
            program = sampled_program(pub.parameter_values.bind(pub.circuit, place)) if unbound.parameters else unbound
            progress = self._progress and partial(self._report, point, pub.size)
            seed = int(random.integers(1 << 63))
            counts = counts_by_key(program, range(program.bits), shots, seed, budget, progress, self._executor)
            arrays.fill(place, counts, random)
        data = {name: BitArray(array, len(bits)) for (name, bits), array in arrays.of_register}
        metadata = {"shots": shots, "circuit_metadata": pub.circuit.metadata}
        return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata)

    def _report(self, done: int, points: int, fraction: float) -> None:
        if self._progress:
            self._progress((done + fraction) / points)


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
