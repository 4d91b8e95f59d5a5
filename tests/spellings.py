"""Random circuits full of stretches that are one gate in disguise, and the textbook circuits for feed-forward."""

import math

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import synth_qft_full

BASES = {
    "cx": (["cx", "rz", "rx", "ry", "h"], 0),
    "cz": (["cz", "rz", "rx", "h"], 0),
    "native": (["cz", "rz", "sx", "x"], 1),
    "ecr": (["ecr", "rz", "sx", "x"], 1),
    "u": (["cx", "u"], 1),
}


def spelled(circuit, basis):
    gates, level = BASES[basis]
    return transpile(circuit, basis_gates=gates, optimization_level=level, seed_transpiler=0)


def fourier(qubits):
    circuit = QuantumCircuit(qubits)
    for q in range(qubits):
        circuit.u(0.4 + q, 0.9 * q, 0, q)
    circuit.compose(synth_qft_full(qubits), inplace=True)
    circuit.measure_all()
    return circuit


def phase_estimation(digits, phase):
    circuit = QuantumCircuit(digits + 1, digits)
    circuit.x(digits)
    circuit.h(range(digits))
    for q in range(digits):
        circuit.cp(math.tau * (phase * 2**q % 1), q, digits)
    circuit.append(library.QFTGate(digits).inverse(), range(digits))
    circuit.measure(range(digits), range(digits))
    return circuit


class Disguiser:
    def __init__(self, rng, qubits=5, is_dynamic=False, has_parameters=False):
        self.rng, self.qubits, self.is_dynamic = rng, qubits, is_dynamic
        self.parameters = [Parameter("a"), Parameter("b")] * has_parameters

    def angle(self):
        rng = self.rng
        if self.parameters and rng.random() < 0.4:
            return rng.choice(self.parameters) * rng.choice([1, -2, 0.5]) + rng.choice([0, 0.3])
        return rng.choice([rng.uniform(-3, 3)] * 4 + [math.pi / 2, math.pi, -math.pi / 4, 1e-7])

    def gate(self):
        rng, angle = self.rng, self.angle()
        label = "".join(rng.choices("ZZZZXY", k=rng.randint(2, min(4, self.qubits))))
        mostly_diagonal = [library.RZZGate, library.CPhaseGate, library.CRZGate, library.RZGate, library.PhaseGate]
        turning = [library.RXXGate, library.RYYGate, library.CRXGate, library.CRYGate, library.RXGate, library.RYGate]
        fixed = [library.SwapGate, library.CZGate, library.CXGate, library.CCZGate, library.HGate, library.XGate]
        return rng.choice(
            [
                *[rng.choice(mostly_diagonal)(angle)] * 4,
                rng.choice(turning)(angle),
                *[rng.choice([*fixed, library.CHGate, library.CCXGate, library.iSwapGate])()] * 2,
                library.PauliEvolutionGate(SparsePauliOp(label), angle),
            ]
        )

    def stretch(self, gates, depth):
        """Some gates, as they are, spelled out, in a frame, or wrapped."""
        rng, part = self.rng, QuantumCircuit(self.qubits)
        for _ in range(gates):
            gate = self.gate()
            part.append(gate, rng.sample(range(self.qubits), gate.num_qubits))
        kind = rng.random()
        if kind < 0.55:
            return spelled(part, rng.choice(list(BASES)))
        whole = QuantumCircuit(self.qubits)
        if kind < 0.65:
            frame, q = library.UGate(*(rng.uniform(0, 3) for _ in range(3))), rng.randrange(self.qubits)
            whole.append(frame, [q])
            whole.compose(part, inplace=True)
            whole.append(frame.inverse(), [q])
        elif kind < 0.8 and depth:
            part.compose(self.stretch(2, depth - 1), inplace=True)
            wrapped = part.to_gate()
            whole.append(wrapped.inverse(annotated=True) if kind < 0.68 else wrapped, whole.qubits)
        else:
            return part
        return whole

    def build(self, stretches):
        rng, circuit = self.rng, QuantumCircuit(self.qubits, self.qubits)
        for q in range(self.qubits):
            circuit.u(rng.uniform(0.5, 2), rng.uniform(0, 3), 0, q)
        for _ in range(stretches):
            if self.is_dynamic and rng.random() < 0.5:
                self.add_dynamic(circuit)
            circuit.compose(self.stretch(rng.randint(1, 3), 2), inplace=True)
            if rng.random() < 0.4:
                circuit.h(rng.randrange(self.qubits))
        measured = rng.sample(range(self.qubits), rng.randint(self.qubits - 2, self.qubits))
        for q in measured:
            if rng.random() < 0.4:
                circuit.h(q)
        circuit.measure(measured, rng.sample(range(self.qubits), len(measured)))
        return circuit

    def add_dynamic(self, circuit):
        rng, kind = self.rng, self.rng.random()
        q, bit = rng.randrange(self.qubits), rng.randrange(2)
        if kind < 0.35:
            circuit.measure(q, bit)
        elif kind < 0.5:
            circuit.reset(q)
        else:
            with circuit.if_test((circuit.clbits[bit], rng.randrange(2))):
                for gate in [self.gate() for _ in range(rng.randint(1, 2))]:
                    circuit.append(gate, rng.sample(range(self.qubits), gate.num_qubits))
                if kind < 0.6:
                    circuit.measure(q, rng.randrange(2))
