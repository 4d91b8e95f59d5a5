"""A circuit that reuses qubits, as OpenQASM from Qiskit's writers, with its wires in comments."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.formats.results import FORMAT

_HEADING = "Written by circuitwidth reuse. Each wire carries these input qubits in turn, with a reset between two."
_WIRE = re.compile(r"^[ \t]*// *wire (\d{1,9}): *(.*)", flags=re.MULTILINE)


def to_qasm(circuit: Any, wires: Sequence[Sequence[int]], version: int) -> str:
    from qiskit import qasm2, qasm3
    from qiskit.exceptions import QiskitError

    try:
        first, _, rest = (qasm2.dumps(circuit) if version == 2 else qasm3.dumps(circuit)).partition("\n")
    except QiskitError as error:
        advice = "; OpenQASM 3 (.qasm3) can hold more" * (version == 2)
        raise InputError(f"cannot write this circuit as OpenQASM {version}: {error.message}{advice}") from None
    comments = [
        _HEADING,
        f"format: {FORMAT}",
        *(f"wire {index}: {json.dumps(wire)}" for index, wire in enumerate(wires)),
    ]
    return "\n".join([first, *(f"// {comment}" for comment in comments), rest.rstrip("\n"), ""])


def is_reused(text: str) -> bool:
    return bool(_WIRE.search(text)) or "circuitwidth reuse" in text[:1000]


def parse_wires(text: str) -> list[list[int]]:
    found = _WIRE.findall(text)
    try:
        wires = [json.loads(wire) for _, wire in found]
    except (RecursionError, ValueError):
        raise InputError("a comment `wire` is damaged") from None
    if [int(index) for index, _ in found] != list(range(len(found))):
        raise InputError("the comments `wire` must count from 0, each once")
    return numbered_wires({"wires": wires})


def numbered_wires(fields: Mapping[str, Any]) -> list[list[int]]:
    wires = fields["wires"]
    if not all(
        isinstance(wire, list) and all(str(q).isascii() and str(q).isdecimal() and len(str(q)) < 10 for q in wire)
        for wire in wires
    ):
        raise InputError("the wires must be lists of qubit numbers")
    return [list(map(int, wire)) for wire in wires]
