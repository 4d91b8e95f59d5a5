"""Exact gaps and amplitudes."""

import math
from collections.abc import Sequence
from typing import Any

from circuitwidth.api.solving import make_budget, whole_number
from circuitwidth.api.sources import as_circuit, as_value
from circuitwidth.contraction.evaluate import OnFraction, exact_gap
from circuitwidth.contraction.plans import is_integral
from circuitwidth.errors import InputError, quote
from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import TOLERANCE, add_term
from circuitwidth.rewriting.scaled import Amplitude, Scaled


def gap(
    source: Any,
    *,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
) -> int | Amplitude:
    """The sum of exp(i*pi*f(x)) over all x: an exact int if the coefficients are integers, else complex.

    A job that cannot fit the limits is refused with `InputError`. `progress` gets the fraction done.

    >>> gap(Polynomial.parse("a*b*c"))
    6

    See docs/mathematics.md, "Exact gaps and estimates".
    """
    budget = make_budget(time_limit, memory_limit, threads)
    value = as_value(source)
    polynomial = value if isinstance(value, Polynomial) else extract(value)[0]
    result = exact_gap(polynomial, budget, isinstance(value, Circuit), progress)
    if not is_integral(polynomial):
        halves = len(polynomial.symbols) + value.qubits if isinstance(value, Circuit) else 0
        return Amplitude._of(_doubted(result, value, halves) if isinstance(value, Circuit) else result)
    assert isinstance(result.mantissa, int)
    return result.mantissa << result.halves // 2


def amplitude(
    circuit: Any,
    input: str | int = 0,
    output: str | int = 0,
    *,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
) -> Amplitude:
    """<output|C|input>, for basis states as ints or as strings of bits with qubit 0 last, as in Qiskit.

    >>> amplitude(Path("examples/toffoli.qc")).real
    1.0

    See docs/mathematics.md, "A circuit and its polynomial".
    """
    budget = make_budget(time_limit, memory_limit, threads)
    value = as_circuit(circuit)
    polynomial, layout = extract(value)
    outputs = value.outputs or range(value.qubits)
    # An end gate H turns |1> into a sign on the segment beside it.
    ends = [layout[q][0] for q in _ones(input, value.qubits) if q not in value.cleared] + [
        layout[outputs[q]][-1] for q in _ones(output, value.qubits)
    ]
    terms = dict(polynomial.terms)
    for symbol in ends:
        add_term(terms, (symbol,), 1)
    result = exact_gap(Polynomial(polynomial.symbols, terms), budget, True, progress)
    return Amplitude._of(_doubted(result.times(Scaled(1, -len(polynomial.symbols) - value.qubits)), value))


def _doubted(value: Scaled, circuit: Circuit, halves: int = 0) -> Scaled:
    """A 0 is not exact once angles were rounded. Each moves an amplitude by no more than it was moved itself."""
    if value.is_zero() and circuit.is_rounded:
        return Scaled(0j, halves, math.pi * TOLERANCE * max(1, len(circuit.gates)))
    return value


def _ones(state: str | int, qubits: int) -> Sequence[int]:
    if isinstance(state, str):
        bits = "".join(state.strip().removeprefix("0b").strip("|>⟩<⟨").replace("_", " ").split())
        if bits != "0" and (len(bits) != qubits or bits.strip("01")):
            raise InputError(f"a basis state is {qubits} bits with qubit 0 last, not {quote(state)}")
    else:
        bits = f"{whole_number(state, 'a basis state', 0):b}"
        if state and len(bits) > qubits:
            raise InputError(f"the basis state needs {len(bits)} qubits, and the circuit has {qubits}")
    return [q for q, bit in enumerate(reversed(bits)) if bit == "1"]
