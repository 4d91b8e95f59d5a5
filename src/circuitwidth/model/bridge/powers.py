"""Powers of Qiskit gates as OpenQASM 3 defines them: U^k = exp(k log U), with the eigenphases in (-pi, pi]."""

from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, Gate, PowerModifier
from qiskit.circuit.library import GlobalPhaseGate, UnitaryGate
from qiskit.quantum_info import Operator

from circuitwidth import limits
from circuitwidth.errors import NotUnitary, quote

_NEAR_THE_CUT = 1e-12  # an eigenvalue this close to -1 has the phase pi, on whichever side rounding put it
_SAME_MATRIX = 1e-10


def power(gate: Any, exponent: float) -> Any:
    is_whole = exponent == int(exponent)
    scales_its_angle = isinstance(gate, Gate) and type(gate).power is not Gate.power
    if is_whole and scales_its_angle:
        return gate.power(exponent)
    if not gate.num_qubits and isinstance(gate, GlobalPhaseGate):
        return GlobalPhaseGate(exponent * (gate.params[0] if is_whole else _phases(np.asarray(gate))[0, 0]))
    is_unbound = any(getattr(parameter, "parameters", None) for parameter in gate.params)
    if is_whole and (is_unbound or gate.num_qubits > limits.MATRIX_QUBITS.most):
        return AnnotatedOperation(gate, PowerModifier(exponent))
    if is_unbound:
        raise NotUnitary(f"a parameter of {quote(gate.name)} is unbound, so only its whole powers are known")
    limits.MATRIX_QUBITS.check(gate.num_qubits)
    operator = Operator(gate)
    if not scales_its_angle:
        return UnitaryGate(operator.power(exponent, assume_unitary=True), check_input=False)
    # Qiskit scales the angle of a rotation, which is another root once the angle has passed a half turn.
    scaled, principal = gate.power(exponent), operator.power(exponent, assume_unitary=True)
    return scaled if np.abs(Operator(scaled).data - principal.data).max() < _SAME_MATRIX else UnitaryGate(principal)


def _phases(eigenvalues: Any) -> Any:
    return np.angle(eigenvalues * np.exp(-1j * _NEAR_THE_CUT)) + _NEAR_THE_CUT
