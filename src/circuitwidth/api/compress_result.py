"""What `compress` returns."""

import json
import os
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from circuitwidth.api.compressed import Compressed
from circuitwidth.api.evolution import KEPT_FORMULA
from circuitwidth.api.outputs import output_kind
from circuitwidth.api.result import answer_to
from circuitwidth.api.sampling import key_of
from circuitwidth.api.sources import as_program
from circuitwidth.compression.counting import two_qubit_gates
from circuitwidth.errors import InputError, located, quote
from circuitwidth.formats.circuits import compressed
from circuitwidth.formats.files import Source, write_whole
from circuitwidth.model.compressed import WireMatch
from circuitwidth.model.opening import has_inexact_formula
from circuitwidth.model.program import Program
from circuitwidth.model.runs import depth_of
from circuitwidth.runtime.job import Job

OUTPUT_KINDS = (".qasm3", ".json")
_FIELDS = ["input_qubits", "width", "lower_bound", "optimal", "rules", "input_depth", "depth"]
_FIELDS += ["input_two_qubit_gates", "two_qubit_gates"]


class CompressResult:
    """A circuit on `width` qubits whose outcomes `decode` to the input's, and a bound on how few are possible."""

    # What `optimal`, the lower bound and an answer of no are about.
    rules = "each non-Clifford rotation is done once, in any order; the Clifford gates are free"

    def __init__(self, found: Compressed, lower_bound: int, at_most: int | None, job: Job) -> None:
        self._found, self._at_most = found, at_most
        given, program = found.given, found.program
        self.input_qubits, self.width = given.qubits, program.qubits
        self.lower_bound = min(lower_bound, self.width)
        self.optimal = self.lower_bound == self.width
        self.outputs = compressed.fields_of(found.outputs, found.match)["outputs"]
        self.input_depth, self.depth = depth_of(given.operations), depth_of(program.operations)
        self.input_two_qubit_gates = two_qubit_gates(given.operations)
        self.two_qubit_gates = two_qubit_gates(program.operations)
        self.seconds, self.interrupted = job.elapsed(), job.interrupted

    @property
    def answer(self) -> bool | None:
        """Whether `at_most` qubits are enough; None if that was not asked or not decided."""
        return answer_to(self._at_most, self.lower_bound, self.width)

    @cached_property
    def notes(self) -> list[str]:
        """Whether this is the circuit of `reuse`, and how evolutions were taken."""
        is_reused = isinstance(self._found.match, WireMatch)
        notes = ["the circuit of `reuse` is the better one here, so this is that, and it needs no decoding"] * is_reused
        return notes + [KEPT_FORMULA] * has_inexact_formula(self._found.given)

    @cached_property
    def circuit(self) -> Any:
        """A `qiskit.QuantumCircuit`, which takes the input's parameters."""
        return self._found.to_qiskit()

    def decode(self, counts: Mapping[Any, Any]) -> dict[str, Any]:
        """From the counts of `circuit` to counts that are keyed as those of the input.

        Args:
            counts: From bit strings with bit 0 last, or from their numbers, to counts or to probabilities.
        """
        masks = [(sum(1 << bit for bit in parity), flip) for parity, flip in self._found.outputs]
        key, decoded = key_of(self._found.given), dict[str, Any]()
        for outcome, count in _items_of(counts):
            number = _number_of(outcome, self._found.program.bits)
            digits = ["01"[((number & mask).bit_count() + flip) & 1] for mask, flip in masks]
            text = "".join([" " if bit is None else digits[bit] for bit in key])
            decoded[text] = decoded.get(text, 0) + count
        return dict(sorted(decoded.items()))

    def to_dict(self) -> dict[str, Any]:
        """The fields of `compress --json`. The circuit is among them, as OpenQASM 3."""
        return self._fields() | {"circuit": self._qasm}

    def save(self, path: Source) -> None:
        """Write to `path` by its extension: `.qasm3` or `.json`. Either is enough to decode and to verify."""
        kind = output_kind(path, OUTPUT_KINDS)
        with located(os.fspath(path)):
            data = self.to_dict()
        version, rest = data["circuit"].split("\n", 1)
        lines = [version, *(f"// {comment}" for comment in compressed.comments(data)), rest]
        write_whole(path, json.dumps(data) + "\n" if kind == ".json" else "\n".join(lines))

    def _fields(self) -> dict[str, Any]:
        data = {"format": compressed.FORMAT, **{name: getattr(self, name) for name in _FIELDS}}
        data["seconds"] = round(self.seconds, 6)
        if self._at_most is not None:
            data |= {"at_most": self._at_most, "answer": self.answer}
        return data | compressed.fields_of(self._found.outputs, self._found.match)

    def _to_verify(self) -> tuple[dict[str, Any], Program]:
        """With the circuit and the outputs as the user has them, who may have changed them."""
        program = as_program(self.circuit) if "circuit" in vars(self) else self._found.program
        return self._fields() | {"outputs": self.outputs}, program

    @cached_property
    def _qasm(self) -> str:
        return self._found.to_qasm()

    def __repr__(self) -> str:
        proved = "proved optimal" if self.optimal else f"at least {self.lower_bound}"
        qubits = f"{self.input_qubits:,} qubits on {self.width:,} ({proved})"
        gates = f"two-qubit gates {self.input_two_qubit_gates:,} to {self.two_qubit_gates:,}"
        return f"<CompressResult: {qubits}, depth {self.input_depth:,} to {self.depth:,}, {gates}>"


def _items_of(counts: Any) -> Any:
    if not isinstance(counts, Mapping):
        raise InputError(f"expected counts, as `get_counts()` gives them, and not {type(counts).__name__}")
    return counts.items()


def _number_of(outcome: Any, bits: int) -> int:
    text = str(outcome).replace(" ", "")
    if isinstance(outcome, str) and len(text) == bits and not text.strip("01"):
        return int(text or "0", 2)
    is_number = re.fullmatch("0x[0-9a-f]+" if isinstance(outcome, str) else "[0-9]+", text)
    if not is_number or int(text, 0) >> bits:
        raise InputError(f"{quote(str(outcome))} is no outcome of the compressed circuit, which has {bits:,} bit(s)")
    return int(text, 0)
