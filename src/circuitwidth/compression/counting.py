"""The two-qubit gates of a program, once each gate is written in CX and single-qubit gates."""

from collections.abc import Iterable

from circuitwidth.gates.table import SIGNATURES
from circuitwidth.model.opening import Opener, without_preparation
from circuitwidth.model.program import (
    BARRIER,
    AnyGate,
    Branch,
    Defined,
    Inverse,
    Loop,
    Operation,
    Power,
    Standard,
    Store,
    inside,
    qubits_of,
)

# Of the common gates, as Qiskit decomposes them. It is asked for the others.
_IN_CX = dict.fromkeys(["cx", "cy", "cz", "ch", "ecr"], 1) | {"swap": 3, "ccx": 6, "ccz": 6}
_IN_CX |= {name: 2 for name, (_, qubits) in SIGNATURES.items() if qubits == 2 and name not in _IN_CX}


def two_qubit_gates(operations: Iterable[Operation]) -> int:
    """Both sides of a branch count, and each turn of a loop."""
    return _GateCounter().in_operations(operations)


class _GateCounter:
    def __init__(self) -> None:
        self._opened = Opener()
        self._known: dict[AnyGate, int] = {}

    def in_operations(self, operations: Iterable[Operation]) -> int:
        count = 0
        for operation in operations:
            gate = operation.gate
            if len(operation.qubits) < 2 or isinstance(gate, Store):
                continue
            if isinstance(gate, (Branch, Loop)):
                count += getattr(gate, "times", 1) * self.in_operations(inside(gate))
            else:
                count += self._in_gate(without_preparation(operation)[-1].gate)  # type: ignore[arg-type]
        return count

    def _in_gate(self, gate: AnyGate) -> int:
        if isinstance(gate, Standard) and (gate is BARRIER or gate.name in _IN_CX):
            return _IN_CX.get(gate.name, 0)
        if gate not in self._known:
            self._known[gate] = self._in_opened(self._opened(gate)) if qubits_of(gate) > 1 else 0
        return self._known[gate]

    def _in_opened(self, gate: AnyGate) -> int:
        if isinstance(gate, Defined):
            return _IN_CX.get(gate.name, 0) * gate.is_standard or sum(self._in_gate(part) for part, _ in gate.body)
        if isinstance(gate, Inverse):
            return self._in_gate(gate.base)
        if isinstance(gate, Power) and gate.exponent == int(gate.exponent):
            return abs(int(gate.exponent)) * self._in_gate(gate.base)
        from qiskit import QuantumCircuit, transpile

        from circuitwidth.model.bridge.gates import QiskitGates

        alone = QuantumCircuit(qubits_of(gate))
        alone.append(QiskitGates()[gate], alone.qubits)
        written = transpile(alone, basis_gates=["cx", "u"], optimization_level=0, qubits_initially_zero=False)
        return int(written.count_ops().get("cx", 0))
