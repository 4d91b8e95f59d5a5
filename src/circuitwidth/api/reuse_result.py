"""What `reuse` returns."""

import json
import os
from functools import cached_property
from typing import Any

from circuitwidth import limits
from circuitwidth.api.evolution import KEPT_FORMULA
from circuitwidth.api.narrowed import Narrowed
from circuitwidth.api.outputs import output_kind
from circuitwidth.api.result import answer_to
from circuitwidth.errors import InputError, located
from circuitwidth.formats import results
from circuitwidth.formats.circuits.reused import regrouping_fields
from circuitwidth.formats.files import PICTURES, Source, write_whole
from circuitwidth.model.opening import has_inexact_formula
from circuitwidth.model.runs import depth_of, measured
from circuitwidth.qubit_reuse.choosing import ReuseBounds, width_with_feed_forward
from circuitwidth.qubit_reuse.timetable import Timetable
from circuitwidth.runtime.job import Job

OUTPUT_KINDS = (".qasm", ".qasm3", ".json", *PICTURES)
_MOST_GATES_FOR_A_QUICK_HINT = 20_000  # whether feed-forward would help then shows within a second


class ReuseResult:
    """A circuit with the input's output distribution, on `width` qubits, and a bound on how few are possible."""

    def __init__(self, narrowed: Narrowed, table: Timetable, outcome: ReuseBounds, job: Job) -> None:
        self._narrowed, self._table, self._outcome, self._at_most = narrowed, table, outcome, outcome.rules.at_most
        self._has_time_left = not job.expired()
        self.input_qubits = narrowed.given.qubits
        self.wires = table.wires
        self.width = len(table.wires)
        self.lower_bound = max(outcome.lower, min(1, self.width))
        self.optimal = self.lower_bound == self.width
        self.input_depth, self.depth = depth_of(narrowed.given.operations), depth_of(narrowed.program.operations)
        self.seconds, self.interrupted = job.elapsed(), job.interrupted

    @property
    def answer(self) -> bool | None:
        """Whether `at_most` qubits are enough; None if that was not asked or not decided."""
        return answer_to(self._at_most, self.lower_bound, self.width)

    @property
    def rules(self) -> str:
        """What `optimal`, the lower bound and an answer of no are about."""
        commute, feed_forward, _ = self._outcome.rules
        order = "gates and blocks that share their axes may pass each other" if commute else "gates keep their order"
        return f"{order}; {'with' if feed_forward else 'no'} feed-forward"

    @cached_property
    def notes(self) -> list[str]:
        """How wrapped gates and evolutions were taken, and whether feed-forward saves qubits, which takes a moment."""
        notes = ["wrapped gates were opened, since that saves qubits"] if self._narrowed.regrouping.opened else []
        if has_inexact_formula(self._narrowed.given):
            notes.append(KEPT_FORMULA)
        is_worth_seconds = self._has_time_left and 2 * self.width > self.input_qubits
        is_affordable = is_worth_seconds or len(self._table.operations) <= _MOST_GATES_FOR_A_QUICK_HINT
        if self._outcome.rules.feed_forward or self.width <= 1 or self.answer or self.interrupted or not is_affordable:
            return notes
        with limits.nesting():
            width = width_with_feed_forward(measured(self._narrowed.given), self._outcome)
        if width < self.width:
            qubits = "1 qubit" if width == 1 else f"{width:,} qubits"
            notes.append(f"it fits on {qubits} with --feed-forward, for a device that can act on a measured bit")
        return notes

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
            "rules": self.rules,
            **regrouping_fields(self._narrowed.regrouping),
        }
        return data if self._at_most is None else {**data, "at_most": self._at_most, "answer": self.answer}

    def save(self, path: Source) -> None:
        """Write to `path` by its extension: `.qasm`, `.qasm3`, `.json`, `.svg`, `.png` or `.pdf`."""
        kind = output_kind(path, OUTPUT_KINDS)
        if kind in PICTURES:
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

        return stack([TimelinePanel(self.wires, self._table.spans)], f"{self._headline()}\nRules: {self.rules}", kind)

    def __repr__(self) -> str:
        opened = ", wrapped gates opened" if self._narrowed.regrouping.opened else ""
        return f"<ReuseResult: {self._headline()}{opened}; rules: {self.rules}>"

    def _repr_svg_(self) -> str | None:
        try:
            return self._picture("svg").decode()
        except InputError:  # without Matplotlib, Jupyter shows the repr
            return None
