import json
import os
import pty
import re
import signal
import subprocess
import sys

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth.cli import commands

from reference import COMMAND, EXAMPLES, PAPER_FIGURE, ROOT, command

CUBIC = EXAMPLES / "cubic.poly"
HARD = nx.to_graph6_bytes(nx.random_regular_graph(5, 200, seed=0)).decode()


def ask(*arguments, **options):
    return json.loads(command(*arguments, "--json", **options).stdout)


def test_the_fields_of_a_result():
    common = {"format", "symbols", "width", "wires", "lower_bound", "optimal", "proof", "seconds"}
    assert ask("solve", CUBIC).keys() == common
    assert ask("solve", EXAMPLES / "iqp.qasm").keys() == common | {"input_qubits", "log2_scale", "phase"}


def test_exit_statuses_for_k():
    assert ask("solve", CUBIC, "-k", 3)["answer"] is True
    assert ask("solve", CUBIC, "-k", 2, status=1)["answer"] is False
    assert ask("solve", "-", "-k", 38, "--time-limit", 0.2, input=HARD, status=3)["answer"] is None


def test_the_report_for_people():
    shown = command("solve", "-", input=PAPER_FIGURE).stdout
    assert all(
        words in shown for words in ("Width 3, proved optimal by", "q2: ", "[H]", "gap / 2^((7+3)/2)", "16 times")
    )
    first, advice, *_ = command("solve", EXAMPLES / "toffoli.qc").stdout.splitlines()
    assert first.startswith("Nothing is gained") and "--simplify" in advice
    assert "●" not in command("solve", CUBIC, env={**os.environ, "PYTHONIOENCODING": "ascii"}).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.poly"], "missing.poly: cannot read"),
        (["solve", CUBIC, "-o", "out.docx"], "must end in"),
        (["solve", CUBIC, "-o", "missing/out.json"], "no such folder"),
        (["solve", CUBIC, "--format", "docx"], "no format"),
        (["solve", CUBIC, "--method", "magic"], "no method"),
        (["solve", EXAMPLES], "directory"),
        (["verify", CUBIC, CUBIC], "line 1: not valid JSON"),
        (["verify", CUBIC, os.devnull], "the file is empty"),
        (["verify", CUBIC, EXAMPLES / "iqp.qasm"], "lacks the comments"),
        (["extract", CUBIC], "needs a circuit"),
        (["witness", CUBIC, "--heads", "a1,zz"], "'zz' is not a symbol"),
        (["estimate", CUBIC, "--shots", 0], "1 or more"),
        (["hardness", "reduce", EXAMPLES / "small.cnf", "--twin", 9, 1], "M <= N*m"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(tmp_path, arguments, words):
    done = command(*arguments, status=2, cwd=tmp_path)
    assert not done.stdout and len(done.stderr.splitlines()) == 1 and words in done.stderr


def test_verify_and_witness_answer_no_with_status_1(tmp_path):
    (tmp_path / "r.json").write_text(json.dumps({"wires": [["a1"]]}))
    assert ask("verify", CUBIC, tmp_path / "r.json", status=1)["valid"] is False
    assert "unassigned" in ask("witness", CUBIC, "--heads", "a1", status=1)["reason"]


def test_a_gap_of_any_length_is_printed_whole():
    digits = ask("gap", "-", input=" + ".join(f"a{i}*b{i}*c{i}" for i in range(6000)))["gap"]
    assert len(digits) == 4669 and digits.endswith(str(pow(6, 6000, 10**20)))


def test_version():
    assert command("--version").stdout == f"circuitwidth {cw.__version__}\n"


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_result(tmp_path):
    (tmp_path / "hard.g6").write_text(HARD)
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", "hard.g6", "--json", "--time-limit", "inf", "-o", "best.json"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"width " not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate(timeout=60)[0])
    os.close(screen)
    assert process.returncode == 130 and printed == json.loads((tmp_path / "best.json").read_text())
    assert cw.verify(tmp_path / "hard.g6", printed)


def test_a_graph_is_answered_in_the_words_of_zero_forcing():
    shown = command("solve", "-", "-k", 1, input="a b\nb c\nc d\nd a\n", status=1).stdout
    shown += command("solve", "-", input="a b\nb c\n").stdout
    assert all(
        words in shown for words in ("no zero forcing set of 1", "Zero forcing number 1", "A minimum zero", "chains")
    )
    assert not any(word in shown for word in ("shots", "amplitude", "qubit", "wire", "symbol"))


def test_verbose_shows_each_step_with_its_reason_and_the_bounds():
    log = command("solve", "-", "-v", "--time-limit", 1, input=HARD).stderr
    assert re.search(r"wavefront +\d+\.\d+ s +\d+ to \d+ +it raises the bound", log) and "first look" in log


@pytest.mark.parametrize("error", ["AssertionError", "EOFError", "BaseException"])
def test_an_internal_error_is_never_the_answer_no(error):
    code = f"from circuitwidth import cli; from circuitwidth.api import solving\ndef fail(*_, **__): raise {error}('oops')\n"
    line = [
        sys.executable,
        "-c",
        code + "solving.solve = fail; cli.main()",
        "solve",
        EXAMPLES / "cubic.poly",
        "-k",
        "9",
    ]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (70, "") and "a bug in circuitwidth" in done.stderr


def test_a_closed_pipe_is_not_the_answer_no():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, "solve", EXAMPLES / "cubic.poly"], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_strict_verify_needs_a_checked_lower_bound(tmp_path):
    source, result, proof = EXAMPLES / "cubic.poly", tmp_path / "r.json", tmp_path / "r.proof"
    command("solve", source, "-o", result, "--proof", proof)
    assert json.loads(command("verify", source, result, "--strict", "--json", status=1).stdout)["valid"]
    command("verify", source, result, "--strict", "--proof", proof)


def test_the_readers_advise_only_flags_that_every_command_has():
    sources = (ROOT / "src/circuitwidth/formats").rglob("*.py")
    advised = {flag for path in sources for flag in re.findall(r" (--[a-z]+)", path.read_text())}
    assert advised == {"--format", "--columns"}
    for name in set(commands.list_commands(None)) - {"hardness"}:
        assert advised <= {flag for option in commands.get_command(None, name).params for flag in option.opts}
