"""The comments that give the wires of a circuit that reuses qubits."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from circuitwidth.errors import InputError

CIRCUIT_FORMAT = 2

_HEADING = "Written by circuitwidth reuse. Each wire carries these input qubits in turn, with a reset between two."
_WIRE = re.compile(r"^[ \t]*// *wire (\d{1,9}): *(.*)", flags=re.MULTILINE)
_FORMAT = re.compile(r"^[ \t]*// *format: *(\d{1,9})", flags=re.MULTILINE)


def comments(wires: Sequence[Sequence[int]]) -> Iterator[str]:
    yield _HEADING
    yield f"format: {CIRCUIT_FORMAT}"
    yield from (f"wire {index}: {json.dumps(wire)}" for index, wire in enumerate(wires))


def is_reused(text: str) -> bool:
    return bool(_WIRE.search(text)) or "circuitwidth reuse" in text[:1000]


def parse_comments(text: str) -> dict[str, Any]:
    stated = _FORMAT.search(text)
    version = int(stated[1]) if stated else 1
    if version > CIRCUIT_FORMAT:
        raise InputError(f"the circuit has format {version}, and this version reads up to {CIRCUIT_FORMAT}; upgrade it")
    found = _WIRE.findall(text)
    try:
        wires = [json.loads(wire) for _, wire in found]
    except (RecursionError, ValueError):
        raise InputError("a comment `wire` is damaged") from None
    if [int(index) for index, _ in found] != list(range(len(found))):
        raise InputError("the comments `wire` must count from 0, each once")
    return {"wires": numbered_wires({"wires": wires}), "depth": None, "circuit_format": version}


def numbered_wires(fields: Mapping[str, Any]) -> list[list[int]]:
    wires = fields["wires"]
    if not all(
        isinstance(wire, list) and all(str(q).isascii() and str(q).isdecimal() and len(str(q)) < 10 for q in wire)
        for wire in wires
    ):
        raise InputError("the wires must be lists of qubit numbers")
    return [list(map(int, wire)) for wire in wires]
