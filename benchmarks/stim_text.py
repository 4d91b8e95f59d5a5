"""A Qiskit circuit in Stim's language, with Clifft's additions for gates that are not Clifford gates."""

import math

from qiskit import QuantumCircuit

_NAMES = {"sdg": "S_DAG", "tdg": "T_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG", "measure": "M", "reset": "R"}


def stim_text(circuit: QuantumCircuit) -> str:
    """A condition must be one bit, and have Pauli gates under it."""
    lines, measured = [], {}
    records = 0
    for step in circuit.data:
        qubits = [circuit.find_bit(q).index for q in step.qubits]
        if step.name == "if_else":
            (bit, value), (body,) = step.operation.condition, step.operation.blocks
            assert value and all(part.name in "xyz" for part in body.data), "it takes only Pauli gates under a bit"
            for part in body.data:
                target = qubits[body.find_bit(part.qubits[0]).index]
                lines.append(f"C{part.name.upper()} rec[{measured[bit] - records}] {target}")
        elif step.name != "barrier":
            lines.append(" ".join([_name(step.name, step.params), *map(str, qubits)]))
        if step.name == "measure":
            measured[step.clbits[0]] = records
            records += 1
    return "\n".join(lines)


def _name(name: str, angles: list[float]) -> str:
    if not angles:
        return _NAMES.get(name, name.upper())
    axis, half_turns = name[1:].upper(), angles[0] / math.pi
    if math.isclose(abs(half_turns), 0.5, rel_tol=1e-13):
        return f"SQRT_{axis}" + "_DAG" * (half_turns < 0)
    return f"R_{axis}({half_turns!r})"
