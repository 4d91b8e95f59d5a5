"""The gap estimated by sampling the narrow circuit."""

import math
from dataclasses import dataclass, field
from typing import Any

from circuitwidth.api.jobs import memory_bytes, whole_number
from circuitwidth.api.result import NarrowCircuit
from circuitwidth.api.solving import solve
from circuitwidth.api.sources import as_value
from circuitwidth.errors import InputError
from circuitwidth.formats.circuits.qasm.writing.phases import to_qasm
from circuitwidth.limits import Limit
from circuitwidth.model.circuit import Circuit, Gate, extract
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import from_angle, reduced
from circuitwidth.rewriting.hadamard_test import hadamard_test, log2_shots_on_more_qubits, mean_and_error, sample_zeros
from circuitwidth.rewriting.scaled import Scaled, finite

_SIMULATED_SHOTS = Limit(10_000_000, "shots on the state-vector sampler")
_SAMPLER_BYTES_PER_ENTRY = 400  # it keeps a string for every basis state


@dataclass(frozen=True)
class Estimate:
    """The real part of the gap, which lies within `error` of `estimate` with 95% confidence.

    Both are 2^log2_scale times their scaled forms, which never overflow.
    """

    scaled_estimate: float
    scaled_error: float
    log2_scale: float
    qubits: int
    shots: int
    symbols: int
    log2_shots_on_n_qubits: float  # for the same error with a qubit for each symbol
    log2_amplitude_scale: float | None  # for a circuit: from the scaled forms to its amplitude
    circuit: NarrowCircuit = field(repr=False)  # the Hadamard test; qubit 0 is the one to measure

    @property
    def estimate(self) -> float:
        return _times_power_of_two(self.scaled_estimate, self.log2_scale)

    @property
    def error(self) -> float:
        return _times_power_of_two(self.scaled_error, self.log2_scale)

    def to_dict(self) -> dict[str, Any]:
        """The fields of `estimate --json`."""
        data = {"estimate": finite(self.estimate), "error": finite(self.error)}
        data |= {name: value for name, value in vars(self).items() if name != "circuit" and value is not None}
        return data


def _times_power_of_two(number: float, exponent: float) -> float:
    return complex(Scaled(complex(number * 2 ** (exponent % 0.5)), math.floor(2 * exponent))).real


def estimate(
    source: Any,
    shots: int,
    *,
    sampler: Any = None,
    seed: int | None = None,
    simplify: bool = False,
    time_limit: float | None = 10,
    memory_limit: float | None = None,
) -> Estimate:
    """Estimate the gap's real part by the Hadamard test on the narrowest circuit found within the time limit.

    Args:
        source: A `Polynomial`, or anything else that `solve` takes.
        shots: How often to run the test.
        sampler: Any Qiskit `BaseSamplerV2`. By default, its state-vector sampler.
        seed: For that default sampler. By default, a new one.
        simplify: Whether to sum symbols out first, as in `solve`. By default False.
        time_limit: For the search, in seconds; 10 by default, and None for no limit.
        memory_limit: In MB. By default, half of the machine's memory.

    >>> import circuitwidth as cw
    >>> found = cw.estimate(cw.Polynomial.parse("a*b + b*c"), shots=1000, seed=1)
    >>> abs(found.estimate - 4) <= found.error
    True

    See docs/mathematics/tensor-networks.md, "The Hadamard test".
    """
    require_shots(shots, seed, simulated=sampler is None)
    return run_test(prepare_test(source, simplify, time_limit, memory_limit), shots, sampler, seed, memory_limit)


def require_shots(shots: int, seed: int | None, simulated: bool) -> None:
    whole_number(shots, "the number of shots", 1)
    whole_number(seed or 0, "the seed", 0)
    if simulated:
        _SIMULATED_SHOTS.check(shots)


def run_test(test: "HadamardTest", shots: int, sampler: Any, seed: int | None, memory_limit: float | None) -> Estimate:
    if sampler is None:
        needed = math.log2(_SAMPLER_BYTES_PER_ENTRY) + test.circuit.qubits
        if needed > math.log2(memory_bytes(memory_limit)):
            raise InputError(
                f"the test has {test.circuit.qubits} qubits, and simulating it would need 2^{needed:.0f} bytes of "
                "memory; write it out for hardware, or use `gap`"
            )
        from qiskit.primitives import StatevectorSampler

        sampler = StatevectorSampler(seed=seed)
    zeros, shots = sample_zeros(test.circuit, shots, sampler)
    mean, error = mean_and_error(zeros, shots)
    log2_shots = log2_shots_on_more_qubits(mean, error, 2 * (test.symbols - test.log2_scale))
    if test.is_zero:
        mean = error = 0.0
    scales = test.log2_scale, test.circuit.qubits, shots, test.symbols, log2_shots, test.log2_amplitude_scale
    return Estimate(mean, error, *scales, test.circuit)


@dataclass(frozen=True)
class HadamardTest:
    circuit: NarrowCircuit
    symbols: int
    log2_scale: float  # from the mean of the test to the gap
    log2_amplitude_scale: float | None
    is_zero: bool

    def to_qasm(self, version: int) -> str:
        scale = "0" if self.is_zero else f"2^{self.log2_scale}"
        comments = [
            "Written by circuitwidth: a Hadamard test.",
            f"The gap's real part is {scale} * (P(c = 0) - P(c = 1)).",
        ]
        measurement = "creg c[1];\nmeasure q[0] -> c[0];\n" if version == 2 else "bit[1] c;\nc[0] = measure q[0];\n"
        return to_qasm(self.circuit, version, comments) + measurement


def prepare_test(source: Any, simplify: bool, time_limit: float | None, memory_limit: float | None) -> HadamardTest:
    value = as_value(source)
    result = solve(value, time_limit=time_limit, memory_limit=memory_limit, simplify=simplify)
    if result.interrupted:
        raise KeyboardInterrupt
    gates = [*result.circuit.gates, *[Gate((), turn) for turn in [reduced(from_angle(result.phase))] if turn]]
    test = hadamard_test(Circuit(result.width, gates))
    circuit, scale = NarrowCircuit(test.qubits, test.gates), result.log2_scale or 0.0
    if isinstance(value, Polynomial):
        return HadamardTest(circuit, len(value.symbols), scale, None, result.log2_scale is None)
    symbols = len(extract(value)[0].symbols)
    return HadamardTest(circuit, symbols, scale + (symbols + value.qubits) / 2, scale, result.log2_scale is None)
