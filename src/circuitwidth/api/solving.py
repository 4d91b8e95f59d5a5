"""Reading, extracting and solving."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from circuitwidth.api.conversions import hint_for_circuit
from circuitwidth.api.jobs import make_job, whole_number
from circuitwidth.api.methods import METHODS, require_method
from circuitwidth.api.result import Result
from circuitwidth.api.sources import as_circuit, as_value
from circuitwidth.errors import InputError, Note, NotUnitary, ignore_note, located
from circuitwidth.formats import registry
from circuitwidth.formats.files import Source, label, require_apart
from circuitwidth.model import circuit as circuits
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.model.program import Program
from circuitwidth.rewriting.problem import Problem
from circuitwidth.rewriting.simplify import LEVELS
from circuitwidth.runtime.job import Job, Progress
from circuitwidth.width import solve as search

if TYPE_CHECKING:
    from concurrent.futures import Executor

_TRIAL_SHARE = 0.1


def read(
    path: Source, format: str | None = None, *, note: Note = ignore_note, columns: Sequence[str | int] | None = None
) -> Polynomial | Circuit | Program:
    """Read a polynomial, a graph (as its polynomial) or a circuit, which need not be unitary.

    Args:
        path: The file, or "-" for standard input.
        format: Its name, such as "qasm" or "graph6". By default it is detected.
        note: A function that is told how the file was read, where that was a choice. By default, none.
        columns: The two columns of an edge list that hold the ends, as titles or numbers from 1. By default, guessed.

    >>> import circuitwidth as cw, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "f.poly").write_text("a*b + b*c")
    ...     cw.read(f"{folder}/f.poly")
    <Polynomial with 3 symbols and 2 terms>

    See docs/formats.md.
    """
    if (hint := hint_for_circuit(path)) and not (isinstance(path, str) and os.path.exists(path)):
        raise InputError(hint)
    written = registry.read(path, format, note, registry.two_columns(columns))
    try:
        with located(label(path)):
            return as_value(written, note)
    except InputError as error:
        is_from_qiskit = isinstance(written, Program) and written.origin is not None  # so it runs as it is
        if isinstance(error, NotUnitary) or is_from_qiskit:
            return written
        raise


def extract(circuit: Any, *, bare: bool = False) -> Polynomial:
    """The polynomial f of a circuit, with <0|C|0> = gap(f) / 2^((symbols + qubits)/2).

    Args:
        circuit: A unitary `QuantumCircuit`, or the `Path` of a file with one.
        bare: Whether to add an H at both ends of each qubit, as the paper does, which changes the amplitude. By default
            False.

    >>> import circuitwidth as cw, qiskit
    >>> circuit = qiskit.QuantumCircuit(2)
    >>> _ = circuit.h([0, 1]), circuit.cz(0, 1), circuit.t(0), circuit.h([0, 1])
    >>> cw.extract(circuit)
    <Polynomial with 2 symbols and 2 terms>

    See `subsec:extraction` in the paper.
    """
    return circuits.extract(as_circuit(circuit), bare)[0]


def solve(
    source: Any,
    method: str = "auto",
    at_most: int | None = None,
    time_limit: float | None = 60,
    threads: int | None = None,
    seed: int = 0,
    *,
    memory_limit: float | None = None,
    simplify: bool = False,
    progress: Callable[[Progress], object] | None = None,
    explain: Callable[[str], object] | None = None,
    proof: Source | None = None,
    checkpoint: Source | None = None,
    executor: "Executor | None" = None,
) -> Result:
    """The circuit with the fewest qubits that has the source's polynomial. For a graph, its zero forcing number.

    Args:
        source: A `Polynomial`, a graph, an adjacency matrix, a `QuantumCircuit`, a `Path`, or what `read` gave.
        method: "auto", the default; "heuristic", "wavefront" or "sat"; or the paper's "xp" or "fpt".
        at_most: Ask only whether so many qubits are enough. By default, find the fewest.
        time_limit: In seconds; 60 by default, and None for no limit. A limit or Ctrl-C gives the best bounds so far.
        seed: 0 by default. On one thread, a seed gives the same layout.
        simplify: Whether to sum symbols out first, which keeps the gap up to a factor. By default False.
        proof: A file in which to write the proof of the lower bound, for `verify`. By default, none.
        checkpoint: A file in which to save the search, and from which to resume it. By default, none.
        executor: A `concurrent.futures.Executor`, such as Dask's, for the exact search. By default, none.
        threads: By default, one for each core.
        memory_limit: In MB, and for each worker of an executor. By default, half of the machine's memory.
        progress: A function that gets a `Progress` up to ten times a second. By default, none.
        explain: A function such as `print` that gets a line for each step. By default, none.

    >>> import circuitwidth as cw
    >>> result = cw.solve(cw.Polynomial.parse("a*b + b*c + c*d + d*a"))
    >>> result.width, result.optimal
    (2, True)

    See `def:width` in the paper, and docs/mathematics/width.md.
    """
    require_method(method)
    at_most = None if at_most is None else whole_number(at_most, "k", 0)
    job = make_job(time_limit, memory_limit, threads, progress, executor, explain, seed)
    if proof is not None or checkpoint is not None:
        require_apart(input=source if isinstance(source, os.PathLike) else None, checkpoint=checkpoint, proof=proof)
    problem = Problem.of(as_value(source))
    with job.catching_interrupts():
        return solve_problem(problem, job, method, at_most, simplify, proof, checkpoint)


def solve_problem(
    given: Problem,
    job: Job,
    method: str,
    at_most: int | None,
    simplify: bool,
    proof: Source | None = None,
    checkpoint: Source | None = None,
) -> Result:
    """`solve`, once its arguments have been checked."""
    problem = _narrowest_form(given, job) if simplify else given
    arguments = ConnectionGraph.of(problem.polynomial), job, METHODS[method], at_most, problem.known_layout
    if proof is None and checkpoint is None:
        solution = search.solve(*arguments)
    else:
        from circuitwidth.api.keeping import search_keeping

        run = partial(search.solve, *arguments)
        solution = search_keeping(run, given.polynomial, problem.polynomial, job, proof, checkpoint)
    if job.on_progress:
        job.on_progress(Progress(solution.proof.bound, len(solution.layout), job.method, job.elapsed()))
    return Result(problem, solution, at_most, job.elapsed(), job.interrupted, job.failure)


def _narrowest_form(problem: Problem, job: Job) -> Problem:
    """Simplifying can raise the width, so each level, and the input as it is, gets a short trial."""
    best = None
    for level in (*reversed(LEVELS), None):
        if level and job.expired():
            continue
        form = problem.simplify(level) if level else problem
        if form.is_rounded and form.input_qubits is None:  # a polynomial's coefficients are meant exactly
            continue
        trial = job.share(_TRIAL_SHARE)
        layout = search.solve(
            ConnectionGraph.of(form.polynomial), trial, METHODS["heuristic"], known=form.known_layout
        ).layout
        if best is None or len(layout) < len(best.known_layout or ()):
            best = form._replace(known_layout=layout)
        if not layout:
            break
    assert best is not None
    return best
