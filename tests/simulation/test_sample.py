"""Seeds, limits, keys, the command and the Sampler."""

import csv
import json
import math
import random
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, transpile
from qiskit.circuit import Clbit, Gate, Instruction, Parameter
from qiskit.primitives import BaseSamplerV2, StatevectorSampler
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

import circuitwidth as cw
from circuitwidth.primitives import Sampler
from circuitwidth.simulation import probes
from circuitwidth.simulation.statevector import shots as shots_module

from observed_cases import qaoa, trotter
from reference import COMMAND, EXAMPLES, command, dask_cluster
from sampled import dense_circuit, on_both_paths


def wide_circuit(qubits=50):
    return qaoa(nx.random_regular_graph(3, qubits, seed=0), [0.9, 0.7])[0]


@pytest.mark.parametrize("circuit", [wide_circuit(), dense_circuit(random.Random(0), 17, 8)], ids=["wide", "dense"])
def test_a_seed_gives_the_same_counts_on_any_threads_workers_and_memory(circuit, monkeypatch):
    expected = cw.sample(circuit, 300, 5, threads=1)
    assert expected != cw.sample(circuit, 300, 6) and list(expected) == sorted(expected)
    assert cw.sample(circuit, 300, 5, threads=2) == cw.sample(circuit, 300, 5, threads=5) == expected
    with ThreadPoolExecutor(3) as pool:
        assert cw.sample(circuit, 300, 5, executor=pool) == expected
    few = cw.sample(circuit, 20, 5)
    monkeypatch.setattr(shots_module.Shots, "blocks_for_states", lambda *_: 0)
    assert cw.sample(circuit, 20, 5, threads=2) == few  # with no room for a group to wait


def test_so_it_does_from_amplitudes():
    draw = partial(cw.sample, trotter(nx.grid_2d_graph(3, 3), 2, math.pi / 2)[0], 30, 1, method="tensor_network")
    with ThreadPoolExecutor(2) as pool:
        assert draw(threads=1) == draw(executor=pool)


def test_processes_and_a_dask_cluster(tmp_path):
    expected = cw.sample(EXAMPLES / "qaoa.qasm", 5000, 1)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert cw.sample(EXAMPLES / "qaoa.qasm", 5000, 1, executor=pool) == expected
    with dask_cluster(tmp_path, workers=1) as (client, _):
        assert cw.sample(EXAMPLES / "qaoa.qasm", 5000, 1, executor=client.get_executor(pure=False)) == expected


def test_a_script_that_has_used_threads_ends_quietly():
    script = "import circuitwidth as cw, concurrent.futures as f, sys\n"
    script += "cw.sample(cw.read(sys.argv[1]), executor=f.ThreadPoolExecutor(2))"
    done = subprocess.run([sys.executable, "-c", script, EXAMPLES / "qaoa.qasm"], capture_output=True, check=True)
    assert not done.stderr


def test_without_a_seed_each_call_differs():
    assert cw.sample(wide_circuit(), 5) != cw.sample(wide_circuit(), 5)


def test_the_portable_code_gives_the_same_counts_and_values(tmp_path):
    script = "m = 'statevector'\n"
    script += "a = cw.amplitude(c, 0, 77, method=m); e = cw.expectation(c, 'X0*Y5 + Z1*Y15', method=m)\n"
    script += "print(json.dumps([cw.sample(c, 200, 1, method=m), [a.real, a.imag, e]]))"
    (counts, values), portable = on_both_paths(dense_circuit(random.Random(0), 16, 40), tmp_path, script)
    assert portable == [counts, pytest.approx(values, rel=1e-10, abs=0)]


def test_keys_are_those_of_qiskit():
    circuit = QuantumCircuit(QuantumRegister(3), ClassicalRegister(2, "a"), ClassicalRegister(3, "b"))
    circuit.x([0, 2])
    circuit.measure([0, 1, 2], [0, 1, 3])
    assert cw.sample(circuit, 4) == AerSimulator().run(circuit, shots=4).result().get_counts() == {"010 01": 4}
    circuit.add_bits([Clbit()])
    assert cw.sample(circuit, 4) == {"001001": 4}
    assert cw.sample(QuantumCircuit(0), 3) == {"": 3} and cw.sample(QuantumCircuit(2), 3) == {"00": 3}


def test_a_circuit_on_a_large_device_and_what_reuse_makes_of_one():
    circuit = QuantumCircuit(4)
    circuit.initialize("0101")
    circuit.cx(0, 3)
    circuit.measure_all()
    routed = transpile(circuit, coupling_map=CouplingMap.from_line(127), initial_layout=[9, 2, 5, 20])
    assert cw.sample(routed, 7) == cw.sample(cw.reuse(circuit, feed_forward=True).circuit, 7) == {"1101": 7}


def test_shots_that_agree_cost_one_run():
    circuit = QuantumCircuit(300)
    circuit.h(0)
    circuit.cx(range(299), range(1, 300))
    counts = cw.sample(circuit, 10**15, 1, time_limit=20)
    assert counts == pytest.approx({"0" * 300: 5e14, "1" * 300: 5e14}, rel=1e-6) and sum(counts.values()) == 10**15


def holding(operation, bits=()):
    circuit = QuantumCircuit(1, 1)
    circuit.append(operation, [0], bits)
    circuit.measure(0, 0)
    return circuit


def endless():
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((circuit.clbits[0], 0)):
        circuit.measure(0, 0)
    return circuit


@pytest.mark.parametrize(
    ("circuit", "options", "cause"),
    [
        (QuantumCircuit(1), {"shots": 0}, "shots must be 1 or more"),
        (QuantumCircuit(1), {"shots": 1.5}, "whole number"),
        (QuantumCircuit(1), {"shots": 10**16}, "the limit is"),
        (QuantumCircuit(1), {"seed": -1}, "seed must be 0 or more"),
        (nx.path_graph(3), {}, "needs a circuit"),
        (holding(Gate("mystery", 1, [])), {}, "'mystery' is opaque"),
        (holding(Instruction("probe", 1, 1, []), [0]), {}, "'probe' does something with its bits"),
        (qaoa(nx.path_graph(2), [Parameter("g"), 1])[0], {}, "'g' is unbound"),
        (endless(), {"time_limit": 0.2}, "time limit"),
        (
            wide_circuit(30),
            {"shots": 10**12, "time_limit": 4},
            r"within 4 s and .* statevector: it needs about .* state vector of \d+ qubit",
        ),
        (wide_circuit(24), {"shots": 10**5, "memory_limit": 1}, "counts of .* fill the memory"),
        (dense_circuit(random.Random(0), 50, 16), {"time_limit": 5}, "qubits at once.* gate by gate"),
    ],
)
def test_refusals_name_their_cause(circuit, options, cause):
    with pytest.raises(cw.InputError, match=cause):
        cw.sample(circuit, **options)


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_rises_and_may_end_the_run(threads):
    fractions = []

    def progress(fraction):
        fractions.append(fraction)
        if len(fractions) > 2 and fraction:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cw.sample(wide_circuit(70), 10**6, time_limit=None, threads=threads, progress=progress)
    assert fractions == sorted(fractions) and 0 < fractions[-1] < 1


def test_ctrl_c_stops_the_command(tmp_path):
    qasm2.dump(wide_circuit(70), tmp_path / "c.qasm")
    line = [*COMMAND, "sample", tmp_path / "c.qasm", "-v", "--shots", "1000000", "--time-limit", "inf"]
    script = "import signal, sys, os; signal.signal(2, signal.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])"
    with subprocess.Popen([COMMAND[0], "-c", script, *line], stderr=subprocess.PIPE) as process:
        assert any(b"planning" in printed for printed in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def test_the_command_and_its_files(tmp_path):
    source, paths = EXAMPLES / "qaoa.qasm", [tmp_path / f"counts.{kind}" for kind in ("json", "csv", "svg")]
    printed = command("sample", source, "--shots", 500, "--seed", 3, "--json", *(f"-o{path}" for path in paths)).stdout
    counts = cw.sample(source, 500, 3)
    assert json.loads(printed) == json.loads(paths[0].read_text()) == {"shots": 500, "counts": counts}
    assert {row["outcome"]: int(row["count"]) for row in csv.DictReader(paths[1].read_text().splitlines())} == counts
    assert max(counts, key=counts.get) in paths[2].read_text()
    assert "must end in" in command("sample", source, "-o", tmp_path / "counts.txt", status=2).stderr


def test_the_sampler_has_the_shapes_and_registers_of_qiskits():
    circuit = QuantumCircuit(QuantumRegister(11), ClassicalRegister(9, "long"), ClassicalRegister(2, "short"))
    circuit.rx(Parameter("a"), [0, 8])
    circuit.ry(Parameter("b"), [3, 10])
    circuit.measure(circuit.qubits, circuit.clbits)
    circuit.metadata = {"note": 1}
    values = np.array([[[0, 0], [1, 0], [0, 1]], [[1, 1], [0, 1], [1, 0]]]) * math.pi
    pubs = [(circuit, values, 5), (circuit, values[0, 1]), circuit.assign_parameters(values[1, 0])]
    results = zip(*(sampler.run(pubs, shots=3).result() for sampler in (Sampler(), StatevectorSampler())), strict=True)
    for ours, theirs in results:
        assert dict(ours.data.items()) == dict(theirs.data.items()) and ours.metadata == theirs.metadata
    assert isinstance(Sampler(), BaseSamplerV2)


def test_the_sampler_shuffles_its_shots_and_keeps_its_registers_together():
    circuit = QuantumCircuit(QuantumRegister(2), ClassicalRegister(1, "a"), ClassicalRegister(1, "b"))
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.x(1)
    circuit.measure(1, 1)
    first, second = (result.data for result in Sampler(seed=1).run([circuit] * 2).result())
    assert first.a == first.b != second.a and first.a == Sampler(seed=1).run([circuit]).result()[0].data.a
    assert 400 < np.count_nonzero(np.diff(first.a.array[:, 0])) < 620
    with pytest.raises(cw.InputError, match="would only count them"):
        Sampler().run([circuit], shots=10**13).result()


def test_a_group_of_shots_is_run_once_however_many_ranges_it_spans(monkeypatch):
    circuit, machines, make = QuantumCircuit(8), [], shots_module.Shots.machines
    for _ in range(200):
        circuit.rx(1e-7, range(8))
        circuit.cz(range(7), range(1, 8))
    monkeypatch.setattr(shots_module.Shots, "machines", lambda *given: machines.append(make(*given)) or machines[-1])
    monkeypatch.setattr(shots_module, "_SECONDS_PER_RANGE", 1e-9)
    assert [cw.sample(circuit, shots, threads=1) for shots in (1, 500)] == [{"0" * 8: 1}, {"0" * 8: 500}]
    for_one, for_many = (made[0][0].work() for made in machines)
    assert for_many == for_one


@pytest.mark.parametrize("name", ["statevector", "clifford_frame"])
def test_a_job_is_not_refused_for_outcomes_that_never_differ(monkeypatch, name):
    monkeypatch.setattr(probes, "_MOST_SECONDS_FOR_PROBES", 0)  # as for a state that takes long to run once
    circuit, layers = QuantumCircuit(10, 40), dense_circuit(random.Random(0), 10, 4)
    for bit in range(40):
        circuit.compose(layers, inplace=True)
        circuit.compose(transpile(layers.inverse(), basis_gates=["rz", "sx", "cx"]), inplace=True)
        circuit.measure(bit % 10, bit)
    assert cw.sample(circuit, 10**9, 1, method=name, time_limit=60) == {"0" * 40: 10**9}


def test_the_sampler_warns_once_of_a_circuit_with_no_measurement_and_refuses_bad_values():
    circuit = QuantumCircuit(2)
    circuit.ry(Parameter("a"), 1)
    with pytest.warns(UserWarning, match="no measurement") as caught:
        data = Sampler().run([(circuit, [math.pi] * 2)] * 2, shots=3).result()[0].data
    assert len(caught) == 1 and data.c.get_counts() == {"10": 6}
    circuit.measure_all()
    for value in (math.nan, math.inf):
        with pytest.raises(cw.InputError, match="not finite"):
            Sampler().run([(circuit, [value])]).result()
