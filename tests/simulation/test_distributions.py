"""Each method of sampling against exact distributions."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Pauli, Statevector, random_hermitian
from qiskit.synthesis import adder_ripple_c04
from qiskit_aer import AerSimulator
from scipy.linalg import expm
from scipy.stats import binom

import circuitwidth as cw
from circuitwidth.simulation.statevector import assembly
from circuitwidth.simulation.tensor_network import gate_by_gate

from dynamic import Generator, distribution
from observed_cases import qaoa
from sampled import MANY, dense_circuit, follows, random_circuit, with_wide_gates
from spellings import phase_estimation


@pytest.fixture(params=["statevector", "tiles", "tensor_network"])
def method(request, monkeypatch):
    if request.param != "tiles":
        return request.param
    monkeypatch.setattr(assembly, "TILE_POSITIONS", 3)
    monkeypatch.setattr(assembly, "_POSITIONS_IN_EVERY_TILE", 1)
    monkeypatch.setattr(assembly, "_POSITIONS_BEFORE_THE_LANES", 4)
    return "statevector"


def dynamic_circuit(seed, **options):
    rng = random.Random(seed)
    circuit = Generator(rng, exact=True, **options).build(rng.randint(6, 18))
    return circuit.assign_parameters([rng.uniform(-2, 2) for _ in circuit.parameters])


def test_dynamic_circuits(method):
    compared = 0
    for seed in range(30 if method == "tensor_network" else 60):
        circuit = dynamic_circuit(seed, qubits=5 + seed % 3, plain=seed % 4 == 0)
        try:
            counts = cw.sample(circuit, MANY, seed, threads=1, method=method)
        except cw.InputError as error:
            assert method == "tensor_network" and "cannot follow a loop" in str(error)
            continue
        assert follows(counts, distribution(circuit)) and sum(counts.values()) == MANY, seed
        compared += 1
    assert compared > 15


@pytest.mark.parametrize("basis", [None, ["cz", "rz", "sx", "x"]])
def test_unitary_circuits_in_any_spelling(method, basis):
    for seed in range(6 if method == "tensor_network" else 25):
        rng = random.Random(seed)
        angles = [0, math.pi, math.pi / 2, math.pi / 4] if seed % 2 else None
        circuit = random_circuit(
            rng, 5 if method == "tensor_network" else rng.randint(1, 9), rng.randint(1, 20), angles
        )
        spelled = transpile(circuit, basis_gates=basis, optimization_level=1) if basis else circuit
        assert follows(cw.sample(spelled, MANY, seed, method=method), Statevector(circuit).probabilities()), seed


def test_matrices_on_pairs_whether_generic_or_nearly_special():
    rng, circuit = random.Random(0), QuantumCircuit(5)
    for seed, distance in enumerate([1, 1, 1, 1e-2, 1e-5, 1e-7, 1e-10, 0] * 3):
        special = rng.choice([np.eye(4), np.eye(4)[[0, 2, 1, 3]], np.eye(4)[[0, 3, 2, 1]]])
        circuit.unitary(special @ expm(1j * distance * random_hermitian(4, seed=seed).data), rng.sample(range(5), 2))
    assert follows(cw.sample(circuit, 10**15, 1), Statevector(circuit).probabilities())
    assert cw.expectation(circuit, "XYZIX") == pytest.approx(Statevector(circuit).expectation_value(Pauli("XYZIX")))


def test_gates_with_many_controls(method):
    circuit = with_wide_gates(random.Random(1), 8)
    assert follows(cw.sample(circuit, MANY, 1, method=method), Statevector(circuit).probabilities())


def test_a_gate_with_many_controls_under_a_condition_and_in_a_loop():
    circuit = QuantumCircuit(8, 4)
    circuit.ry(2.5, circuit.qubits)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.mcx(list(range(1, 7)), 7)
    with circuit.for_loop(range(5)):
        circuit.mcx(list(range(7)), 7)
        circuit.swap(7, 2)
        circuit.measure(2, 1)
        with circuit.if_test((circuit.clbits[1], 0)):
            circuit.break_loop()
    circuit.measure([7, 3], [2, 3])
    assert follows(cw.sample(circuit, MANY, 1), distribution(circuit))


def test_sums_in_conditions():
    left, right = ClassicalRegister(3), ClassicalRegister(3)
    circuit = QuantumCircuit(QuantumRegister(7), left, right)
    circuit.ry(1.2, range(6))
    circuit.measure(range(6), range(6))
    with circuit.if_test(expr.less(expr.add(left, right), expr.sub(left, 3))):
        circuit.x(6)
    circuit.measure(6, 0)
    assert follows(cw.sample(circuit, MANY, 1), distribution(circuit))


def test_a_state_of_many_chunks():
    circuit = dense_circuit(random.Random(0), 17, 8)
    assert follows(cw.sample(circuit, 10**8, 1), Statevector(circuit).probabilities())


def test_groups_that_wait(monkeypatch):
    monkeypatch.setattr(gate_by_gate, "_MOST_GROUPS", 5)
    circuit = dense_circuit(random.Random(0), 4, 2)
    assert follows(cw.sample(circuit, MANY, 1, method="tensor_network"), Statevector(circuit).probabilities())


def test_the_test_catches_a_planted_bias(method):
    circuit = dense_circuit(random.Random(0), 5, 3)
    exact, biased = Statevector(circuit).probabilities(), circuit.copy()
    biased.ry(1e-3, 2)
    assert follows(cw.sample(circuit, MANY, 1, method=method), exact)
    assert not follows(cw.sample(biased, MANY, 1, method=method), exact)
    assert not follows({"0": 10**6, "1": 1}, [1, 0])


@pytest.mark.parametrize("shots", [3, 65, 300])
def test_counts_vary_between_seeds_as_those_of_independent_shots(shots):
    circuit, found = QuantumCircuit(2), np.zeros(shots + 1)
    circuit.ry(2 * math.asin(math.sqrt(0.3)), 0)
    circuit.h(1)
    circuit.cz(0, 1)
    circuit.h(1)
    for seed in range(1500):
        found[cw.sample(circuit, shots, seed, threads=1).get("11", 0)] += 1
    counts = {f"{ones:b}": times for ones, times in enumerate(found)}
    assert follows(counts, binom.pmf(range(shots + 1), shots, 0.3))
    assert not follows(counts, binom.pmf(range(shots + 1), shots, 0.3 + 0.15 / math.sqrt(shots)))


def test_repeating_until_success_has_no_bound_on_its_turns():
    circuit = QuantumCircuit(2, 2)
    with circuit.while_loop((circuit.clbits[0], 0)):
        circuit.ry(0.2, 0)
        circuit.x(1)
        circuit.measure(0, 0)
    circuit.measure(1, 1)
    odd = 1 / (1 + math.cos(0.1) ** 2)
    assert follows(cw.sample(circuit, MANY, 1), [0, 1 - odd, 0, odd])


def test_a_wide_circuit_has_the_correlations_that_expectation_gives():
    graph, shots = nx.random_regular_graph(3, 60, seed=1), 4000
    circuit, _ = qaoa(graph, [0.9, 0.7])
    counts = cw.sample(circuit, shots, 1)
    for u, v in list(graph.edges)[:30]:
        differing = sum(count for key, count in counts.items() if key[~u] != key[~v])
        chance = cw.expectation(circuit, f"0.5 - 0.5*Z{u}*Z{v}")
        assert follows({"0": shots - differing, "1": differing}, [1 - chance, chance])


def widest(circuit, **options):
    lines = []
    counts = cw.sample(circuit, 5, 0, explain=lines.append, **options)
    return counts, int(lines[0].split()[3])


def test_measuring_early_makes_phase_estimation_narrow():
    counts, width = widest(phase_estimation(30, 123_456_789 / 2**30))
    assert counts == {f"{123_456_789:030b}": 5} and width <= 2


def test_arithmetic_on_basis_states_takes_no_qubit():
    rng, circuit, bits = random.Random(0), QuantumCircuit(80), [1, 0] * 40
    circuit.x(range(0, 80, 2))
    for _ in range(400):
        *controls, target = rng.sample(range(80), rng.choice([2, 3, 3, 8]))
        circuit.mcx(controls, target)
        bits[target] ^= all(bits[q] for q in controls)
    assert widest(circuit) == ({"".join(map(str, bits[::-1])): 5}, 0)


@pytest.mark.parametrize("basis", [None, ["cx", "h", "t", "tdg", "x"], ["cz", "rz", "sx", "x"]])
def test_arithmetic_on_all_inputs_is_logic_on_coins(basis):
    circuit = QuantumCircuit(61)
    circuit.h(range(1, 31))
    circuit.x(range(31, 61, 3))
    circuit.compose(adder_ripple_c04(30, "fixed"), [*range(1, 61), 0], inplace=True)
    circuit = transpile(circuit, basis_gates=basis, optimization_level=0) if basis else circuit
    keys = cw.sample(circuit, 200, 1, method="statevector", time_limit=10)
    assert len(keys) == 200 and {(int(key[:30], 2) - int(key[30:60], 2)) % 2**30 for key in keys} == {2**30 // 7}
    assert widest(circuit, method="statevector")[1] <= (2 if basis else 0)


def reversible_between_others(rng):
    """Idle qubits make logic the quicker way."""
    circuit = QuantumCircuit(45, 6)
    for stretch in range(3):
        for _ in range(rng.randint(0, 12)):
            a, b, c, *others = rng.sample(range(6), 6)
            reversible = [("cx", a, b), ("ccx", a, b, c), ("rccx", a, b, c), ("cswap", a, b, c), ("x", a), ("t", a)]
            reversible += [("cx", a, b), ("cp", 0.3, a, b), ("mcx", [a, b, *others], c), ("cy", a, b)]
            others = [("h", a), ("h", a), ("ry", 0.7, a), ("sx", a), ("csx", a, b), ("measure", a, b)]
            name, *operands = rng.choice(others if stretch == 1 or rng.random() < 0.05 else reversible)
            getattr(circuit, name)(*operands)
    circuit.measure(range(6), range(6))
    return circuit


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 1500), marks=pytest.mark.slow)])
def test_reversible_gates_as_logic_keep_the_distribution(method, seeds):
    for seed in seeds:
        wide, narrow = reversible_between_others(random.Random(seed)), QuantumCircuit(6, 6)
        for step in wide:
            narrow.append(step.operation, [wide.find_bit(q).index for q in step.qubits], step.clbits)
        if seed % 2:
            wide = transpile(wide, basis_gates=["cx", "u"], optimization_level=0)
        assert follows(cw.sample(wide, 10**9, seed, method=method), distribution(narrow)), seed


def test_a_graph_state_that_no_order_makes_narrow_goes_by_amplitudes(without_the_frame):
    """With a small memory. All its qubits have even degree, so X on them all is a stabiliser, up to a sign."""
    graph, lines = nx.random_regular_graph(10, 36, seed=0), []
    circuit = QuantumCircuit(36)
    circuit.h(circuit.qubits)
    circuit.cz(*zip(*graph.edges, strict=True))
    circuit.h(circuit.qubits)
    counts = cw.sample(circuit, 20, 0, memory_limit=2, explain=lines.append)
    assert "gate by gate" in lines[1] and len(counts) == 20
    assert {key.count("1") % 2 for key in counts} == {len(graph.edges) % 2}


@pytest.mark.parametrize("start", [0, math.pi])
def test_outcomes_far_rarer_than_the_rounding_of_a_chance(method, start):
    circuit, angle, shots = QuantumCircuit(3), 5e-7, 10**15
    circuit.ry(start + angle, range(3))
    circuit.cz([0, 1], [1, 2])
    circuit.ry(3 * angle, range(3))
    counts = cw.sample(circuit, shots, 1, method=method)
    rare = shots * math.fsum(sorted(Statevector(circuit).probabilities())[:-1])
    assert rare > 300 and shots - max(counts.values()) == pytest.approx(rare, abs=5 * rare**0.5)


def loop_with_jumps(rng):
    """A loop that uses its variable, and may leave a turn or the loop, as a circuit and as OpenQASM."""
    circuit, lines = QuantumCircuit(3, 3), ["for int i in [1:3] {"]

    def add(turn, depth):
        for _ in range(rng.randint(2, 3)):
            q, bit = rng.randrange(3), rng.randrange(3)
            circuit.ry(0.9 * turn, q)
            circuit.measure(q, bit)
            lines.append(f"ry(0.9 * i) q[{q}]; c[{bit}] = measure q[{q}];")
            if depth < 2 and rng.random() < 0.6:
                value, word = rng.randrange(2), rng.choice(["continue", "continue", "break", None])
                lines.append(f"if (c[{bit}] == {value}) {{")
                with circuit.if_test((bit, value)):
                    add(turn, depth + 1)
                    if word:
                        getattr(circuit, f"{word}_loop")()
                        lines.append(f"{word};")
                lines.append("}")

    with circuit.for_loop(range(1, 4)) as turn:
        add(turn, rng.randrange(2))
    return circuit, 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[3] c;' + "\n".join(lines) + "}"


def test_a_loop_may_use_its_variable_and_jump(tmp_path):
    for seed in range(8):
        circuit, text = loop_with_jumps(random.Random(seed))
        (tmp_path / "loop.qasm").write_text(text)
        wanted = AerSimulator().run(circuit, shots=4000, seed_simulator=1).result().get_counts()
        for source in (circuit, tmp_path / "loop.qasm", cw.reuse(tmp_path / "loop.qasm").circuit):
            counts = cw.sample(source, MANY, 1)
            assert set(wanted) <= set(counts)
            assert follows(wanted, [counts.get(f"{outcome:03b}", 0) / MANY for outcome in range(8)])
