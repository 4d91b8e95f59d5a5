"""The text of Google's random circuits and of qsim: the number of qubits, then a cycle and a gate on each line.

The gates have qsim's matrices, in which `x_1_2`, `y_1_2` and `hz_1_2` square to X, Y and (X + Y)/sqrt(2) exactly.
"""

import math
from collections.abc import Callable
from itertools import takewhile

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.files import content_lines, integers
from circuitwidth.model.program import MEASURE, AnyGate, Defined, Operation, Part, Program, Register, Standard, closed

_QUARTER = math.pi / 2


def _root(name: str, axis: float) -> Defined:
    return Defined(name, (), 1, [Part(Standard("u", (_QUARTER, axis - _QUARTER, _QUARTER - axis)), (0,))], _QUARTER / 2)


def _fsim(theta: float, phi: float) -> Defined:
    body = [Standard("xx_plus_yy", (2 * theta, 0.0)), Standard("cp", (-phi,))]
    return Defined("fsim", (theta, phi), 2, [Part(gate, (0, 1)) for gate in body], size=2)


_FIXED: dict[str, tuple[int, AnyGate]] = {
    **{name: (1, Standard(name)) for name in ("h", "s", "t", "x", "y", "z")},
    "id1": (1, Standard("id")),
    "x_1_2": (1, Standard("sx")),
    "y_1_2": (1, _root("y_1_2", _QUARTER)),
    "hz_1_2": (1, _root("hz_1_2", _QUARTER / 2)),
    "id2": (2, Defined("id2", (), 2, [])),
    **{
        name: (2, Standard(ours))
        for name, ours in {"cz": "cz", "cx": "cx", "cnot": "cx", "sw": "swap", "is": "iswap"}.items()
    },
}
# By their numbers of qubits and of angles.
_TURNING: dict[str, tuple[int, int, Callable[..., AnyGate]]] = {
    "p": (0, 1, lambda phi: Standard("global_phase", (phi,))),
    "rx": (1, 1, lambda phi: Standard("rx", (phi,))),
    "ry": (1, 1, lambda phi: Standard("ry", (phi,))),
    "rz": (1, 1, lambda phi: Standard("rz", (phi,))),
    "rxy": (1, 2, lambda axis, phi: Standard("r", (phi, axis))),
    "cp": (2, 1, lambda phi: Standard("cp", (-phi,))),
    "fs": (2, 2, _fsim),
}


def parse_qsim(text: str, note: Note) -> Program:
    rows = ((number, line.partition("#")[0].lower().split()) for number, line in content_lines(text, ("#",)))
    number, header = next(rows, (0, []))
    if len(header) != 1:
        raise InputError(
            "expected the number of qubits alone on the first line" if number else "the file is empty", number
        )
    (size,) = integers(header, number)
    if size < 0:
        raise InputError("the number of qubits is negative", number)
    limits.QUBITS.check(size, number)
    operations: list[Operation] = []
    cycle_of = [0] * size
    bits = 0
    for number, fields in rows:
        with located(line=number):
            (cycle,) = integers(fields[:1], number)
            gate, qubits = _gate(fields[1:], number)
            if len(set(qubits)) < len(qubits) or not all(0 <= q < size for q in qubits):
                raise InputError(f"the qubits must be different ones from 0 to {size - 1}")
            for q in qubits:
                if cycle < cycle_of[q]:
                    raise InputError(f"cycle {cycle} comes after cycle {cycle_of[q]} on qubit {q}")
                cycle_of[q] = cycle
            limits.GATES.check(len(operations))
        if gate is MEASURE:
            operations += [Operation(gate, (q,), number, (bit,)) for bit, q in enumerate(qubits, bits)]
            bits += len(qubits)
        else:
            operations.append(Operation(gate, tuple(qubits), number))
    registers = [Register("c", range(bits))] if bits else []
    return Program(size, operations, bits=bits, registers=registers, lists_qubit_0_first=True)


def _gate(fields: list[str], line: int) -> tuple[AnyGate, list[int]]:
    controls: list[int] = []
    if fields[:1] == ["c"]:
        controls = integers(list(takewhile(str.isdecimal, fields[1:])), line)
        limits.DEGREE.check(len(controls))
        fields = fields[1 + len(controls) :]
    name, *rest = fields or [""]
    if name == "m" and not controls:
        return MEASURE, integers(rest, line)
    if name not in _FIXED and name not in _TURNING:
        raise InputError(f"there is no gate {quote(name)} in qsim's format")
    qubits, count = (_FIXED[name][0], 0) if name in _FIXED else _TURNING[name][:2]
    try:
        angles = [float(field) for field in rest[qubits:]]
    except ValueError:
        angles = [math.nan]
    if len(rest) != qubits + count or not all(map(math.isfinite, angles)):
        raise InputError(f"{quote(name)} takes {qubits} qubits and {count} angles")
    gate = _FIXED[name][1] if name in _FIXED else _TURNING[name][2](*angles)
    return closed(gate, len(controls)), controls + integers(rest[:qubits], line)
