"""A statistical test of counts against an exact distribution, and circuits for the tests of state vectors."""

import json
import os
import subprocess
import sys

import numpy as np
from qiskit import QuantumCircuit, qasm2
from scipy.stats import chi2

from dynamic import STANDARD

MANY = 10**10  # shots; they show a probability that is off by 10^-4
_CHANCE_OF_A_FALSE_ALARM = 1e-7
_FEW_EXPECTED = 20


def follows(counts, probabilities):
    """By Pearson's test, with the rare outcomes pooled. An impossible outcome fails at once."""
    found = np.zeros(len(probabilities))
    for key, count in counts.items():
        found[int(key.replace(" ", ""), 2)] += count
    expected = np.array(probabilities) * found.sum()
    if found[expected < 1e-6].any():
        return False
    is_rare = expected < _FEW_EXPECTED
    found, expected = (np.append(column[~is_rare], column[is_rare].sum()) for column in (found, expected))
    statistic = ((found - expected) ** 2 / np.maximum(expected, _FEW_EXPECTED)).sum()
    return chi2.sf(statistic, len(found)) > _CHANCE_OF_A_FALSE_ALARM


def random_circuit(rng, qubits, gates, angles=None):
    circuit, pool = QuantumCircuit(qubits, global_phase=rng.random()), [g for g in STANDARD if g.num_qubits <= qubits]
    for _ in range(gates):
        template = rng.choice(pool)
        values = [rng.choice(angles) if angles else rng.uniform(-3, 3) for _ in template.params]
        circuit.append(template.base_class(*values), rng.sample(range(qubits), template.num_qubits))
    return circuit


def dense_circuit(rng, qubits, layers):
    circuit = QuantumCircuit(qubits)
    for _ in range(layers):
        order = rng.sample(range(qubits), qubits)
        for q in order:
            circuit.u(rng.uniform(0, 3), rng.random(), rng.random(), q)
        for pair in zip(order[::2], order[1::2], strict=False):
            circuit.rzz(rng.random(), *pair) if rng.random() < 0.5 else circuit.cx(*pair)
    return circuit


def with_wide_gates(rng, qubits):
    circuit = dense_circuit(rng, qubits, 2)
    for _ in range(2):
        *controls, target = rng.sample(range(qubits), rng.randint(6, qubits))
        circuit.mcx(controls, target, ctrl_state=rng.getrandbits(len(controls)))
        circuit.mcp(rng.random(), controls, target)
        circuit.compose(dense_circuit(rng, qubits, 1), inplace=True)
    return circuit


def on_both_paths(circuit, folder, script):
    """What a script prints as JSON, with the vector code and with the portable code. The circuit's file is `c`."""
    qasm2.dump(circuit, folder / "circuit.qasm")
    script = f"import circuitwidth as cw, json, pathlib, sys; c = pathlib.Path(sys.argv[1])\n{script}"
    words = [sys.executable, "-c", script, folder / "circuit.qasm"]
    settings = {}, {"CIRCUITWIDTH_PORTABLE": "1"}
    return [json.loads(subprocess.check_output(words, env=os.environ | more)) for more in settings]
