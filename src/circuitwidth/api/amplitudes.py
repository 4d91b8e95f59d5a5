"""Exact gaps and amplitudes."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from circuitwidth.api.docstrings import with_options
from circuitwidth.api.evolution import checked_evolution, note_exact_evolution, with_evolution
from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.sources import as_circuit, as_written
from circuitwidth.errors import InputError, quote, warn
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Evolution, Program
from circuitwidth.rewriting.scaled import Amplitude
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.questions import AmplitudeQuestion, GapQuestion

if TYPE_CHECKING:
    from concurrent.futures import Executor

_QSIM_ORDER = (
    "strings of bits are read with qubit 0 last, as in Qiskit; qsim's own have qubit 0 first, so reverse those"
)


@with_options
def gap(
    source: Any,
    *,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> int | Amplitude:
    """The sum of exp(i*pi*f(x)) over all x: an exact int if the coefficients are integers, else complex.

    Args:
        source: The polynomial f, or a graph, a `QuantumCircuit` or the `Path` of a file that has one.
        {options}

    >>> import circuitwidth as cw
    >>> cw.gap(cw.Polynomial.parse("a*b*c"))
    6

    See docs/mathematics/tensor-networks.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    return Choice(gap_question(source), job, "auto").run()


@with_options
def amplitude(
    circuit: Any,
    input: str | int = 0,
    output: str | int = 0,
    *,
    method: str = "auto",
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> Amplitude:
    """The amplitude <output|circuit|input>, as a complex number.

    Args:
        circuit: A unitary `QuantumCircuit`, or the `Path` of a file with one. Final measurements are ignored.
        input: A basis state, as an int or as a string of bits with qubit 0 last. By default, all qubits are 0.
        output: Another basis state; by default all 0.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> bell = QuantumCircuit(2)
    >>> _ = bell.h(0), bell.cx(0, 1)
    >>> round(cw.amplitude(bell, output="11").real, 4)
    0.7071

    See docs/methods.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    return Amplitude._of(Choice(amplitude_question(circuit, input, output, evolution), job, method).run()[0])


@with_options
def amplitudes(
    circuit: Any,
    outputs: Iterable[str | int],
    input: str | int = 0,
    *,
    method: str = "auto",
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> list[Amplitude]:
    """The amplitude <output|circuit|input> for each output. They share the work on which they agree.

    Args:
        circuit: A unitary `QuantumCircuit`, or the `Path` of a file with one. Final measurements are ignored.
        outputs: Basis states, as ints or as strings of bits with qubit 0 last.
        input: One more basis state. By default, all qubits are 0.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> bell = QuantumCircuit(2)
    >>> _ = bell.h(0), bell.cx(0, 1)
    >>> [round(value.real, 4) for value in cw.amplitudes(bell, ["00", "01"])]
    [0.7071, 0.0]

    See docs/methods.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    question = amplitudes_question(circuit, outputs, input, evolution)
    return list(map(Amplitude._of, Choice(question, job, method).run())) if question.outputs else []


def gap_question(source: Any) -> GapQuestion:
    with collector_paused():
        written = as_written(source)
    if isinstance(written, Program):
        note_exact_evolution(written, warn)
    return GapQuestion(polynomial=written) if isinstance(written, Polynomial) else GapQuestion(CompiledCircuit(written))


def amplitude_question(
    circuit: Any, input: str | int = 0, output: str | int = 0, evolution: Evolution | None = None
) -> AmplitudeQuestion:
    return amplitudes_question(circuit, [output], input, evolution)


def amplitudes_question(
    circuit: Any, outputs: Iterable[str | int], input: str | int = 0, evolution: Evolution | None = None
) -> AmplitudeQuestion:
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
    return AmplitudeQuestion(CompiledCircuit(source), before, states)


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
