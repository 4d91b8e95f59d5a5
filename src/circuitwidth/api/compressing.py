"""A circuit on the fewest qubits whose outcomes decode to the input's."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import Any

from circuitwidth import limits
from circuitwidth.api.compress_result import CompressResult
from circuitwidth.api.compressed import Compressed
from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.reusing import narrowed_by, own_copy, timetable_for
from circuitwidth.api.sampling import sampled_program
from circuitwidth.compression.choosing import fewest_gates, seconds_to_finish
from circuitwidth.compression.counting import two_qubit_gates
from circuitwidth.compression.search import WidthSearch
from circuitwidth.compression.synthesis import Synthesis
from circuitwidth.compression.tracing import InputRotations, rotations_of
from circuitwidth.errors import InputError, located
from circuitwidth.model.compressed import Output, RotationMatch, WireMatch
from circuitwidth.model.program import Program, Register, Standard
from circuitwidth.qubit_reuse.choosing import FEW_ROUNDS, Contest
from circuitwidth.qubit_reuse.variants import variants_of
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job, Progress

_SEARCH_SHARE = 0.85  # of the time; the rest is for the two-qubit gates
_PLAINER_SHARE = 0.4  # of that, to look for a variant that `reuse` need not change so much


def compress(
    circuit: Any,
    at_most: int | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    *,
    threads: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    explain: Callable[[str], object] | None = None,
) -> CompressResult:
    """A new circuit on the fewest qubits found, whose outcomes decode to exactly the input's distribution.

    The Clifford part of the input is done classically. So the new circuit assumes the input |0...0> and no noise,
    may be far deeper, and does not test the original gates on a device.

    Args:
        circuit: A `QuantumCircuit`, or the `Path` of a file with one. It may measure, reset, put gates under
            conditions, and have unbound parameters. One with no measurement ends by measuring qubit i into bit i.
        at_most: Use up to so many qubits, for fewer two-qubit gates. By default, the fewest qubits.
        time_limit: In seconds; 60 by default, and None for no limit. A limit or Ctrl-C gives the best circuit so far.
        seed: For the search; 0 by default.
        threads: By default, one for each core.
        memory_limit: In MB. By default, half of the machine's memory.
        progress: A function that gets a `Progress` up to ten times a second. By default, none.
        explain: A function such as `print` that gets a line for each step. By default, none.

    >>> import circuitwidth as cw, qiskit
    >>> ghz = qiskit.QuantumCircuit(5)
    >>> _ = ghz.ry(1, 0), ghz.cx(0, range(1, 5))
    >>> result = cw.compress(ghz)
    >>> result.width, sorted(result.decode(cw.sample(result.circuit, 100, seed=1)))
    (1, ['00000', '11111'])

    See docs/mathematics/compression.md, also for what `optimal` means.
    """
    at_most = None if at_most is None else whole_number(at_most, "k", 0)
    job = make_job(time_limit, memory_limit, threads, progress, None, explain, seed)
    with limits.nesting(), collector_paused():
        program = own_copy(sampled_program(circuit, command="compress"))
        with located(program.source), _pointing_to_reuse():
            given = rotations_of(program, job.memory)
    with job.catching_interrupts():
        search, contest = _searched(program, given, at_most, job)
        job.method = "synthesis"
        with job.step("synthesis", "of many circuits, the one with the fewest two-qubit gates"), collector_paused():
            synthesis = fewest_gates(given, search.orders(), at_most, job)
        with limits.nesting():
            is_reused = _prefers_reuse(program, contest.upper, synthesis, at_most)
            found = _reused(program, contest, job) if is_reused else _synthesised(program, given, synthesis)
    with limits.nesting(), collector_paused():
        found.check()
        return CompressResult(found, search.lower, at_most, job)


@contextmanager
def _pointing_to_reuse() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.cause = (
            f"`compress` cannot take this circuit: {error.cause}. Try `reuse`, which keeps the gates as they are"
        )
        raise


def _searched(program: Program, given: InputRotations, at_most: int | None, job: Job) -> tuple[WidthSearch, Contest]:
    own = job.share(_SEARCH_SHARE)
    own.explain = job.explain
    search = WidthSearch(given, at_most, own)
    with limits.nesting(), collector_paused():
        variants = variants_of(program, commute=True, feed_forward=False)
        contest = Contest([next(variants)], own.child(), None)

    def bounds() -> tuple[int, int]:
        job.method = own.method if job.method != "synthesis" else job.method
        upper = min(search.upper, max(1, contest.upper))
        return min(search.lower, upper), upper

    job.current_bounds = own.current_bounds = bounds
    search.begin()
    own.deadline -= seconds_to_finish(len(given.circuit), search.upper)
    contest.run(FEW_ROUNDS)
    with limits.nesting(), collector_paused():
        contest.add(takewhile(lambda _: not own.expired(), variants))
    contest.run(FEW_ROUNDS)
    search.run(contest)
    return search, contest


def _prefers_reuse(program: Program, width: int, synthesis: Synthesis, at_most: int | None) -> bool:
    """If it is narrower; or if it fits too, has only standard gates, and has fewer on two qubits."""
    allowed = max(min(width, synthesis.width), at_most or 0)
    if not program.qubits or synthesis.width > allowed or width > allowed:
        return width <= allowed
    is_plain = all(isinstance(operation.gate, Standard) for operation in program.operations)
    return is_plain and two_qubit_gates(program.operations) < synthesis.tableau.two_qubit_gates


def _synthesised(program: Program, given: InputRotations, synthesis: Synthesis) -> Compressed:
    bits = synthesis.bits
    registers = [Register("c", range(bits))]
    written = Program(synthesis.width, synthesis.tableau.operations, 0.0, bits, registers, program.parameters)
    return Compressed(program, written, synthesis.outputs(), RotationMatch(given.merged, synthesis.rotations))


def _reused(program: Program, contest: Contest, job: Job) -> Compressed:
    choice = contest.choice(job.share(_PLAINER_SHARE))
    narrowed = narrowed_by(program, program, choice, timetable_for(choice, None, job))
    outputs = [Output([bit], 0) for bit in range(program.bits)]
    return Compressed(program, narrowed.program, outputs, WireMatch(narrowed.wires, narrowed.regrouping))
