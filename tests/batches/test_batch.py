import itertools
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.runtime import executors

from reference import COMMAND, EXAMPLES, brute_width, command, dask_cluster, from_graph

HARD = nx.to_graph6_bytes(nx.random_regular_graph(5, 200, seed=0), header=False).decode()


def cliques(count):
    return "".join(nx.to_graph6_bytes(nx.complete_graph(2 + i % 7), header=False).decode() for i in range(count))


def clique_widths(count):
    return [1 + i % 7 for i in range(count)]


def rows(text):
    return [json.loads(line) for line in text.splitlines()]


def test_a_stream_on_standard_input_keeps_its_order_past_a_bad_line():
    found = rows(command("batch", "-", input=f">>graph6<<{cliques(7)}\nnot a graph\n{cliques(3000)}", status=2).stdout)
    assert "line 9" in found.pop(7)["error"]
    assert [row["width"] for row in found] == clique_widths(3007)


def test_files_and_folders(tmp_path):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep/c.g6").write_text("Bw\r\nBg\r\n", encoding="utf-16")
    (tmp_path / "a.poly").write_text("xy")
    (tmp_path / "b.poly").write_text("x +")
    (tmp_path / "LICENSE").write_text("words")
    done = command("batch", tmp_path, tmp_path / "missing.poly", EXAMPLES / "iqp.qasm", "-k", 1, status=2)
    found = rows(done.stdout)
    assert [row.get("answer", "error") for row in found] == [True, "error", False, True, "error", False]
    assert "product" in found[0]["notes"][0] and "LICENSE" in done.stderr


def test_the_library_gives_each_graph_its_width():
    widths = [
        brute_width(ConnectionGraph.of(from_graph(graph))) for graph in nx.read_graph6(EXAMPLES / "connected5.g6")
    ]
    assert [row["width"] for row in cw.batch(EXAMPLES / "connected5.g6")] == widths


def test_an_endless_input_is_consumed_lazily():
    drawn = itertools.count()
    graphs = (nx.complete_graph(2 + i % 7) for i in drawn)
    with ThreadPoolExecutor(2) as executor:
        found = itertools.islice(cw.batch(graphs, executor=executor, workers=2), 50)
        assert [row["width"] for row in found] == clique_widths(50)
    assert next(drawn) < 130_000


class Fatal:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.parametrize("own_pool", [False, True])
@pytest.mark.slow
def test_a_dead_worker_costs_only_its_instance(own_pool):
    inputs = [nx.complete_graph(2 + i % 7) for i in range(300)]
    inputs[200] = inputs[3] = Fatal()
    with ProcessPoolExecutor(2) as pool:
        found = list(cw.batch(inputs, executor=pool if own_pool else None, workers=2))
    assert [row.get("width") for row in found] == [
        None if i in (3, 200) else w for i, w in enumerate(clique_widths(300))
    ]
    assert "died" in found[200]["error"]


def test_the_time_limit_is_for_each_instance():
    found = rows(command("batch", "-", "--time-limit", 0.4, input=cliques(500) + HARD * 8 + cliques(5)).stdout)
    assert [row["optimal"] for row in found] == [True] * 500 + [False] * 8 + [True] * 5


def test_a_run_resumes_after_its_last_whole_row(tmp_path):
    source, output = tmp_path / "in.g6", tmp_path / "out.jsonl"
    source.write_text("bad!\n" + cliques(40))
    command("batch", source, "-o", output, status=2)
    kept = "".join(output.read_text().splitlines(keepends=True)[:20])
    output.write_text(kept + '{"source": "in')
    assert "after the 20 instances" in command("batch", source, "-o", output, status=2).stderr
    assert output.read_text().startswith(kept)
    assert [row.get("width") for row in rows(output.read_text())] == [None, *clique_widths(40)]


@pytest.mark.parametrize("content", ["my notes", '{"source": "other", "key": "0"}\n'])
def test_another_file_is_not_overwritten(tmp_path, content):
    (tmp_path / "out").write_text(content)
    assert "not the output" in command("batch", "-", "-o", tmp_path / "out", input="Bw\n", status=2).stderr
    assert (tmp_path / "out").read_text() == content


def test_ctrl_c_ends_the_workers(tmp_path):
    (tmp_path / "in.g6").write_text("Bw\n" + HARD * 3)
    with subprocess.Popen(
        [*COMMAND, "batch", tmp_path / "in.g6", "--time-limit", "inf"],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert json.loads(process.stdout.readline())["width"] == 2
        process.send_signal(signal.SIGINT)
        # The pipe closes only when the workers that share it are gone.
        assert process.communicate(timeout=60)[0] == b"" and process.returncode == 130


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    (tmp_path / "in.g6").write_text((cliques(70) + HARD) * 20)
    with dask_cluster(tmp_path, workers=2) as (client, processes):
        arguments = ["batch", tmp_path / "in.g6", "--time-limit", "0.3", "--scheduler", client.scheduler.address]
        with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, text=True) as process:
            processes.append(process)
            lines = [process.stdout.readline() for _ in range(150)]
            processes[1].kill()
            assert process.poll() is None
            found = rows("".join([*lines, *process.stdout]))
        assert process.returncode == 0 and len(client.nthreads()) == 1
    assert [row["line"] for row in found] == list(range(1, 1421))
    assert [row["width"] for row in found if row["symbols"] < 200] == clique_widths(1400)


@pytest.mark.parametrize("is_from_the_first_release", [False, True])
def test_rows_that_a_shorter_time_limit_left_open_are_solved_again(tmp_path, is_from_the_first_release):
    source, output = tmp_path / "in.g6", tmp_path / "out.jsonl"
    source.write_text(cliques(2) + nx.to_graph6_bytes(nx.petersen_graph(), header=False).decode() + cliques(1))
    command("batch", source, "--time-limit", 0, "-o", output)
    assert "again" not in command("batch", source, "--time-limit", 0, "-o", output).stderr
    assert not rows(output.read_text())[2]["optimal"]
    if is_from_the_first_release:
        output.write_text(output.read_text().replace(', "time_limit": 0.0', ""))
    assert "again" in command("batch", source, "-o", output).stderr
    assert [(row["width"], row["optimal"]) for row in rows(output.read_text())] == [(w, True) for w in (1, 2, 5, 1)]


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_batch_and_keeps_its_rows(tmp_path):
    (tmp_path / "in.g6").write_text(cliques(1) + HARD * 4)
    with dask_cluster(tmp_path, workers=1) as (client, processes):
        arguments = ["batch", tmp_path / "in.g6", "--scheduler", client.scheduler.address]
        with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            processes.append(process)
            assert json.loads(process.stdout.readline())["width"] == 1
            processes[0].kill()
            rest, message = process.communicate(timeout=120)
    assert (process.returncode, rest) == (2, b"") and b"scheduler was lost" in message and b"Traceback" not in message


@pytest.mark.slow
def test_a_cluster_without_workers_is_not_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_WITHOUT_WORKERS", 3)
    with dask_cluster(tmp_path, workers=0) as (client, _), pytest.raises(cw.InputError, match="no workers"):
        list(cw.batch([nx.path_graph(2)], executor=client.get_executor()))


@pytest.mark.slow
def test_a_script_with_no_guard_and_gates_of_its_own_after_qiskit_has_used_its_threads(tmp_path):
    script = """
import circuitwidth as cw
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

class Mine(Gate):
    def _define(self):
        self.definition = QuantumCircuit(2)
        self.definition.append(PauliEvolutionGate(SparsePauliOp(["YZ", "XI"]), 0.3), [0, 1])

circuit = QuantumCircuit(2)
circuit.append(Mine("mine", 2, []), [0, 1])
print([cw.solve(circuit).width] * 2 == [row["width"] for row in cw.batch([circuit] * 2, workers=2)])
"""
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True, timeout=120) == "True\n"


def test_no_worker_outlives_a_command_that_is_killed(tmp_path):
    (tmp_path / "in.g6").write_text("Bw\n" + HARD * 3)
    with subprocess.Popen(
        [*COMMAND, "batch", tmp_path / "in.g6", "--time-limit", "inf"], stdout=subprocess.PIPE
    ) as process:
        assert json.loads(process.stdout.readline())["width"] == 2
        process.kill()
        assert process.communicate(timeout=60)[0] == b""  # the pipe closes only when the workers are gone
