"""The limits on time and memory hold in every stage of a simulation."""

import itertools
import json
import random
import re
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp, Statevector

import circuitwidth as cw
from circuitwidth.cli import sampling as sample_command
from circuitwidth.primitives import Estimator, Sampler
from circuitwidth.runtime.job import Job

from observed_cases import qaoa
from reference import COMMAND, command, dask_cluster
from sampled import dense_circuit

SIMULATIONS = {
    "gap": cw.gap,
    "amplitude": cw.amplitude,
    "expectation": lambda circuit, **limits: cw.expectation(circuit, "Z0", **limits),
    "sample": cw.sample,
}


class Interrupt(Exception):
    pass


def nested(folder, levels, body="ry(0.3) a; cz a, b; rx(0.2) b;"):
    """A short file with 2^levels copies of the body."""
    gates = "".join(f"gate n{level + 1} a, b {{ n{level} b, a; n{level} a, b; }}" for level in range(levels))
    path = folder / "nested.qasm"
    path.write_text(
        f'OPENQASM 2.0; include "qelib1.inc"; gate n0 a, b {{ {body} }} {gates} qreg q[2]; n{levels} q[0], q[1];'
    )
    return path


def peak_megabytes(run):
    tracemalloc.start()
    try:
        with suppress(Interrupt):
            run()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("simulate", SIMULATIONS.values(), ids=SIMULATIONS)
def test_rewriting_ends_at_either_limit(tmp_path, simulate, monkeypatch):
    path = nested(tmp_path, 20)
    with pytest.raises(cw.InputError, match=r"5 MB.* do not fit the memory"):
        simulate(path, memory_limit=5)
    looks = itertools.count()
    monkeypatch.setattr(Job, "expired", lambda _: next(looks) >= 20)
    with pytest.raises(cw.InputError, match="ran out while the gates were rewritten"):
        simulate(path)


@pytest.mark.parametrize(
    "arguments", [["gap"], ["amplitude"], ["amplitude", "--plan"], ["expectation", "Z0", "--plan"]]
)
def test_so_it_does_in_the_commands(tmp_path, arguments):
    done = command(arguments[0], nested(tmp_path, 20), *arguments[1:], "--memory-limit", "5", status=2)
    assert "do not fit the memory" in done.stderr


def test_an_amplitude_goes_by_the_state_vector_if_only_that_fits(tmp_path):
    path = nested(tmp_path, 11, "u3(0.3, 0.2, 0.1) a; cz a, b;")
    assert cw.amplitude(path, memory_limit=2) == pytest.approx(cw.amplitude(path), abs=1e-8)


def many_coins(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    return circuit.measure_all(inplace=False)


def test_counts_and_shots_keep_to_the_memory_limit():
    circuit, sampler = many_coins(400), Sampler(memory_limit=3, threads=1, method="statevector")
    packed = Sampler(memory_limit=3, threads=1, method="clifford_frame")
    for own in (sampler, packed):  # imports are not to count
        own.run([many_coins(1)]).result()
    assert peak_megabytes(lambda: packed.run([circuit], shots=10_000).result()) < 3
    assert peak_megabytes(lambda: sampler.run([circuit], shots=4000).result()) < 3
    with pytest.raises(cw.InputError, match=r"counts of [\d,]+ outcomes"):
        sampler.run([circuit], shots=6000).result()
    with ThreadPoolExecutor(2) as pool, pytest.raises(cw.InputError, match=r"^the counts of"):
        cw.sample(circuit, 10**5, memory_limit=3, executor=pool)


def test_counts_are_written_in_parts():
    counts = {f"{outcome:020b}": outcome for outcome in range(1000)}
    outcomes = sample_command._Outcomes(counts, "", '"shots": 7, "counts"', "count")
    for kind in (".json", ".csv"):
        assert max(map(len, outcomes._content(kind))) < 50
    assert "".join(outcomes._as_json()) == json.dumps({"shots": 7, "counts": counts}) + "\n"


@pytest.mark.parametrize(("graph", "layers"), [(nx.complete_graph(9), 10), (nx.cycle_graph(300), 1)])
def test_a_long_sweep_keeps_to_the_memory_limit(graph, layers):
    angle, rng, calls = Parameter("a"), random.Random(0), itertools.count()
    circuit = QuantumCircuit(len(graph))
    for _ in range(layers):
        circuit.ry(0.7, circuit.qubits)
        for edge in graph.edges:
            circuit.rzz(angle * rng.random(), *edge)
    energy = SparsePauliOp.from_sparse_list([("XX", edge, 1) for edge in graph.edges], len(graph))

    def progress(_):
        if next(calls) > 20:
            raise Interrupt

    estimator = Estimator(memory_limit=6, threads=1, progress=progress)
    assert peak_megabytes(lambda: estimator.run([(circuit, energy, np.linspace(0, 1, 10_000))])) < 6


def test_hopeless_sweeps_are_refused():
    circuit = QuantumCircuit(1)
    circuit.ry(Parameter("a"), 0)
    with pytest.raises(cw.InputError, match="values of a pub do not fit"):
        Estimator(memory_limit=10).run([(circuit, [["X"], ["Z"]] * 500, np.zeros((1000, 1)))]).result()
    circuit.measure_all()
    with pytest.raises(cw.InputError, match=r"the other [\d,]+ point"):
        Sampler(time_limit=20).run([(circuit, np.zeros(5_000_000))], shots=1).result()


def test_a_state_vector_that_fits_takes_over_from_cones_that_do_not():
    circuit = dense_circuit(random.Random(0), 14, 150)
    energy = SparsePauliOp.from_sparse_list([("XZ", [q, q + 1], 1) for q in range(4)], 14)
    wanted = Statevector(circuit).expectation_value(energy).real
    assert cw.expectation(circuit, energy, memory_limit=2) == pytest.approx(wanted, abs=1e-11)


def test_gates_with_many_controls_add_no_qubits_to_a_state_vector():
    circuit, rng = QuantumCircuit(12), random.Random(0)
    for _ in range(25):
        circuit.compose(dense_circuit(rng, 12, 2), inplace=True)
        *controls, target = rng.sample(range(12), 9)
        circuit.mcx(controls, target)
    wanted = Statevector(circuit).expectation_value(SparsePauliOp("Z" + "I" * 11)).real
    assert cw.expectation(circuit, "Z11", memory_limit=4, time_limit=30) == pytest.approx(wanted, abs=1e-11)


def test_a_lower_bound_on_the_time_is_called_one():
    circuit = qaoa(nx.complete_graph(70), [0.2, 0.3, 0.4, 0.5])[0]
    with pytest.raises(cw.InputError, match=r"at least \S+ \w+, for the first shot alone"):
        cw.sample(circuit, 1, time_limit=3)


def test_a_refusal_gives_all_the_memory_that_a_state_needs():
    circuit = QuantumCircuit(15, 1)
    with circuit.while_loop((0, 0)):
        circuit.compose(dense_circuit(random.Random(0), 15, 2), inplace=True)
        circuit.measure(0, 0)
    with pytest.raises(cw.InputError) as refusal:
        cw.sample(circuit, 1, memory_limit=1, method="statevector")
    assert float(re.search(r"needs ([\d.]+) MB", str(refusal.value))[1]) > 1


def interrupt_a_sample_on(executor):
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.measure(0, 0)
    executor.submit(cw.sample, QuantumCircuit(1)).result()  # so that the worker is up
    interrupt_at = time.monotonic() + 0.5

    def progress(_):
        if time.monotonic() > interrupt_at:
            raise Interrupt

    with pytest.raises(Interrupt):
        cw.sample(circuit, 8, time_limit=100, executor=executor, progress=progress)
    assert executor.submit(abs, -1).result(timeout=50) == 1


def test_an_interrupt_frees_threads_and_processes():
    for pool in (ThreadPoolExecutor(1), ProcessPoolExecutor(1, get_context("spawn"))):
        with pool:
            interrupt_a_sample_on(pool)


@pytest.mark.slow
def test_an_interrupt_frees_the_workers_of_dask(tmp_path):
    with dask_cluster(tmp_path, workers=1) as (client, _):
        interrupt_a_sample_on(client.get_executor(pure=False))


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_only_as_many_threads_start_as_there_are_addresses_for(tmp_path):
    (tmp_path / "coins.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[12]; h q;')
    arguments = "sample", tmp_path / "coins.qasm", "--shots", "1000000", "--threads", "200"
    done = subprocess.run(["sh", "-c", 'ulimit -v 500000; exec "$@"', "sh", *COMMAND, *arguments], capture_output=True)
    assert done.returncode == 0 and b"4,096 outcomes" in done.stdout
