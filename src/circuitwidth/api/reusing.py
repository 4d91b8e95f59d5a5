"""Fitting a circuit on fewer qubits by measuring and resetting them."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from circuitwidth import limits
from circuitwidth.api.narrowed import Narrowed
from circuitwidth.api.solving import make_budget, whole_number
from circuitwidth.api.sources import as_whole_program
from circuitwidth.errors import InputError, located
from circuitwidth.formats import results
from circuitwidth.formats.files import Source, write_whole
from circuitwidth.model.program import Program
from circuitwidth.model.runs import depth_of, measured
from circuitwidth.recycling.cones import groups_of
from circuitwidth.recycling.orders import OrderSearch
from circuitwidth.recycling.timetable import Timetable, arrange
from circuitwidth.rewriting.commuting import runs_of
from circuitwidth.runtime.budget import Budget, Progress

_PICTURES = (".svg", ".png", ".pdf")
_OUTPUTS = (".qasm", ".qasm3", ".json", *_PICTURES)
_SEARCH_SHARE = 0.85  # of the time; the rest is for the depth


def output_kind(path: Source) -> str:
    """The extension of a file that a result can be saved to. Asking first saves a wasted search."""
    kind = os.path.splitext(path)[1].lower()
    if kind not in _OUTPUTS:
        raise InputError(f"the output must end in one of {' '.join(_OUTPUTS)}", source=os.fspath(path))
    if kind in _PICTURES:
        from circuitwidth.draw.figure import require_drawable

        require_drawable("both")
    return kind


class ReuseResult:
    """A circuit with the input's output distribution, on `width` qubits, and a bound on how few are possible."""

    def __init__(self, narrowed: Narrowed, table: Timetable, lower: int, at_most: int | None, budget: Budget) -> None:
        self._narrowed, self._table, self._at_most = narrowed, table, at_most
        self.input_qubits = narrowed.given.qubits
        self.wires = table.wires
        self.width = len(table.wires)
        self.lower_bound = max(lower, min(1, self.width))
        self.optimal = self.lower_bound == self.width
        self.input_depth, self.depth = depth_of(narrowed.given.operations), depth_of(table.operations)
        self.seconds, self.interrupted = budget.elapsed(), budget.interrupted

    @property
    def answer(self) -> bool | None:
        """Whether `at_most` qubits are enough; None if that was not asked or not decided."""
        if self._at_most is None or self.lower_bound <= self._at_most < self.width:
            return None
        return self.width <= self._at_most

    @cached_property
    def circuit(self) -> Any:
        """A `qiskit.QuantumCircuit`, which shares nothing mutable with the input."""
        return self._narrowed.to_qiskit()

    def to_dict(self) -> dict[str, Any]:
        """The fields of `reuse --json`."""
        names = ("input_qubits", "width", "lower_bound", "optimal", "wires", "input_depth", "depth")
        data = {
            "format": results.FORMAT,
            **{name: getattr(self, name) for name in names},
            "seconds": round(self.seconds, 6),
        }
        return data if self._at_most is None else {**data, "at_most": self._at_most, "answer": self.answer}

    def save(self, path: Source) -> None:
        """Write by extension: `.qasm`, `.qasm3`, `.json`, `.svg`, `.png` or `.pdf`."""
        kind = output_kind(path)
        if kind in _PICTURES:
            write_whole(path, self._picture(kind[1:]))
        elif kind == ".json":
            write_whole(path, json.dumps(self.to_dict()) + "\n")
        else:
            with located(os.fspath(path)):
                text = self._narrowed.to_qasm(3 if kind == ".qasm3" else 2)
            write_whole(path, text)

    def _headline(self) -> str:
        proved = "proved optimal" if self.optimal else f"at least {self.lower_bound}"
        return (
            f"{self.input_qubits:,} qubits on {self.width:,} ({proved}), depth {self.input_depth:,} to {self.depth:,}"
        )

    def _picture(self, kind: str) -> bytes:
        from circuitwidth.draw.figure import stack
        from circuitwidth.draw.timeline import TimelinePanel

        return stack([TimelinePanel(self.wires, self._table.spans)], self._headline(), kind)

    def __repr__(self) -> str:
        return f"<ReuseResult: {self._headline()}>"

    def _repr_svg_(self) -> str | None:
        try:
            return self._picture("svg").decode()
        except InputError:  # without Matplotlib, Jupyter shows the repr
            return None


def reuse(
    circuit: Any,
    at_most: int | None = None,
    time_limit: float | None = 60,
    seed: int = 0,
    *,
    commute: bool = True,
    threads: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    explain: Callable[[str], object] | None = None,
) -> ReuseResult:
    """The circuit on the fewest qubits that measuring and resetting allow, or a shallow one on `at_most` qubits.

    It has the same output distribution. `optimal` means over all orders in which only gates that are diagonal in the
    same basis, Z or X, on each qubit that they share have passed each other; with `commute` off, none have.

    >>> result = reuse(Path("examples/qaoa.qasm"))
    >>> result.input_qubits, result.width, result.optimal
    (12, 5, True)

    See docs/mathematics.md, "Qubit reuse".
    """
    at_most = None if at_most is None else whole_number(at_most, "k", 0)
    budget = make_budget(time_limit, memory_limit, threads, seed)
    budget.on_progress, budget.explain = progress, explain
    with limits.nesting():
        given = _own_copy(as_whole_program(circuit))
        program = measured(given)
        runs = runs_of(program, commute)
    with budget.catching_interrupts():
        search = OrderSearch(list(groups_of(runs)), budget.share(_SEARCH_SHARE), at_most)
        search.budget.explain = explain
        budget.current_bounds = search.budget.current_bounds = lambda: (search.lower, search.upper)
        budget.method = "search"
        search.run()
        wires = max(search.upper, at_most or 0)
        with budget.step("depth", "among the orders on so many wires, a shallow one"):
            table = arrange(runs, search.order, min(wires, program.qubits), wires > search.upper, budget)
    narrowed = Narrowed(given, table.wires, replace(program, qubits=len(table.wires), operations=table.operations))
    with limits.nesting():
        narrowed.check()
    return ReuseResult(narrowed, table, search.lower, at_most, budget)


def _own_copy(program: Program) -> Program:
    if program.origin is None:
        return program
    from circuitwidth.model.bridge.copying import detached

    return detached(program)
