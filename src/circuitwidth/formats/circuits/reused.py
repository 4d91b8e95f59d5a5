"""The comments that give the wires of a circuit that reuses qubits."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.model.blocks import Regrouping

CIRCUIT_FORMAT = 2

_HEADING = "Written by circuitwidth reuse. Each wire carries these input qubits in turn, with a reset between two."
_WIRE = re.compile(r"^[ \t]*// *wire (\d{1,9}): *(.*)", flags=re.MULTILINE)
_REGROUPING = re.compile(rf"^[ \t]*// *({'|'.join(Regrouping._fields)}): *(.*)", flags=re.MULTILINE)
_MOST_PASSES = 1000
_FORMAT = re.compile(r"^[ \t]*// *format: *(\d{1,9})", flags=re.MULTILINE)


def comments(wires: Sequence[Sequence[int]], regrouping: Regrouping) -> Iterator[str]:
    yield _HEADING
    yield f"format: {CIRCUIT_FORMAT}"
    yield from (f"wire {index}: {json.dumps(wire)}" for index, wire in enumerate(wires))
    if fields := regrouping_fields(regrouping):
        yield "For `circuitwidth verify`, how the input's gates were grouped:"
        yield from (f"{name}: {json.dumps(value, separators=(',', ':'))}" for name, value in fields.items())


def regrouping_fields(regrouping: Regrouping) -> dict[str, Any]:
    """Only those that say something."""
    return {name: value if value is True else list(value) for name, value in regrouping._asdict().items() if value}


def regrouping_of(fields: Mapping[str, Any]) -> Regrouping:
    regrouping = Regrouping(**{name: fields[name] for name in Regrouping._fields if name in fields})
    opened, blocks, feed_forward, wire_blocks = regrouping
    if not (_is_list_of(opened, int) and len(opened) <= _MOST_PASSES and min(opened, default=2) >= 2):
        raise InputError(f"`opened` must be a list of at most {_MOST_PASSES:,} numbers of qubits, each 2 or more")
    if not isinstance(feed_forward, bool):
        raise InputError("`feed_forward` must be true or false")
    for name, marks, allowed in (("blocks", blocks, ".+sm"), ("wire_blocks", wire_blocks, ".+")):
        if not _is_list_of(marks, str) or any(line.strip(allowed) for line in marks):
            raise InputError(f"`{name}` must be a list of strings of the marks {' '.join(allowed)}")
    return regrouping


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, (list, tuple)) and all(type(item) is kind for item in value)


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
        regrouping = {name: json.loads(value) for name, value in _REGROUPING.findall(text)}
    except (RecursionError, ValueError):
        raise InputError("a comment on the wires or the blocks is damaged") from None
    if [int(index) for index, _ in found] != list(range(len(found))):
        raise InputError("the comments `wire` must count from 0, each once")
    return {"wires": numbered_wires({"wires": wires}), "depth": None, "circuit_format": version, **regrouping}


def numbered_wires(fields: Mapping[str, Any]) -> list[list[int]]:
    wires = fields["wires"]
    if not all(
        isinstance(wire, list) and all(str(q).isascii() and str(q).isdecimal() and len(str(q)) < 10 for q in wire)
        for wire in wires
    ):
        raise InputError("the wires must be lists of qubit numbers")
    return [list(map(int, wire)) for wire in wires]
