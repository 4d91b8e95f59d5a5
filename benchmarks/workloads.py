"""The circuits that the benchmark of reuse makes for itself, as OpenQASM 2."""

import math
import random
from itertools import product
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.synthesis import synth_qft_full

from amplitudes_worker import load

LARGE_QUBITS, LARGE_GATES, LARGE_REACH = 1_000, 100_000, 3

_HEAD = 'OPENQASM 2.0; include "qelib1.inc";'
_COUPLER_ORDER = (0, 3, 2, 1, 4, 7, 6, 5)  # odd patterns are vertical, and the rest of the number is their shift


def large_circuit() -> str:
    """Random gates between near neighbours on a ring whose qubits are numbered at random."""
    chance = random.Random(0)
    ring = chance.sample(range(LARGE_QUBITS), LARGE_QUBITS)
    lines = [_HEAD, f"qreg q[{LARGE_QUBITS}];"]
    for _ in range(LARGE_GATES // 2):
        place = chance.randrange(LARGE_QUBITS)
        first, second = ring[place], ring[place - chance.randint(1, LARGE_REACH)]
        lines += [f"cz q[{first}],q[{second}];", f"{chance.choice(['rx', 'ry', 'rz'])}({chance.random()}) q[{first}];"]
    return "\n".join(lines)


def google(side: int, depth: int) -> str:
    """By the rules of the repository sboixo/GRCS for `cz_v2`. No width turns on what is left to chance."""
    chance = random.Random(0)
    lines, latest = [_HEAD, f"qreg q[{side * side}];", "h q;"], ["h"] * side**2
    for cycle in range(depth - 1):
        shift, is_vertical = divmod(_COUPLER_ORDER[cycle % 8], 2)
        following = {"h": "t", "rx(pi/2)": "t", "ry(pi/2)": "t", "t": "", "": ""}
        latest = [chance.choice(["rx(pi/2)", "ry(pi/2)"]) if gate == "cz" else following[gate] for gate in latest]
        for along, across in product(range(side - 1), range(side)):
            if (along + 2 * across) % 4 == shift:
                first, step = (along * side + across, side) if is_vertical else (across * side + along, 1)
                lines.append(f"cz q[{first}],q[{first + step}];")
                latest[first] = latest[first + step] = "cz"
        lines += [f"{gate} q[{q}];" for q, gate in enumerate(latest) if gate not in ("", "cz")]
    return "\n".join([*lines, "h q;"])


def spelled_with_cx(path: Path) -> str:
    return qasm2.dumps(transpile(load(str(path)), basis_gates=["cx", "rz", "rx", "h"], optimization_level=0))


def fourier(qubits: int) -> str:
    circuit = QuantumCircuit(qubits)
    for q in range(qubits):
        circuit.ry(1 + q / 7, q)
    return qasm2.dumps(circuit.compose(synth_qft_full(qubits)))


def phase_estimation(digits: int) -> str:
    circuit = QuantumCircuit(digits + 1, digits)
    circuit.h(range(digits))
    for q in range(digits):
        circuit.cry(math.tau * (2**q / 3 % 1), q, digits)
    circuit.compose(synth_qft_full(digits, inverse=True), range(digits), inplace=True)
    circuit.measure(range(digits), range(digits))
    return qasm2.dumps(circuit)
