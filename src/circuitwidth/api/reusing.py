"""Fitting a circuit on fewer qubits by measuring and resetting them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from circuitwidth import limits
from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.narrowed import Narrowed
from circuitwidth.api.reuse_result import ReuseResult
from circuitwidth.api.sources import as_whole_program
from circuitwidth.model.blocks import marks_of, without_blocks
from circuitwidth.model.flow import leaves
from circuitwidth.model.parameters import parameters_in
from circuitwidth.model.program import Program
from circuitwidth.model.runs import measured
from circuitwidth.qubit_reuse.choosing import FEW_ROUNDS, ChosenVariant, Contest, ReuseBounds, Rules
from circuitwidth.qubit_reuse.timetable import Timetable, arrange
from circuitwidth.qubit_reuse.variants import variants_of
from circuitwidth.runtime.collector import collector_paused
from circuitwidth.runtime.job import Job, Progress

_SEARCH_SHARE, _PLAINER_SHARE = 0.85, 0.4  # each of the time that is left; the rest is for the depth


def reuse(
    circuit: Any,
    at_most: int | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    *,
    commute: bool = True,
    feed_forward: bool = False,
    threads: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    explain: Callable[[str], object] | None = None,
) -> ReuseResult:
    """A circuit with the same output distribution, on the fewest qubits that measuring and resetting allow.

    Args:
        circuit: A `QuantumCircuit`, or the `Path` of a file with one. It may be dynamic, and have unbound parameters.
        at_most: Use up to so many qubits, to make the circuit shallow. By default, the fewest.
        time_limit: In seconds; 60 by default, and None for no limit. A limit or Ctrl-C gives the best circuit so far.
        seed: For the search; 0 by default.
        commute: Whether gates that commute may change places. By default True.
        feed_forward: Whether to measure early, and put gates under conditions on the outcome. By default False.
        threads: By default, one for each core.
        memory_limit: In MB. By default, half of the machine's memory.
        progress: A function that gets a `Progress` up to ten times a second. By default, none.
        explain: A function such as `print` that gets a line for each step. By default, none.

    >>> import circuitwidth as cw, qiskit
    >>> chain = qiskit.QuantumCircuit(20)
    >>> _ = chain.h(0), chain.cx(range(19), range(1, 20)), chain.measure_all()
    >>> cw.reuse(chain).circuit.num_qubits
    2

    See docs/mathematics/qubit-reuse.md, also for what `optimal` means.
    """
    at_most = None if at_most is None else whole_number(at_most, "k", 0)
    job = make_job(time_limit, memory_limit, threads, progress, None, explain, seed)
    with limits.nesting(), collector_paused():
        given = own_copy(as_whole_program(circuit))
        program = measured(given)
        variants = variants_of(program, commute, feed_forward)
        as_written = next(variants)
    with job.catching_interrupts():
        for_search = job.share(_SEARCH_SHARE)
        contest = Contest([as_written], for_search, at_most)
        for_search.explain = explain
        job.current_bounds = for_search.current_bounds = lambda: (contest.lower, contest.upper)
        job.method = "search"
        contest.run(FEW_ROUNDS)  # first, since finding blocks takes a while in a large circuit
        with limits.nesting(), collector_paused():
            contest.add(variants)
        contest.run()
        choice = contest.choice(job.share(_PLAINER_SHARE))
        table = timetable_for(choice, at_most, job)
    with limits.nesting(), collector_paused():
        narrowed = narrowed_by(given, program, choice, table)
        narrowed.check()
    outcome = ReuseBounds(Rules(commute, feed_forward, at_most), choice, contest.lower)
    return ReuseResult(narrowed, table, outcome, job)


def timetable_for(choice: ChosenVariant, at_most: int | None, job: Job) -> Timetable:
    runs, wires = choice.variant.runs, max(choice.width, at_most or 0)
    with job.step("depth", "among the orders on so many wires, a shallow one"):
        return arrange(runs, choice.order, min(wires, runs.qubits), wires > choice.width, job)


def narrowed_by(given: Program, program: Program, choice: ChosenVariant, table: Timetable) -> Narrowed:
    regrouping, operations, phase = choice.variant.regrouping, table.operations, program.phase
    if regrouping.blocks:
        regrouping = regrouping._replace(wire_blocks=marks_of(operations, len(table.wires)))
        operations = without_blocks(operations)
    if regrouping.feed_forward and program.origin is None:  # a parameter whose gates have gone keeps its place
        for parameter in {one for leaf in leaves(program.operations) for one in parameters_in(leaf.gate)}:
            phase = phase + 0 * parameter
    narrow = replace(program, qubits=len(table.wires), operations=operations, phase=phase)
    return Narrowed(given, table.wires, regrouping, narrow)


def own_copy(program: Program) -> Program:
    if program.origin is None:
        return program
    from circuitwidth.model.bridge.copying import detached

    return detached(program)
