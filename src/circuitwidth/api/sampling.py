"""Exact samples."""

import os
from collections.abc import Callable, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from circuitwidth import limits
from circuitwidth.api.evolution import with_evolution
from circuitwidth.api.solving import make_job, whole_number
from circuitwidth.api.sources import as_program_on_any_layout
from circuitwidth.errors import InputError, ignore_note, located, quote, warn
from circuitwidth.model.program import Evolution, Foreign, Program
from circuitwidth.model.runs import measured
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.pace import OnFraction
from circuitwidth.simulation.statevector.samples import counts_of

if TYPE_CHECKING:
    from concurrent.futures import Executor


def sample(
    circuit: Any,
    shots: int = 1024,
    seed: int | None = None,
    *,
    evolution: Evolution | None = None,
    time_limit: float | None = 600,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: OnFraction | None = None,
    executor: "Executor | None" = None,
    explain: Callable[[str], object] | None = None,
) -> dict[str, int]:
    """The counts of independent, exact shots, keyed as Qiskit's `get_counts` keys them.

    The circuit may be dynamic. One with no measurement ends by measuring qubit i into bit i. A seed gives the same
    counts on any number of threads or workers. The other arguments are those of `amplitude`.

    >>> sample(Path("examples/toffoli.qc"), 100)
    {'00000': 100}

    See docs/mathematics.md, "Sampling".
    """
    job = make_job(time_limit, memory_limit, threads)
    job.explain = explain
    shots = checked_shots(shots)
    seed = int.from_bytes(os.urandom(8)) if seed is None else whole_number(seed, "the seed", 0)
    with collector_paused():
        program = with_evolution(sampled_program(circuit), evolution)
    return counts_by_key(program, _key_of(program), shots, seed, job, progress, executor)


def sampled_program(circuit: Any, on_no_measurement: Callable[[], object] = bool) -> Program:
    written = as_program_on_any_layout(circuit)
    if written.origin is None:
        return measured(written)
    from circuitwidth.model.bridge.reading import from_qiskit

    if any(isinstance(operation.gate, Foreign) and operation.writes for operation in written.operations):
        written = from_qiskit(written.origin, ignore_note, simulates=True)
    program = measured(written)
    if program is not written:
        on_no_measurement()
        if written.origin.layout:  # measurements would have followed the layout
            from_qiskit(written.origin, warn)
    return program


def checked_shots(shots: Any) -> int:
    count = whole_number(shots, "the number of shots", 1)
    limits.SHOTS.check(count)
    return count


def counts_by_key(
    program: Program,
    key: Sequence[int | None],
    shots: int,
    seed: int,
    job: Job,
    progress: OnFraction | None,
    executor: "Executor | None",
) -> dict[str, int]:
    with located(program.source), limits.nesting():
        if program.unkept:
            raise InputError(f"{program.unkept.cause}, which `sample` cannot follow", program.unkept.line)
        if program.parameters:
            raise InputError(f"the parameter {quote(str(program.parameters[0]))} is unbound; give it a value first")
        counts = counts_of(program, key, shots, Random(seed).getrandbits(64), job, progress, executor)
    return {outcome: counts[outcome] for outcome in sorted(counts)}


def _key_of(program: Program) -> list[int | None]:
    """Bit 0 is last. Spaces part the registers, if those hold each bit once and in order."""
    if [bit for register in program.registers for bit in register.bits] != list(range(program.bits)):
        return list(reversed(range(program.bits)))
    return [bit for register in program.registers for bit in (None, *register.bits)][:0:-1]
