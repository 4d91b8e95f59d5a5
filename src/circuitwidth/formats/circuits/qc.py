"""The `.qc` format of reversible and Clifford+T benchmarks."""

from fractions import Fraction

from circuitwidth.errors import InputError, Note, located, quote
from circuitwidth.formats.files import content_lines
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.terms import Coefficient
from circuitwidth.rewriting.controls import control_matrix
from circuitwidth.rewriting.one_qubit import matrix_of
from circuitwidth.rewriting.steps import Builder, Kind, Step, controlled_x, hadamard, phases

_PHASES: dict[str, Coefficient] = {
    "z": 1,
    "zd": 1,
    **dict.fromkeys(["s", "p"], Fraction(1, 2)),
    **dict.fromkeys(["s*", "p*"], Fraction(3, 2)),
    "t": Fraction(1, 4),
    "t*": Fraction(7, 4),
}


def parse_qc(text: str, note: Note) -> Circuit:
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

    builder = Builder(len(wires))
    known: dict[tuple[str, int], list[Step]] = {}
    for number, (word, *operands) in rows:
        name = word.lower()
        if name == "end":
            if extra := next(rows, None):
                raise InputError("there is more after `END`", extra[0])
            return builder.finish()
        try:
            qubits = [wires[operand] for operand in operands]
        except KeyError as error:
            raise InputError(f"the wire {quote(error.args[0])} is not in the `.v` line", number) from None
        distinct = list(dict.fromkeys(qubits))
        if name not in _PHASES and len(distinct) < len(qubits):
            if name == "swap" or qubits.count(qubits[-1]) > 1:
                raise InputError(f"the target of {quote(word)} is also one of its other operands", number)
        if (name, len(distinct)) not in known:
            with located(line=number):
                known[name, len(distinct)] = _steps(name, len(distinct))
        builder.add(known[name, len(distinct)], distinct)
    raise InputError("there is no `END` line; is the file cut off?")


def _steps(name: str, operands: int) -> list[Step]:
    """Operands before the last, or before the last two of a swap, are controls."""
    if name not in (*_PHASES, "h", "x", "y", "tof", "cnot", "swap"):
        raise InputError(f"there is no gate {quote(name)} in the .qc format")
    if operands < 1 + (name == "swap"):
        raise InputError(f"{quote(name)} has too few operands")
    qubits, target = tuple(range(operands)), operands - 1
    if name in _PHASES:
        return phases({qubits: _PHASES[name]})
    if name == "y":
        return [*phases({(target,): Fraction(3, 2)}), *controlled_x(*qubits), *phases({(target,): Fraction(1, 2)})]
    if name == "swap":
        outer = controlled_x(target, target - 1)
        return [*outer, *controlled_x(*qubits), *outer] if operands > 2 else [Step(Kind.SWAP, qubits)]
    if name != "h":
        return controlled_x(*qubits)
    if operands == 1:
        return [Step(Kind.WRITTEN_H, qubits)]
    return control_matrix(matrix_of([hadamard(0)]), target, (1 << target) - 1)
