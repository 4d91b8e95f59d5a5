"""Each strategy for a gap against brute force or a state vector, compared relatively."""

import cmath
import itertools
import json
import math
import random
import signal
import subprocess
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction

import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Clifford, Statevector

import circuitwidth as cw
from circuitwidth.rewriting.clifford import outside_clifford_terms, sum_clifford
from circuitwidth.rewriting.simplify import simplify
from circuitwidth.runtime.executors import Cluster
from circuitwidth.simulation.tasks import run_here
from circuitwidth.simulation.tensor_network.contraction import integers
from circuitwidth.simulation.tensor_network.contraction.branching import Branching
from circuitwidth.simulation.tensor_network.contraction.components import Component
from circuitwidth.simulation.tensor_network.contraction.network import Network
from circuitwidth.simulation.tensor_network.contraction.planner import Planner
from circuitwidth.simulation.tensor_network.contraction.running import Contraction
from circuitwidth.simulation.tensor_network.contraction.trees import Resources
from circuitwidth.simulation.workers import run_on

from reference import (
    COMMAND,
    EXAMPLES,
    MIXED,
    brute_gap,
    command,
    dask_cluster,
    job,
    no_tick,
    planted,
    random_polynomial,
    same,
)


def plan_of(component, memory=1 << 30, slices=1):
    planner = Planner(Network.of(component, False), Resources(memory, 1, slices), job())
    planner.try_sweep()
    planner.anneal(1)
    planner.finish()
    return planner.best


def value_of(task, threads=1):
    return run_here(threads, task, [()], no_tick)[0]


def connected_parts(seed, count, sizes, coefficients):
    rng = random.Random(seed)
    for _ in range(count):
        size = rng.randint(*sizes)
        density = {1: 0.5, 2: rng.uniform(0.2, 0.9), 3: rng.choice([0, 0.05]), min(size, 7 + size % 3): 1 / size}
        yield max(
            Component(random_polynomial(rng, size, coefficients, density)).components(),
            key=lambda component: component.summed,
        )


@pytest.mark.parametrize("entries", ["complex", "wide"])
def test_trees_with_and_without_slices_match_brute_force(entries):
    sliced = 0
    for index, component in enumerate(connected_parts(entries, 200, (1, 9), MIXED)):
        plan = plan_of(component, slices=1 << index % 4)
        sliced += len(plan.sliced)
        assert complex(value_of(Contraction(plan, entries))) == same(brute_gap(component.polynomial))
    assert sliced > 200


def test_every_way_to_an_integer_gap_matches_brute_force():
    for index, component in enumerate(connected_parts(0, 200, (1, 9), (1,))):
        expected, plan = round(brute_gap(component.polynomial).real), plan_of(component, slices=1 + index % 2)
        assert value_of(Contraction(plan, "real")).whole() == expected
        assert value_of(Contraction(plan, "real", 101)).whole() % 101 == expected % 101
        assert value_of(Branching.of(component, random.Random(0), math.inf, bool)).whole() == expected
        assert plan.sliced or integers.in_python(plan, (), no_tick) == expected


@pytest.mark.parametrize("threads", [1, 3])
def test_tiles_match_plain_loops_and_keep_to_the_memory(threads):
    for coefficients, entries in ((MIXED, "complex"), ((1,), "real")):
        for seed in range(6):
            component = Component(random_polynomial(random.Random(seed), 34, coefficients, {1: 1, 2: 0.28, 3: 0.001}))
            plan, tight = plan_of(component), plan_of(component, memory=1 << 17)
            assert tight.elements * 16 <= 1 << 17 and tight.slices > 1
            expected = complex(value_of(Contraction(plan, "wide")))
            for own in (plan, tight):
                assert complex(value_of(Contraction(own, entries), threads)) == same(expected)


@pytest.mark.parametrize("size", [70, 131, 400])
def test_large_integers_by_residues_and_in_python_agree(size):
    component = max(
        Component(planted(random.Random(size), 9, size, cubic=0.6)).components(), key=lambda component: component.summed
    )
    plan, primes = plan_of(component), integers.primes_for(component.summed)
    residues = [value_of(Contraction(plan, "real", prime), 2).whole() for prime in primes]
    assert (
        integers.from_residues(residues, primes, bool)
        == integers.in_python(plan, (), no_tick)
        == cw.gap(component.polynomial)
    )


def test_a_wide_integer_gap_past_the_floats_is_exact(monkeypatch):
    """On a hub x, each triple gives 8 where x is 0 and 6 where it is 1."""
    terms = [("x", f"a{i}", f"b{i}", f"c{i}") for i in range(70)]
    monkeypatch.setattr(integers, "seconds_in_python", lambda *arguments: math.inf)
    monkeypatch.setattr(Branching, "of", lambda *arguments: None)
    assert cw.gap(cw.Polynomial.from_terms(terms)) == 8**70 + 6**70


def test_a_term_of_high_degree_needs_no_large_tensor():
    names = tuple(f"x{i}" for i in range(300))
    assert cw.gap(cw.Polynomial.from_terms([names, *((name,) for name in names)])) == -2


def test_branches_that_part_by_thousands_of_bits_and_meet_again():
    """The first leaves favour x = 0 and the others x = 1, which no single exponent for a tensor could follow."""
    low, high = Fraction(1, 8), Fraction(7, 8)
    terms = {}
    for i in range(1600):
        own = low if i < 800 else high
        terms |= {(f"y{i}",): own, ("x", f"y{i}"): (1 - 2 * own) % 2}
    sizes = [abs(1 + cmath.exp(1j * math.pi * turn)) for turn in (low, high)]
    assert cw.gap(cw.Polynomial.from_terms(terms)).log2_magnitude == pytest.approx(
        1 + 800 * math.log2(math.prod(sizes))
    )


def test_cancellation_in_floats_is_said_to_be_below_the_rounding_error():
    """The four values of a and b give two pairs of opposite phases, and no rule sees that."""
    zero = cw.gap(cw.Polynomial.parse("a/3 + 4/3*b + 4/3*a*b + d/7 + a*d/5 + b*d/5 + 8/5*a*b*d"))
    assert zero == 0 and zero.below_rounding_error and 2**zero.log2_rounding_error < 1e-12
    near = cw.gap(cw.Polynomial.parse("a/3 + 4/3*b + 4/3*a*b + a*b/10**11 + d/7 + a*d/5 + b*d/5 + 8/5*a*b*d"))
    assert abs(near) == pytest.approx(math.pi * 1e-11 * 2 * math.cos(math.pi / 14), rel=1e-3, abs=0)


def test_the_clifford_step_keeps_the_gap_and_leaves_at_most_twice_the_other_symbols():
    rng = random.Random(0)
    for _ in range(1500):
        density = {0: 0.5, 1: 0.6, 2: rng.uniform(0.1, 0.7), 3: rng.choice([0, 0, 0.02])}
        polynomial = random_polynomial(rng, rng.randint(1, 8), (1,), density)
        terms = {tuple(polynomial.symbols[v] for v in term): 1 for term in polynomial.terms}
        terms |= {(name,): rng.choice([0, 1, 1, 0.5, 1.5, 0.25]) for name in polynomial.symbols if rng.random() < 0.6}
        polynomial = cw.Polynomial.from_terms(terms, polynomial.symbols)
        kept = outside_clifford_terms(polynomial)
        rest, factor = sum_clifford(polynomial, kept, lambda: None)
        assert len(rest.symbols) <= 2 * len(kept)
        assert complex(factor) * brute_gap(rest) == same(brute_gap(polynomial))


def random_clifford_gates(rng, qubits, gates):
    circuit = QuantumCircuit(qubits)
    for _ in range(gates):
        name, pair = rng.choice(["h", "s", "cx", "cz"]), rng.sample(range(qubits), 2)
        getattr(circuit, name)(*pair[: len(name)])
    return circuit


def test_a_wide_clifford_circuit_with_a_few_t_gates():
    scramble = random_clifford_gates(random.Random(0), 50, 4000)
    circuit = scramble.copy()
    circuit.rx(math.pi / 4, range(8))
    value = cw.amplitude(circuit.compose(Clifford(scramble).adjoint().to_circuit()))
    assert abs(value) == same(math.cos(math.pi / 8) ** 8)


def test_many_outputs_match_a_state_vector():
    rng = random.Random(0)
    circuits = [random_circuit(rng.randint(1, 6), rng.randint(1, 6), seed=seed) for seed in range(50)]
    circuits += [random_clifford_gates(rng, 7, 500)]
    cubic = QuantumCircuit(7)
    (
        cubic.h(range(7)),
        [cubic.ccz(*triple) for triple in itertools.combinations(range(7), 3) if rng.random() < 0.3],
        cubic.h(range(7)),
    )
    for circuit in [*circuits, cubic]:
        before = rng.randrange(1 << circuit.num_qubits)
        state = Statevector.from_int(before, 1 << circuit.num_qubits).evolve(circuit).data
        outputs = rng.choices(range(len(state)), k=rng.choice([2, 20]))
        assert cw.amplitudes(circuit, outputs, before) == [same(state[output]) for output in outputs]


def test_the_command_takes_several_outputs(tmp_path):
    (tmp_path / "bits").write_text("00000011\r\n00000101\n")
    arguments = "amplitude", EXAMPLES / "iqp.qasm", "--output", "0", "--outputs", f"@{tmp_path / 'bits'}", "--json"
    rows = json.loads(command(*arguments).stdout)["amplitudes"]
    expected = [cw.amplitude(EXAMPLES / "iqp.qasm", output=output) for output in (0, 3, 5)]
    assert [complex(row["real"], row["imag"]) for row in rows] == list(map(same, expected))


def grid_circuit(side, cycles):
    rng, circuit = random.Random(0), QuantumCircuit(side * side)
    for cycle in range(cycles):
        for q in range(side * side):
            circuit.u(*(rng.uniform(0.5, 2.5) for _ in range(3)), q)
        for along, across in itertools.product(range(cycle // 2 % 2, side - 1, 2), range(side)):
            circuit.cz(*((a * side + across if cycle % 2 else across * side + a) for a in (along, along + 1)))
    return circuit


def test_too_little_memory_costs_only_time():
    circuit, log = grid_circuit(4, 16), []
    assert cw.amplitude(circuit, method="tensor_network", memory_limit=0.2, explain=log.append) == same(
        Statevector(circuit).data[0]
    )
    assert "slices" in log[0]


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_slices_on_an_executor(kind):
    circuit = grid_circuit(4, 16)
    with kind(2) as executor:
        found = cw.amplitudes(circuit, [0, 77], method="tensor_network", executor=executor, memory_limit=0.5)
    assert found == list(map(same, Statevector(circuit).data[[0, 77]]))


def test_the_plan_is_sent_once_and_a_failed_call_is_tried_again():
    component = Component(random_polynomial(random.Random(0), 12, MIXED, {1: 1, 2: 0.6}))
    task, calls = Contraction(plan_of(component, slices=32), "complex"), []

    class Flaky(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            calls.append(arguments[1] is not None)
            return super().submit(*((int, "lost") if len(calls) == 12 else (function, *arguments)))

    with Flaky(4) as executor:
        (value,) = run_on(Cluster(executor), task, [(), (), ()], no_tick)[:1]
    assert complex(value) == same(brute_gap(component.polynomial)) and 0 < sum(calls) <= 9 < len(calls)


@pytest.mark.slow
def test_a_lost_dask_worker_costs_only_its_slices_and_a_lost_scheduler_is_an_error(tmp_path):
    circuit = grid_circuit(5, 16)
    expected, killed = cw.amplitude(circuit), []

    def killing(process):
        def progress(fraction):
            if 0 < fraction < 1 and process not in killed:
                killed.append(process)
                process.kill()

        return progress

    with dask_cluster(tmp_path, workers=2) as (client, processes):
        options = {"executor": client.get_executor(pure=False), "memory_limit": 1}
        assert cw.amplitude(circuit, progress=killing(processes[1]), **options) == same(expected) and killed
        with pytest.raises(cw.InputError, match="scheduler was lost"):
            cw.amplitude(circuit, progress=killing(processes[0]), **options)


def test_ctrl_c_stops_a_long_run(tmp_path):
    qasm2.dump(grid_circuit(7, 26), tmp_path / "c.qasm")
    line = [*COMMAND, "amplitude", tmp_path / "c.qasm", "-v", "--time-limit", "inf", "--memory-limit", "50"]
    script = "import signal, sys, os; signal.signal(2, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])"
    with subprocess.Popen([COMMAND[0], "-c", script, *line], stderr=subprocess.PIPE) as process:
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(3)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def test_branching_polls_within_one_call():
    """Without that, each of these calls would run for days."""
    rng = random.Random(0)
    terms = {tuple(sorted(rng.sample(range(48), 4))): 1 for _ in range(3000)}
    task = Branching.of(Component(cw.Polynomial([f"x{v}" for v in range(48)], terms)), rng, math.inf, bool)

    def give_up(fraction):
        raise TimeoutError

    for threads in (1, 2):
        with task.started(threads) as sum_of, pytest.raises(TimeoutError):
            sum_of([()], 0, task.pieces, give_up)
    assert task.branched > 40 and task.toggles > 100


def test_simplifying_polls():
    def give_up():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        simplify(cw.Polynomial.parse("a*b + b*c"), "gentle", check=give_up)
