"""RevLib's `.real` format of reversible circuits, with the gates that the Munich Quantum Toolkit adds."""

import math
import re

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.files import content_lines, integers
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.program import AnyGate, Controlled, Defined, Operation, Part, Program, Standard

_GATE = re.compile(r"(0|[a-z]+\+?)(\d{0,9})(?::([-+]?\d{1,30}(?:\.\d{0,30})?(?:e[-+]?\d{1,2})?))?")
_BASES = {
    word: name
    for name, words in {
        "x": "t n c x",
        "swap": "f",
        "sx": "v",
        "sxdg": "v+ vi vp",
        "id": "0 id",
        "h": "h",
        "y": "y",
        "z": "z",
        "s": "s",
        "sdg": "s+ si sp",
        "p": "q",
        "rx": "rx",
        "ry": "ry",
        "rz": "rz",
    }.items()
    for word in words.split()
}
_TOFFOLI, _CNOT = Part(Standard("ccx"), (0, 1, 2)), Part(Standard("cx"), (0, 1))
_PERES = {
    "p": Defined("peres", (), 3, [_TOFFOLI, _CNOT], size=2),
    "pi": Defined("peresdg", (), 3, [_CNOT, _TOFFOLI], size=2),
}
_PERES["p+"] = _PERES["pi"]


def parse_revlib(text: str, note: Note) -> Program:
    rows = ((number, line.partition("#")[0].split()) for number, line in content_lines(text, ("#",)))
    headers: dict[str, tuple[int, list[str]]] = {}
    is_defining = False
    for number, (word, *rest) in rows:
        word = word.lower()
        if word == ".begin":
            break
        if word == ".module":
            raise InputError("modules are not supported; write their gates out", number)
        if not (word.startswith(".") or is_defining):
            raise InputError(f"expected a header or `.begin`, found {quote(word)}", number)
        is_defining = word == ".define" or (is_defining and word != ".enddefine")  # of what a gate costs
        headers[word] = number, rest
    else:
        raise InputError("there is no `.begin` line" if text.strip() else "the file is empty")
    wires = _wires(headers)
    if "1" in (constants := "".join(headers.get(".constants", (0, []))[1])):
        state = "".join("1" if value == "1" else "0" for value in reversed(constants))
        note(
            f"`.constants` is an input state and no gate, so it was not applied; with qubit 0 last it is {quote(state)}"
        )

    operations: list[Operation] = []
    for number, (word, *operands) in rows:
        if word.lower() == ".end":
            if extra := next(rows, None):
                raise InputError("there is more after `.end`", extra[0])
            return Program(len(wires), operations)
        with located(line=number):
            limits.GATES.check(len(operations))
            operations.append(Operation(*_gate(word.lower(), operands, wires), number))
    raise InputError("there is no `.end` line; is the file cut off?")


def _wires(headers: dict[str, tuple[int, list[str]]]) -> dict[str, int]:
    if ".variables" not in headers:
        raise InputError("there is no `.variables` line")
    line, names = headers[".variables"]
    limits.QUBITS.check(len(names), line)
    if len(set(names)) < len(names):
        raise InputError("a variable is listed twice", line)
    count_line, count = headers.get(".numvars", (line, [str(len(names))]))
    if integers(count, count_line) != [len(names)]:
        raise InputError(f"`.numvars` is {quote(' '.join(count))}, but there are {len(names)} variables", count_line)
    return {name: index for index, name in enumerate(names)}


def _gate(word: str, operands: list[str], wires: dict[str, int]) -> tuple[AnyGate, tuple[int, ...]]:
    match = _GATE.fullmatch(word)
    if not match or match[1] not in _BASES | _PERES:
        raise InputError(f"there is no gate {quote(word)} in the RevLib format")
    is_open = [operand not in wires and operand.startswith("-") for operand in operands]
    names = [operand[opened:] for operand, opened in zip(operands, is_open, strict=True)]
    if missing := [name for name in names if name not in wires]:
        raise InputError(f"{quote(missing[0])} is not in the `.variables` line")
    base = _BASES.get(match[1], "")
    angles, targets = SIGNATURES.get(base, (0, 3))
    if bool(angles) != bool(match[3]) or not float(match[3] or 1):
        raise InputError(
            f"{quote(word)}: the gates q, rx, ry and rz, and no others, turn by pi/N, written as in `rz1:4`"
        )
    controls = len(names) - targets
    if controls < 0 or int(match[2] or len(names)) != len(names) or (controls and not base):
        raise InputError(f"{quote(word)} cannot act on {len(names)} lines")
    if len(set(names)) < len(names) or any(is_open[controls:]):
        raise InputError("a line is given twice, or a target is negated")
    limits.DEGREE.check(len(names))
    gate: AnyGate = Standard(base, (math.pi / float(match[3]),) if angles else ()) if base else _PERES[match[1]]
    state = sum(1 << index for index in range(controls) if not is_open[index])
    return Controlled(gate, controls, state) if controls else gate, tuple(wires[name] for name in names)
