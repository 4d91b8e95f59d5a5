"""A result of `compress` as users store it: JSON, or comments in its circuit that hold the same fields."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from circuitwidth.errors import InputError
from circuitwidth.formats import results
from circuitwidth.formats.circuits import reused
from circuitwidth.model.compressed import Match, Output, RotationMatch, WireMatch

FORMAT = 1

_HEADING = (
    "Written by circuitwidth compress. Its outcomes decode to those of its input, if it runs without noise.",
    "Output i is the input's bit i: the exclusive or of `flip` and of the bits here that `parity` lists.",
)
_MATCH_FIELDS = "merged", "rotations", "reused"
_FIELD = re.compile(rf"^[ \t]*// *(format|output \d{{1,9}}|{'|'.join(_MATCH_FIELDS)}): *(.*)", flags=re.MULTILINE)


def fields_of(outputs: Sequence[Output], match: Match) -> dict[str, Any]:
    fields: dict[str, Any] = {"outputs": [{"parity": list(parity), "flip": flip} for parity, flip in outputs]}
    if isinstance(match, WireMatch):
        return fields | {
            "reused": {"wires": list(map(list, match.wires)), **reused.regrouping_fields(match.regrouping)}
        }
    return fields | {"merged": list(map(list, match.merged)), "rotations": list(match.rotations)}


def comments(fields: Mapping[str, Any]) -> Iterator[str]:
    yield from _HEADING
    yield f"format: {FORMAT}"
    yield from (f"output {bit}: {json.dumps(output)}" for bit, output in enumerate(fields["outputs"]))
    yield "For `circuitwidth verify`, how the circuit goes with its input:"
    yield from (
        f"{name}: {json.dumps(fields[name], separators=(',', ':'))}" for name in _MATCH_FIELDS if name in fields
    )


def is_compressed(text: str) -> bool:
    return "circuitwidth compress" in text[:1000] or bool(re.search(r"^[ \t]*// *output 0: *{", text, re.MULTILINE))


def parse_comments(text: str) -> dict[str, Any]:
    """The fields of the JSON, with the whole text as the circuit."""
    fields: dict[str, Any] = {}
    for found in _FIELD.finditer(text):
        try:
            if found[1] in fields:
                raise InputError("it is given twice")
            fields[found[1]] = results.parse_json(found[2])
        except InputError as error:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"the comment `{found[1]}` is damaged: {error.cause}", line) from None
    count = sum(name.startswith("output ") for name in fields)
    if not all(f"output {bit}" in fields for bit in range(count)):
        raise InputError("the comments `output` must count from 0, each once")
    return fields | {"outputs": [fields[f"output {bit}"] for bit in range(count)], "circuit": text}


def circuit_of(fields: Mapping[str, Any]) -> str:
    """Its text, if the result is of a format that this version reads."""
    results.require_types(fields, FORMAT)
    if not isinstance(text := fields.get("circuit"), str):
        raise InputError("the result's `circuit` must be its OpenQASM text")
    return text


def outputs_of(entries: Any) -> list[Output]:
    def is_output(entry: Any) -> bool:
        is_whole = isinstance(entry, Mapping) and entry.keys() == set(Output._fields)
        return is_whole and _are_numbers(entry["parity"]) and _are_numbers([entry["flip"]]) and entry["flip"] < 2

    if not (isinstance(entries, (list, tuple)) and all(map(is_output, entries))):
        raise InputError('each of the `outputs` must be like {"parity": [2, 5], "flip": 1}')
    return [Output(**entry) for entry in entries]


def match_of(fields: Mapping[str, Any]) -> Match:
    if isinstance(own := fields.get("reused"), Mapping):
        return WireMatch(reused.numbered_wires(results.validated(own)), reused.regrouping_of(own))
    merged, rotations = fields.get("merged"), fields.get("rotations")
    if not _are_numbers(rotations):
        raise InputError("the result needs `rotations`, a list of numbers; `compress -o` writes it")
    if not (isinstance(merged, (list, tuple)) and all(_are_numbers(pair) and len(pair) == 2 for pair in merged)):
        raise InputError("the result needs `merged`, a list of pairs of numbers; `compress -o` writes it")
    return RotationMatch(merged, rotations or [])


def _are_numbers(items: Any) -> bool:
    return isinstance(items, (list, tuple)) and all(type(item) is int and item >= 0 for item in items)
