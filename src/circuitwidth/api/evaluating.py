"""Exact gaps and amplitudes."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from circuitwidth.api.amplitudes import amplitudes_of, doubted, time_order
from circuitwidth.api.evolution import checked_evolution, with_evolution
from circuitwidth.api.solving import make_job, whole_number
from circuitwidth.api.sources import as_circuit, as_value, as_written
from circuitwidth.errors import InputError, quote, warn
from circuitwidth.model.circuit import Circuit, extract
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Evolution, Program
from circuitwidth.rewriting.scaled import Amplitude
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.pace import OnFraction
from circuitwidth.simulation.tensor_network.contraction.evaluate import Question, gaps

if TYPE_CHECKING:
    from concurrent.futures import Executor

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
    job = make_job(time_limit, memory_limit, threads)
    job.explain = explain
    with collector_paused():
        value = as_value(source, warn, job)
    question = question_of_gap(value)
    polynomial = question.polynomial
    (result,) = gaps(question, job, progress, executor, partial(time_order, job))
    if all(coefficient == 1 for coefficient in polynomial.terms.values()):
        return result.whole()
    if isinstance(value, Circuit):
        result = doubted(result, value, len(polynomial.symbols) + value.qubits)
    return Amplitude._of(result)


def question_of_gap(value: Polynomial | Circuit) -> Question:
    return Question(value, False) if isinstance(value, Polynomial) else Question(extract(value)[0], True)


def amplitude(
    circuit: Any,
    input: str | int = 0,
    output: str | int = 0,
    *,
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> Amplitude:
    """<output|C|input>, for basis states as ints or as strings of bits with qubit 0 last, as in Qiskit.

    `evolution` says what a `PauliEvolutionGate` is: "exact" for the exponential, or "formula" for the product formula
    that a device runs. Left out, it is exact, with a warning if the two differ. The other arguments are those of `gap`.

    >>> amplitude(Path("examples/toffoli.qc")).real
    1.0

    See docs/mathematics.md, "A circuit and its polynomial".
    """
    (value,) = amplitudes(
        circuit,
        [output],
        input,
        evolution=evolution,
        time_limit=time_limit,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
        executor=executor,
        explain=explain,
    )
    return value


def amplitudes(
    circuit: Any,
    outputs: Iterable[str | int],
    input: str | int = 0,
    *,
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> list[Amplitude]:
    """`amplitude` for each output, from one plan. Outputs share the work on which they agree.

    >>> [value.real for value in amplitudes(Path("examples/toffoli.qc"), [0, 1])]
    [1.0, 0.0]

    See docs/mathematics.md, "Exact gaps and estimates".
    """
    job = make_job(time_limit, memory_limit, threads)
    job.explain = explain
    source, before, states = basis_states(circuit, input, outputs, evolution)
    return list(map(Amplitude._of, amplitudes_of(source, before, states, job, progress, executor)))


def basis_states(
    circuit: Any, input: str | int, outputs: Iterable[str | int], evolution: Evolution | None
) -> tuple[Program | Circuit, int, list[int]]:
    with collector_paused():
        written = as_written(circuit)
    source = _with_evolution(written if isinstance(written, Program) else as_circuit(written), evolution)
    if isinstance(outputs, str) or not isinstance(outputs, Iterable):
        raise InputError("the outputs are a list of basis states, not one")
    outputs = list(outputs)
    before, *states = [_state(state, source.qubits) for state in (input, *outputs)]
    program = source if isinstance(source, Program) else source.program
    if program and program.lists_qubit_0_first:
        if any(isinstance(state, str) and "1" in state for state in (input, *outputs)):
            warn(_QSIM_ORDER)
    return source, before, states


def _with_evolution(source: Program | Circuit, evolution: Evolution | None) -> Program | Circuit:
    """A circuit that `read` has rewritten holds exact evolutions, so for the formulas it is rewritten again."""
    if isinstance(source, Program):
        return with_evolution(source, evolution)
    checked_evolution(evolution)
    program = source.program and with_evolution(source.program, evolution)
    return program if program and program.origin is not None and program.evolution == "formula" else source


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
