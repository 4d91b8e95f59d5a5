"""What `solve` returns."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from circuitwidth.api.outputs import output_kind
from circuitwidth.draw.quantikz import as_quantikz
from circuitwidth.errors import InputError
from circuitwidth.formats import results
from circuitwidth.formats.circuits.qasm.writing.phases import to_qasm
from circuitwidth.formats.files import PICTURES, Source, write_whole
from circuitwidth.model.circuit import Circuit, realise
from circuitwidth.model.layout import named
from circuitwidth.model.polynomial import Polynomial
from circuitwidth.rewriting.problem import Problem
from circuitwidth.width.solve import Solution

OUTPUT_KINDS = (".qasm", ".qasm3", ".json", *PICTURES, ".tex")


@dataclass(frozen=True, repr=False)
class NarrowCircuit(Circuit):
    """A circuit of H and phase gates. It keeps one amplitude of the input, not its unitary."""

    _comments: Sequence[str] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<circuit with {self.qubits} qubits and {len(self.gates)} gates>"

    def to_qiskit(self) -> Any:
        """The circuit as a `qiskit.QuantumCircuit`."""
        from circuitwidth.model.bridge.gates import to_qiskit

        return to_qiskit(self)

    def to_qasm(self, version: int = 2) -> str:
        """OpenQASM 2 or 3, with the factor and the symbols on each wire in comments."""
        if version not in (2, 3):
            raise InputError(f"the OpenQASM version must be 2 or 3, not {version}")
        return to_qasm(self, version, self._comments)


def answer_to(at_most: int | None, lower_bound: int, width: int) -> bool | None:
    if at_most is None or lower_bound <= at_most < width:
        return None
    return width <= at_most


class Result:
    """The best layout found, with the bounds on the width and what proves them."""

    def __init__(
        self,
        problem: Problem,
        solution: Solution,
        at_most: int | None,
        seconds: float,
        interrupted: bool,
        cluster_error: str | None = None,
    ):
        self._problem = problem
        self._layout, self._proof, self._checkable = solution
        self._at_most = at_most
        self.seconds = seconds
        self.interrupted = interrupted
        self.cluster_error = cluster_error  # why the search ended early, if its cluster was lost

    @property
    def polynomial(self) -> Polynomial:
        """The polynomial that was laid out."""
        return self._problem.polynomial

    @property
    def width(self) -> int:
        return len(self._layout)

    @property
    def lower_bound(self) -> int:
        return self._proof.bound

    @property
    def checkable_lower_bound(self) -> int | None:
        """What the proof file shows; None if none was written."""
        return self._checkable.bound if self._checkable else None

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no circuit with this polynomial has fewer qubits."""
        return self._proof.bound == len(self._layout)

    @property
    def answer(self) -> bool | None:
        """Whether `at_most` qubits are enough; None if that was not asked or not decided."""
        return answer_to(self._at_most, self.lower_bound, self.width)

    @property
    def wires(self) -> list[list[str]]:
        """The symbols on each wire, in time order."""
        return named(self.polynomial.symbols, self._layout)

    @property
    def heads(self) -> list[str]:
        """The first symbol of each wire. For a graph, these are a zero forcing set."""
        return [self.polynomial.symbols[wire[0]] for wire in self._layout]

    @property
    def proof(self) -> dict[str, Any]:
        """What gave the lower bound, with its certificate if it has one."""
        return self._proof.to_dict(self.polynomial.symbols)

    @property
    def input_qubits(self) -> int | None:
        return self._problem.input_qubits

    @property
    def log2_scale(self) -> float | None:
        """The input's amplitude, or a polynomial's gap, is 2^log2_scale * exp(i*phase) * <0|circuit|0>."""
        return self._problem.scale(self.width).log2_magnitude()

    @property
    def phase(self) -> float:
        return self._problem.scale(self.width).phase()

    @cached_property
    def circuit(self) -> NarrowCircuit:
        fields = {"format": results.FORMAT, **self._scale_fields(), "wires": self.wires}
        comments = list(results.comments(fields, of_circuit=self.input_qubits is not None))
        return NarrowCircuit(self.width, realise(self.polynomial, self._layout).gates, None, comments)

    def _scale_fields(self) -> dict[str, Any]:
        simplified = {"simplified": self._problem.simplified} if self._problem.simplified else {}
        rounded = {"below_rounding_error": True} if self.log2_scale is None and self._problem.is_rounded else {}
        return {**simplified, **rounded, "log2_scale": self.log2_scale, "phase": self.phase}

    def to_dict(self) -> dict[str, Any]:
        """The fields of `solve --json`."""
        data = {
            **results.layout_fields(self.wires),
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "proof": self.proof,
            "seconds": round(self.seconds, 6),
        }
        if self._checkable:
            data["checkable_lower_bound"] = self._checkable.bound
        if self.cluster_error:
            data["cluster_error"] = self.cluster_error
        if self._at_most is not None:
            data |= {"at_most": self._at_most, "answer": self.answer}
        if self.input_qubits is not None:
            data["input_qubits"] = self.input_qubits
        if self.input_qubits is not None or self._problem.simplified:
            data |= self._scale_fields()
        return data

    def save(self, path: Source, *, view: str = "both") -> None:
        """Write to `path` by its extension: `.qasm`, `.qasm3`, `.json`, `.svg`, `.png`, `.pdf` or `.tex`.

        The `view` of a picture is "circuit", "graph", or by default "both".
        """
        kind = output_kind(path, OUTPUT_KINDS, view)
        if kind in PICTURES:
            write_whole(path, self._picture(kind[1:], view))
        elif kind == ".tex":
            write_whole(path, as_quantikz(self.circuit, self.wires))
        elif kind == ".json":
            write_whole(path, json.dumps(self.to_dict()) + "\n")
        else:
            write_whole(path, self.circuit.to_qasm(3 if kind == ".qasm3" else 2))

    def _headline(self) -> str:
        proved = "proved optimal" if self.optimal else f"at least {self.lower_bound}"
        return f"width {self.width} ({proved}), {len(self.polynomial.symbols):,} symbols"

    def _picture(self, kind: str, view: str) -> bytes:
        from circuitwidth.draw.figure import render

        return render(self.polynomial, self._layout, self._headline(), kind, view)

    def __repr__(self) -> str:
        return f"<Result: {self._headline()}>"

    def _repr_svg_(self) -> str | None:
        try:
            return self._picture("svg", "both").decode()
        except InputError:  # without Matplotlib, Jupyter shows the repr
            return None
