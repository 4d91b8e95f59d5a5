"""Whatever `verify` accepts of a changed result of `compress` has the input's distribution."""

import copy
import json
import math
import random
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter

import circuitwidth as cw

import near_clifford
from dynamic import distribution

GATES = ["h", "s", "sx", "x", "y", "z", "t", "reset", "rx(0.3)", "rz(pi/2)"]


@pytest.fixture(autouse=True)
def without_reuse(monkeypatch):
    monkeypatch.setattr("circuitwidth.api.compressing._prefers_reuse", lambda *_: False)


def decoded(record):
    found = np.zeros(1 << len(record["outputs"]))
    for bits, chance in enumerate(distribution(qasm3.loads(record["circuit"]))):
        values = [(own["flip"] + sum(bits >> bit & 1 for bit in own["parity"])) % 2 for own in record["outputs"]]
        found[sum(value << place for place, value in enumerate(values))] += chance
    return found


def mutate_circuit(record, rng):
    lines = record["circuit"].splitlines()
    first = 1 + max(place for place, line in enumerate(lines) if line.startswith(("bit", "qubit")))
    if first == len(lines):  # it has no gates
        return
    place, other = rng.randrange(first, len(lines)), rng.randrange(first, len(lines))
    line, qubit = lines[place], f"q[{rng.randrange(record['width'])}]"
    choices = [
        [],
        [line, line],
        [lines[other]],
        [f"{rng.choice(GATES)} {qubit};", line],
        [re.sub(r"q\[\d+\]", qubit, line, count=1)],
        [re.sub(r"c\[\d+\]", "c[0]", line)],
        [re.sub(r"^(r.)\(", r"\1(-1*", line)],
        [re.sub(r"^(r.)\(", rf"\1({rng.choice(['pi', '2*pi', 'pi/2', '1e-6'])}+", line)],
        [re.sub(r"^r.\(", f"r{rng.choice('xyz')}(", line)],
    ]
    if rng.random() < 0.2:
        lines[place - (place > first) : place + 1] = lines[place - (place > first) : place + 1][::-1]
    else:
        lines[place : place + 1] = rng.choice(choices)
    record["circuit"] = "\n".join(lines)


def mutate_outputs(record, rng):
    first, second = rng.choice(record["outputs"]), rng.choice(record["outputs"])
    if rng.random() < 0.3:
        first["flip"] ^= 1
    else:
        first["parity"] = rng.choice([second["parity"], first["parity"][1:], first["parity"] + second["parity"]])


def mutate_match(record, rng):
    merged, rotations, choice = record["merged"], record["rotations"], rng.random()
    if choice < 0.3:
        merged.append(sorted(rng.sample(range(2 + max(rotations, default=0)), 2)))
    elif choice < 0.5 and merged:
        merged.remove(rng.choice(merged))
    elif rotations:
        first, second = rng.randrange(len(rotations)), rng.randrange(len(rotations))
        rotations[first], rotations[second] = rotations[second], rotations[first] + (choice > 0.9)


def mutated_input(circuit, rng):
    other, chosen = circuit.copy_empty_like(), rng.randrange(len(circuit.data))
    for place, step in enumerate(circuit.data):
        if place == chosen and rng.random() < 0.5 and step.name != "measure":
            continue
        if place == chosen:
            near_clifford.add_gate(rng, other, 0.5)
        other.append(step)
    return other


@pytest.mark.parametrize("circuits", [25, pytest.param(400, marks=pytest.mark.slow)])
def test_a_mutant_is_rejected_or_has_the_distribution(circuits):
    rng, accepted, rejected = random.Random(circuits), 0, 0
    for _ in range(circuits):
        circuit = near_clifford.with_feedback(rng, rng.randint(2, 4), rng.randint(5, 30), bits=4)
        record = cw.compress(circuit, time_limit=0.02, threads=1).to_dict()
        if int(re.search(r"^bit\[(\d+)", record["circuit"], re.MULTILINE)[1]) > 6:
            continue
        for _ in range(40):
            given, mutant = circuit, copy.deepcopy(record)
            for _ in range(rng.choice([1, 1, 2])):
                if rng.random() < 0.25:
                    given = mutated_input(given, rng)
                else:
                    rng.choice([mutate_circuit, mutate_circuit, mutate_outputs, mutate_match])(mutant, rng)
            try:
                is_valid = cw.verify(given, mutant)
            except cw.InputError:
                continue
            rejected += not is_valid
            if is_valid and (mutant != record or given is not circuit):
                assert np.allclose(decoded(mutant), distribution(given), rtol=0, atol=1e-11)
                accepted += 1
    assert accepted > 2 * circuits and rejected > 8 * circuits


def one_rotation(angle):
    circuit = QuantumCircuit(2)
    circuit.ry(angle, 0)
    circuit.cx(0, 1)
    return circuit


def test_angles_are_compared_relatively_and_as_functions():
    x = Parameter("x")
    for angle, other in [(1e-15, 2e-15), (1e-15, 0), (1, 1 + 1e-10), (x, 2 * x), (x.sin(), x), (x, x + math.pi)]:
        record = cw.compress(one_rotation(angle)).to_dict()
        assert cw.verify(one_rotation(angle), record) and not cw.verify(one_rotation(other), record)


def test_a_rotation_cannot_be_merged_past_one_that_it_does_not_commute_with():
    given, short = QuantumCircuit(1), QuantumCircuit(1)
    given.rx(0.3, 0)
    given.ry(0.5, 0)
    given.rx(0.4, 0)
    short.ry(0.5, 0)
    short.rx(0.7, 0)
    record = cw.compress(short).to_dict() | {"merged": [[0, 2]], "rotations": [1, 2]}
    assert "cannot be merged" in cw.verify(given, record).message


def test_what_a_user_changed_in_the_result_is_checked_too():
    circuit = one_rotation(0.3)
    first, second = cw.compress(circuit), cw.compress(circuit)
    first.outputs[0]["flip"] ^= 1
    second.circuit.data.pop(0)
    assert not cw.verify(circuit, first) and not cw.verify(circuit, second)


@pytest.mark.parametrize("change", [{"width": 2}, {"lower_bound": 2}, {"input_qubits": 3}, {"outputs": []}])
def test_false_figures_are_rejected(change):
    assert not cw.verify(one_rotation(1), cw.compress(one_rotation(1)).to_dict() | change)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "upgrade"),
        ({"circuit": None}, "OpenQASM text"),
        ({"outputs": [{"parity": [-1], "flip": 0}]}, "each of the `outputs`"),
        ({"outputs": [{"parity": [0], "flip": 2}]}, "each of the `outputs`"),
        ({"outputs": 3}, "each of the `outputs`"),
        ({"rotations": ["0"]}, "`rotations`"),
        ({"merged": [[1]]}, "`merged`"),
        ({"reused": {}}, "`wires`"),
    ],
)
def test_a_damaged_record_is_named(change, cause):
    with pytest.raises(cw.InputError, match=cause):
        cw.verify(one_rotation(1), cw.compress(one_rotation(1)).to_dict() | change)


def test_files_as_editors_save_them_and_damaged_comments(tmp_path):
    circuit, path = one_rotation(1), tmp_path / "small.qasm3"
    result = cw.compress(circuit)
    result.save(path)
    text = path.read_text()
    for content in (
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        json.dumps(result.to_dict(), indent=2).encode("utf-16"),
    ):
        path.write_bytes(content)
        assert cw.verify(circuit, path)
    for old, new, cause in [
        ("output 1", "output 0", "twice"),
        ("output 0", "output 2", "count from 0"),
        ('"flip"', "", "damaged"),
    ]:
        path.write_text(text.replace(old, new))
        with pytest.raises(cw.InputError, match=cause):
            cw.verify(circuit, path)
