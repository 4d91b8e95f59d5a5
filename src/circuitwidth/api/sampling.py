"""Exact samples."""

import os
from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING, Any

from circuitwidth import limits
from circuitwidth.api.docstrings import with_options
from circuitwidth.api.evolution import with_evolution
from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.sources import as_program_on_any_layout, with_bits_followed
from circuitwidth.errors import InputError, Note, ignore_note, located, quote, warn
from circuitwidth.model.program import Evolution, Program
from circuitwidth.model.runs import measured
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.simulation.choosing import Choice
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.questions import SampleQuestion

if TYPE_CHECKING:
    from concurrent.futures import Executor


@with_options
def sample(
    circuit: Any,
    shots: int = 1024,
    seed: int | None = None,
    *,
    method: str = "auto",
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> dict[str, int]:
    """The counts of independent, exact shots, keyed as Qiskit's `get_counts` keys them.

    Args:
        circuit: A `QuantumCircuit`, or the `Path` of a file with one. It may measure, reset, branch and loop. One with
            no measurement ends by measuring qubit i into bit i.
        shots: How often to run it; 1,024 by default.
        seed: It gives the same counts on any number of threads or workers. By default, a new one.
        {options}

    >>> import circuitwidth as cw
    >>> from qiskit import QuantumCircuit
    >>> bell = QuantumCircuit(2)
    >>> _ = bell.h(0), bell.cx(0, 1)
    >>> list(cw.sample(bell, 100, seed=1))
    ['00', '11']

    See docs/methods.md.
    """
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain)
    question = sample_question(circuit, shots, seed, evolution)
    with located(question.circuit.program.source):
        counts = Choice(question, job, method).run()
    assert isinstance(counts, dict)
    return {outcome: counts[outcome] for outcome in sorted(counts)}


def sample_question(
    circuit: Any, shots: int = 1024, seed: int | None = None, evolution: Evolution | None = None
) -> SampleQuestion:
    shots = checked_shots(shots)
    seed = int.from_bytes(os.urandom(8)) if seed is None else whole_number(seed, "the seed", 0)
    with collector_paused():
        program = with_evolution(sampled_program(circuit), evolution)
    if program.parameters:
        cause = f"the parameter {quote(str(program.parameters[0]))} is unbound; give it a value, or use the Sampler"
        raise InputError(cause, source=program.source)
    return SampleQuestion(CompiledCircuit(program), key_of(program), shots, Random(seed).getrandbits(64))


def sampled_program(circuit: Any, note: Note = ignore_note, command: str = "sample") -> Program:
    written = as_program_on_any_layout(circuit)
    program = measured(written) if written.origin is None else _from_qiskit(with_bits_followed(written), note)
    if program.unkept:
        cause, line = program.unkept
        raise InputError(f"{cause}, which `{command}` cannot follow", line, program.source)
    return program


def _from_qiskit(written: Program, note: Note) -> Program:
    from circuitwidth.model.bridge.reading import from_qiskit

    program = measured(written)
    if program is not written:
        note("a circuit has no measurement, so it is taken to end by measuring qubit i into bit i")
        if written.origin.layout:  # measurements would have followed the layout
            from_qiskit(written.origin, warn)
    return program


def checked_shots(shots: Any) -> int:
    count = whole_number(shots, "the number of shots", 1)
    limits.SHOTS.check(count)
    return count


def key_of(program: Program) -> list[int | None]:
    """Bit 0 is last. Spaces separate the registers, if those hold each bit once and in order."""
    if [bit for register in program.registers for bit in register.bits] != list(range(program.bits)):
        return list(reversed(range(program.bits)))
    return [bit for register in program.registers for bit in (None, *register.bits)][:0:-1]
