"""The `.qc` format of reversible and Clifford+T benchmarks."""

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.files import content_lines
from circuitwidth.model.program import Operation, Program, Reversible

_PHASES = {"z": "z", "zd": "z", "s": "s", "p": "s", "s*": "sdg", "p*": "sdg", "t": "t", "t*": "tdg"}
_GATES = {**_PHASES, "h": "h", "x": "x", "tof": "x", "cnot": "x", "y": "y", "swap": "swap"}


def parse_qc(text: str, note: Note) -> Program:
    rows = (
        (number, fields)
        for number, line in content_lines(text, ("#",))
        if (fields := line.partition("#")[0].replace(",", " ").replace(";", " ").split())
    )
    wires: dict[str, int] = {}
    for number, (word, *rest) in rows:
        if word.lower() == "begin":
            if rest:
                raise InputError("subcircuits are not supported; write their gates out", number)
            break
        if word.lower() == ".v":
            for name in rest:
                if name in wires:
                    raise InputError(f"the wire {quote(name)} is listed twice", number)
                wires[name] = len(wires)
        elif not word.startswith("."):
            raise InputError(f"expected `.v` or `BEGIN`, found {quote(word)}", number)
    else:
        raise InputError("there is no `BEGIN` line" if text.strip() else "the file is empty")

    limits.QUBITS.check(len(wires))
    operations: list[Operation] = []
    for number, (word, *operands) in rows:
        name = word.lower()
        if name == "end":
            if extra := next(rows, None):
                raise InputError("there is more after `END`", extra[0])
            return Program(len(wires), operations)
        try:
            qubits = [wires[operand] for operand in operands]
        except KeyError as error:
            raise InputError(f"the wire {quote(error.args[0])} is not in the `.v` line", number) from None
        distinct = list(dict.fromkeys(qubits))
        if name not in _PHASES and len(distinct) < len(qubits):
            if name == "swap" or qubits.count(qubits[-1]) > 1:
                raise InputError(f"the target of {quote(word)} is also one of its other operands", number)
        if name not in _GATES:
            raise InputError(f"there is no gate {quote(name)} in the .qc format", number)
        if len(distinct) < 1 + (name == "swap"):
            raise InputError(f"{quote(name)} has too few operands", number)
        limits.DEGREE.check(len(distinct), number)
        limits.GATES.check(len(operations), number)
        operations.append(Operation(Reversible(_GATES[name], len(distinct)), tuple(distinct), number))
    raise InputError("there is no `END` line; is the file cut off?")
