import json
import math
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import networkx as nx
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import PauliEvolutionGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Clifford, Pauli, SparseObservable, SparsePauliOp, Statevector, random_unitary
from qiskit.transpiler import CouplingMap

import circuitwidth as cw
from circuitwidth.gates.table import SIGNATURES
from circuitwidth.primitives import Estimator
from circuitwidth.simulation.tensor_network.light_cones import planning

from observed_cases import nearly_clifford, qaoa, trotter
from reference import EXAMPLES, command
from spellings import BASES, Disguiser, spelled

LETTERS, SHARES = "IXYZ01+-rl", [12, 3, 3, 5, 1, 1, 0.3, 0.3, 0.3, 0.3]


def exact(circuit, observable):
    if not isinstance(observable, SparsePauliOp):
        observable = SparsePauliOp.from_sparse_observable(SparseObservable(observable))
    return Statevector(circuit).expectation_value(observable).real


def near(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def check_terms(rng, circuit, count=8):
    labels = ["".join(rng.choices(LETTERS, SHARES, k=circuit.num_qubits)) for _ in range(count)]
    state = Statevector(circuit)
    wanted = [exact(state, label) for label in labels]
    assert Estimator(method="tensor_network").run([(circuit, labels)]).result()[0].data.evs == pytest.approx(
        wanted, rel=0, abs=2e-12
    )


def explained(circuit, observable, **options):
    lines = []
    return cw.expectation(circuit, observable, method="tensor_network", explain=lines.append, **options), "\n".join(
        lines
    )


def random_circuit(rng, qubits, gates):
    """Of any standard gates, with many pairs of CZ and many special angles."""
    circuit, library = QuantumCircuit(qubits), get_standard_gate_name_mapping()
    names = [name for name, (_, size) in SIGNATURES.items() if 0 < size <= qubits]
    for name in rng.choices([*names, *["cx", "cz", "h", "t", "rx"] * rng.choice([2, 100])], k=gates):
        count, size = SIGNATURES[name]
        angles = [rng.choice([rng.uniform(-4, 4), rng.randint(-4, 4) * math.pi / 4]) for _ in range(count)]
        circuit.append(library[name].base_class(*angles), rng.sample(range(qubits), size))
    return circuit


@pytest.mark.parametrize("basis", [None, *BASES])
def test_random_circuits_in_each_spelling(basis):
    rng = random.Random(basis or 0)
    for _ in range(40 if basis else 300):
        circuit = random_circuit(rng, rng.randint(2, 5), rng.randint(1, 40))
        check_terms(rng, spelled(circuit, basis) if basis else circuit)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_disguised_and_wrapped_gates():
    rng = random.Random(0)
    for _ in range(25):
        check_terms(rng, Disguiser(rng).build(4).remove_final_measurements(inplace=False))


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_gates_that_only_the_rewriter_knows():
    rng, circuit = random.Random(0), QuantumCircuit(9)
    circuit.prepare_state([0.6, 0, 0, 0.8j], [0, 1])
    circuit.ry(2.5, range(2, 9))
    circuit.mcp(0.7, list(range(8)), 8)
    circuit.unitary(random_unitary(4, seed=0), [2, 5])
    circuit.mcx(list(range(1, 9)), 0, ctrl_state=0b11110111)
    circuit.append(spelled(random_circuit(rng, 2, 5), "cx").to_gate().control(annotated=True), [7, 3, 4])
    check_terms(rng, circuit, 30)
    evolution = PauliEvolutionGate(SparsePauliOp(["XX", "ZI"]), 0.8)
    circuit = QuantumCircuit(2)
    circuit.append(evolution, [0, 1])
    assert cw.expectation(circuit, "IZ", evolution="exact") == near(1 - math.sin(0.8 * math.sqrt(2)) ** 2)


@pytest.mark.parametrize("basis", [None, "cx", "cz"])
@pytest.mark.parametrize("angle", [1e-5, 1e-11, 1e-30])
def test_small_values_keep_their_digits(angle, basis):
    circuit = QuantumCircuit(4)
    circuit.rx(angle, 0)
    circuit.h([1, 2, 3])
    circuit.rzz(angle, 1, 2)
    circuit.rz(angle, 3)
    circuit.h(3)
    circuit = spelled(circuit, basis) if basis else circuit
    assert cw.expectation(circuit, "Y_0") == near(-angle)
    assert cw.expectation(circuit, "1_0") == near(angle**2 / 4)
    assert cw.expectation(circuit, "Y_1 Z_2") == near(angle)
    assert cw.expectation(circuit, "Y_0 Y_1 Z_2 Y_3") == near(angle**3)


@pytest.mark.parametrize("basis", [None, *BASES])
def test_small_correlations_agree_relatively(basis):
    circuit, _ = trotter(nx.cycle_graph(8), 3, kick=0.02)
    for label in ("XXXXXIII", "IYXYXIXI", "11111III"):
        wanted = exact(circuit, label) if "1" not in label else Statevector(circuit).probabilities(range(3, 8))[-1]
        assert 0 < abs(wanted) < 1e-5
        found = cw.expectation(spelled(circuit, basis) if basis else circuit, {label: 1})
        assert found == pytest.approx(wanted, rel=1e-6, abs=0)


def test_a_probability_far_below_rounding():
    circuit, _ = trotter(nx.path_graph(600), 1, kick=math.pi / 2)
    assert cw.expectation(circuit, {"01" * 300: 1}) == near(2.0**-600)


def test_clifford_gates_are_pushed_through_the_term():
    circuit = nearly_clifford(random.Random(0), 40, 20, 0)
    stabilizer = Pauli("I" * 39 + "Z").evolve(Clifford(circuit), frame="s")
    for form in (circuit, spelled(circuit, "native")):
        value, text = explained(form, -stabilizer)
        assert value == near(-1) and "have 0 cone" in text


def test_the_clifford_step_sums_a_wide_cone():
    circuit = nearly_clifford(random.Random(0), 60, 16, 0)
    stabilizer = Pauli("I" * 59 + "Z").evolve(Clifford(circuit), frame="s")
    projected = stabilizer.to_label().lstrip("-").replace("Z", "0", 1).replace("X", "+", 1)
    value, text = explained(circuit, {projected: 1}, time_limit=20)
    assert "Clifford step" in text and value == near(0.25 * (-1) ** (stabilizer.phase // 2))


def test_cones_as_polynomials_have_their_values(monkeypatch):
    taken = []
    monkeypatch.setattr(planning, "_SECONDS_WORTH_A_PLANNER", 0)
    monkeypatch.setattr(planning, "_SECONDS_WORTH_A_POLYNOMIAL", 0)
    monkeypatch.setattr(planning, "outside_clifford_terms", lambda polynomial: taken.append(polynomial) or ())
    monkeypatch.setattr(planning.GapPlan, "seconds", 1e-12)
    rng = random.Random(0)
    for _ in range(10):
        check_terms(rng, nearly_clifford(rng, 4, 5, rng.randint(0, 3)), 4)
        check_terms(rng, random_circuit(rng, 3, 10), 4)
    assert len(taken) > 30


def test_equal_cones_share_a_value_and_like_ones_a_plan():
    torus = nx.grid_2d_graph(8, 8, periodic=True)
    edges = random.Random(0).sample(list(torus.edges), torus.number_of_edges())
    assert "64 term(s) have 1 cone(s) of 1 shape(s)" in explained(*trotter(nx.Graph(edges), 3))[1]
    assert "21 term(s) have 21 cone(s) of 1 shape(s)" in explained(*qaoa(nx.heawood_graph(), [0.3, 0.4, 0.5, 0.6]))[1]
    circuit, _ = qaoa(nx.cycle_graph(30), [0.3, 0.4])
    assert "3 term(s) have 3 cone(s)" in explained(circuit, "X0 X10 + X10 X20 + X0 X20")[1]


def test_a_transpiled_circuit_on_a_large_device():
    circuit, energy = qaoa(nx.petersen_graph(), [0.3, 0.4, 0.5, 0.6])
    device = transpile(circuit, basis_gates=BASES["native"][0], coupling_map=CouplingMap.from_heavy_hex(9))
    assert cw.expectation(device, energy.apply_layout(device.layout)) == near(exact(circuit, energy))
    with pytest.raises(cw.InputError, match="apply_layout"):
        cw.expectation(device, energy)


@pytest.mark.parametrize(
    "options, words", [({"threads": 1}, "slice"), ({}, "slice"), ({"memory_limit": 0.6}, "slices")]
)
def test_expensive_cones(options, words):
    circuit, total = trotter(nx.grid_2d_graph(4, 4), 5)
    fractions = []
    value, text = explained(circuit, total, progress=fractions.append, **options)
    assert value == near(exact(circuit, total)) and words in text
    assert fractions == sorted(fractions) and fractions[-1] == near(1)


@pytest.mark.parametrize("memory", [None, 1.2])
def test_cones_and_slices_on_an_executor(memory, monkeypatch):
    monkeypatch.setattr(planning, "_SECONDS_WORTH_A_WORKER", 0)
    circuit, total = trotter(nx.grid_2d_graph(4, 4), 5)
    calls = []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            calls.append(arguments)
            return super().submit(*arguments)

    with Counting(2) if memory else ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert cw.expectation(circuit, total, method="tensor_network", executor=executor, memory_limit=memory) == near(
            exact(circuit, total)
        )
    assert not memory or len(calls) > 3


def test_a_refusal_names_the_most_expensive_term_and_its_cone():
    graph = nx.random_regular_graph(5, 60, seed=0)
    graph.add_node(60)
    circuit, _ = trotter(graph, 5)
    with pytest.raises(
        cw.InputError, match=r"10 s .* multiply-adds.* expensive term, X27, whose light cone has 60 qubit"
    ):
        cw.expectation(circuit, "Z60 + X27", time_limit=10)
    with pytest.raises(cw.InputError, match="time limit of 0 s"):
        cw.expectation(circuit, "X27", time_limit=0)
    with pytest.raises(cw.InputError, match="share of the memory"):
        cw.expectation(*qaoa(nx.random_regular_graph(3, 100, seed=0), [0.3] * 6), memory_limit=0.5)


def test_an_interrupt_ends_the_run():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cw.expectation(*trotter(nx.cycle_graph(6), 3), progress=interrupt)


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda circuit: circuit.while_loop((0, 1), circuit.copy(), [0, 1], [0]), "a loop that depends on"),
        (lambda circuit: circuit.rx(Parameter("t"), 1), "'t' is unbound"),
        (lambda circuit: circuit.rx(math.inf, 1), "not finite"),
        (lambda circuit: circuit.append(Gate("box", 1, []), [1]), "opaque"),
    ],
)
def test_a_circuit_with_no_value_is_refused(spoil, words):
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    spoil(circuit)
    with pytest.raises(cw.InputError, match=words):
        cw.expectation(circuit, "IX")


def test_every_circuit_format_and_the_command(tmp_path):
    assert cw.expectation(EXAMPLES / "toffoli.qc", "Z0 + 2") == 3
    assert cw.expectation(QuantumCircuit(1_000_000), "Z999999 - X5") == 1
    (tmp_path / "c.qsim").write_text("2\n0 x 0\n")
    with pytest.warns(UserWarning, match="qubit 0 last"):
        assert cw.expectation(tmp_path / "c.qsim", "IZ") == -1
    source, file = EXAMPLES / "qaoa.qasm", tmp_path / "h.txt"
    circuit = QuantumCircuit.from_qasm_file(source).remove_final_measurements(inplace=False)
    wanted = -2 * exact(circuit, "I" * 10 + "ZZ")
    assert json.loads(command("expectation", source, "-2*Z0*Z1", "--json").stdout) == {"value": near(wanted)}
    file.write_text("-1 [Z0 Z1] +\n-1 [Z0 Z1]", encoding="utf-16")
    assert float(command("expectation", source, f"@{file}").stdout) == near(wanted)
    assert cw.expectation(source, file) == near(wanted)
    file.write_text("Z0 +\nZ12")
    assert "h.txt, line 2: column 1" in command("expectation", source, f"@{file}", status=2).stderr
