"""Exact gaps and amplitudes."""

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from operator import or_
from typing import TYPE_CHECKING, Any

from circuitwidth.api.solving import make_budget, whole_number
from circuitwidth.api.sources import as_circuit, as_value
from circuitwidth.contraction.evaluate import Question, gaps
from circuitwidth.contraction.pace import OnFraction
from circuitwidth.errors import InputError, ReadingWarning, quote
from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import check
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.terms import TOLERANCE, add_term
from circuitwidth.rewriting.scaled import Amplitude, Scaled
from circuitwidth.runtime.budget import Budget
from circuitwidth.search.auto import heuristic
from circuitwidth.search.solve import solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

_LAYOUT_SECONDS, _LAYOUT_SECONDS_PER_SYMBOL = 0.2, 5e-5  # enough to recover a shuffled circuit
_QSIM_ORDER = (
    "strings of bits are read with qubit 0 last, as in Qiskit; qsim's own have qubit 0 first, so reverse those"
)


def gap(
    source: Any,
    *,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> int | Amplitude:
    """The sum of exp(i*pi*f(x)) over all x: an exact int if the coefficients are integers, else complex.

    A job that cannot finish in time is refused with `InputError`. `progress` gets the fraction done, and `explain`
    the plan. With an executor the slices run there, and the memory limit is for each worker.

    >>> gap(Polynomial.parse("a*b*c"))
    6

    See docs/mathematics.md, "Exact gaps and estimates".
    """
    budget = make_budget(time_limit, memory_limit, threads)
    budget.explain = explain
    value = as_value(source)
    polynomial = value if isinstance(value, Polynomial) else extract(value)[0]
    question = Question(polynomial, isinstance(value, Circuit))
    (result,) = gaps(question, budget, progress, executor, partial(_time_order, budget))
    if all(coefficient == 1 for coefficient in polynomial.terms.values()):
        return result.whole()
    if isinstance(value, Circuit):
        result = _doubted(result, value, len(polynomial.symbols) + value.qubits)
    return Amplitude._of(result)


def amplitude(
    circuit: Any,
    input: str | int = 0,
    output: str | int = 0,
    *,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> Amplitude:
    """<output|C|input>, for basis states as ints or as strings of bits with qubit 0 last, as in Qiskit.

    The other arguments are those of `gap`.

    >>> amplitude(Path("examples/toffoli.qc")).real
    1.0

    See docs/mathematics.md, "A circuit and its polynomial".
    """
    limits: dict[str, Any] = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads}
    return amplitudes(circuit, [output], input, progress=progress, executor=executor, explain=explain, **limits)[0]


def amplitudes(
    circuit: Any,
    outputs: Iterable[str | int],
    input: str | int = 0,
    *,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> list[Amplitude]:
    """`amplitude` for each output, from one plan. What does not depend on the output is computed once.

    >>> [value.real for value in amplitudes(Path("examples/toffoli.qc"), [0, 1])]
    [1.0, 0.0]

    See docs/mathematics.md, "Exact gaps and estimates".
    """
    budget = make_budget(time_limit, memory_limit, threads)
    budget.explain = explain
    value = as_circuit(circuit)
    if isinstance(outputs, str) or not isinstance(outputs, Iterable):
        raise InputError("the outputs are a list of basis states, not one")
    outputs = list(outputs)
    states = [_state(output, value.qubits) for output in outputs]
    if value.program and value.program.lists_qubit_0_first:
        if any(isinstance(state, str) and "1" in state for state in (input, *outputs)):
            warnings.warn(_QSIM_ORDER, ReadingWarning, stacklevel=2)
    if not states:
        return []
    question = _question(value, _state(input, value.qubits), states)
    halves = len(question.polynomial.symbols) - len(question.place_of) + value.qubits
    found = gaps(question, budget, progress, executor, partial(_time_order, budget))
    return [Amplitude._of(_doubted(result.times(Scaled(1, -halves)), value)) for result in found]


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


def _time_order(budget: Budget, polynomial: Polynomial) -> Sequence[int]:
    graph = ConnectionGraph.of(polynomial)
    seconds = min(_LAYOUT_SECONDS + len(graph) * _LAYOUT_SECONDS_PER_SYMBOL, budget.remaining())
    return check(graph, solve(graph, Budget(seconds, budget.memory), heuristic).layout)


def _doubted(value: Scaled, circuit: Circuit, halves: int = 0) -> Scaled:
    """A 0 is not exact once angles were rounded. Each moves an amplitude by no more than it was moved itself."""
    if value.is_zero() and circuit.is_rounded:
        return Scaled(0j, halves, math.pi * TOLERANCE * max(1, len(circuit.gates)) / Amplitude._SAFETY)
    return value


def _state(state: str | int, qubits: int) -> int:
    if isinstance(state, str):
        bits = "".join(state.strip().removeprefix("0b").strip("|>⟩<⟨").replace("_", " ").split())
        if bits != "0" and (len(bits) != qubits or bits.strip("01")):
            raise InputError(f"a basis state is {qubits} bits with qubit 0 last, not {quote(state)}")
        return int(bits or "0", 2)
    number = whole_number(state, "a basis state", 0)
    if number.bit_length() > qubits:
        raise InputError(f"the basis state needs {number.bit_length()} qubits, and the circuit has {qubits}")
    return number


def _ones(state: int) -> list[int]:
    return [q for q, bit in enumerate(reversed(f"{state:b}")) if bit == "1"]
