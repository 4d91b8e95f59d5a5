"""Random dynamic circuits keep their exact distribution, in every form that a result takes."""

import io
import random
import re

import openqasm3
import pytest
from qiskit import qasm2, qasm3, qpy

import circuitwidth as cw

from dynamic import Generator, alike, distribution


def random_values(circuit, rng):
    return [rng.uniform(-2, 2) for _ in circuit.parameters]


def bound_by_order(loaded, text, values):
    """A file declares its inputs in the order of the input's parameters."""
    names = re.findall(r"^input float\[64\] (\w+);", text, flags=re.MULTILINE)
    return loaded.assign_parameters(dict(zip(names, values, strict=True)), strict=False)


@pytest.mark.parametrize("seed", range(40))
def test_in_memory_and_through_openqasm_3(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "out.qasm3"
    is_simple = seed % 2
    circuit = Generator(rng, simple=is_simple).build(rng.randint(4, 12))
    values = random_values(circuit, rng)
    expected = alike(distribution(circuit.assign_parameters(values)))
    result = cw.reuse(circuit, threads=1)
    assert distribution(result.circuit.assign_parameters(values)) == expected
    assert (result.circuit.cregs, result.circuit.clbits) == (circuit.cregs, circuit.clbits)
    result.save(path)
    assert cw.verify(circuit, path) and cw.verify(circuit, result) and cw.verify(circuit, result.to_dict())
    text = path.read_text()
    assert distribution(bound_by_order(cw.reuse(path, threads=1).circuit, text, values)) == expected
    if is_simple:
        assert distribution(bound_by_order(qasm3.loads(text), text, values)) == expected
    else:
        assert openqasm3.parse(text).statements


@pytest.mark.parametrize("seed", range(30))
def test_through_openqasm_2(tmp_path, seed):
    rng, path = random.Random(seed), tmp_path / "out.qasm"
    circuit = Generator(rng, plain=True).build(rng.randint(4, 14))
    expected = alike(distribution(circuit))
    cw.reuse(circuit, threads=1).save(path)
    assert cw.verify(circuit, path)
    assert distribution(qasm2.load(path)) == expected
    assert distribution(qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)) == expected
    assert distribution(cw.reuse(cw.read(path), threads=1).circuit) == expected


def test_from_qpy(tmp_path):
    circuit, data = Generator(random.Random(4)).build(0), io.BytesIO()
    with circuit.if_test((circuit.cregs[-1], 2)) as otherwise:
        circuit.x(0)
    with otherwise:
        circuit.h(1)
    circuit.measure([0, 1], circuit.cregs[1])
    qpy.dump(circuit, data)
    (tmp_path / "in.qpy").write_bytes(data.getvalue())
    assert distribution(cw.reuse(cw.read(tmp_path / "in.qpy")).circuit) == alike(distribution(circuit))
