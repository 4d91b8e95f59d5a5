"""Blocks, wrapped gates and feed-forward: each keeps the exact distribution, and saves what it should."""

import json
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate, Parameter, library
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import PassManager, TranspilerError

import circuitwidth as cw
from circuitwidth.api.narrowed import Narrowed
from circuitwidth.api.reusing import narrowed_by
from circuitwidth.api.sources import as_program
from circuitwidth.passes import QubitReuse
from circuitwidth.qubit_reuse.choosing import ChosenVariant, Contest
from circuitwidth.qubit_reuse.timetable import arrange
from circuitwidth.qubit_reuse.variants import variants_of

from dynamic import Generator, alike, distribution
from reference import command, job
from spellings import BASES, Disguiser, fourier, phase_estimation, spelled

SEEDS = range(30)


def each_variant(circuit):
    """Also those that `reuse` would pass over, in an order that moves many gates."""
    program = as_program(circuit)
    for variant in variants_of(program, commute=True, feed_forward=True):
        contest = Contest([variant], job(), None)
        contest.run()
        _, order, width = contest.choice(job())
        table = arrange(variant.runs, order, width, False, job())
        yield narrowed_by(program, program, ChosenVariant(variant, order, width), table)


def require_same(circuit, narrowed: Narrowed, values):
    narrowed.check()
    expected = alike(distribution(circuit.assign_parameters(values)))
    assert distribution(narrowed.to_qiskit().assign_parameters(values)) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_every_variant_keeps_the_distribution(seed):
    rng = random.Random(seed)
    circuit = Disguiser(rng, rng.randint(4, 5), is_dynamic=seed % 3 == 0, has_parameters=seed % 4 == 0).build(4)
    values = [rng.uniform(-2, 2) for _ in circuit.parameters]
    for narrowed in each_variant(circuit):
        require_same(circuit, narrowed, values)
    assert narrowed.regrouping.feed_forward and "OPENQASM 3" in narrowed.to_qasm(3)


@pytest.mark.parametrize("seed", SEEDS[:15])
def test_every_variant_of_a_circuit_with_loops_and_stores(seed):
    rng = random.Random(seed)
    circuit = Generator(rng).build(rng.randint(6, 14))
    values = [rng.uniform(-2, 2) for _ in circuit.parameters]
    for narrowed in each_variant(circuit):
        require_same(circuit, narrowed, values)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_all_rules_together_are_never_wider_and_verify_in_each_form(tmp_path, seed):
    circuit = Disguiser(random.Random(-seed), is_dynamic=seed % 2).build(4)
    as_written = Contest([next(variants_of(as_program(circuit), True, False))], job(), None)
    as_written.run()
    plain, early = (cw.reuse(circuit, feed_forward=flag, threads=1) for flag in (False, True))
    assert early.width <= plain.width <= as_written.upper and early.optimal and plain.optimal
    assert (early.width < plain.width) == any("--feed-forward" in note for note in plain.notes)
    for result in (plain, early):
        assert distribution(result.circuit) == alike(distribution(circuit))
        for name in ("out.qasm3", "out.json"):
            result.save(tmp_path / name)
            assert cw.verify(circuit, tmp_path / name)


def alternating(terms, add_term, mixer="rx", qubits=16):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for term in terms:
        add_term(circuit, term)
    getattr(circuit, mixer)(0.4, range(qubits))
    circuit.measure_all()
    return circuit


def evolution(letter, angle):
    return lambda circuit, term: circuit.append(
        library.PauliEvolutionGate(SparsePauliOp(letter * len(term)), angle), term
    )


EDGES = random.Random(0).sample(sorted(nx.random_regular_graph(3, 16, seed=1).edges), 24)
TRIPLES = [random.Random(index).sample(range(16), 3) for index in range(14)]


@pytest.mark.parametrize("basis", ["cx", "cz"])
@pytest.mark.parametrize(
    ("terms", "add_term"),
    [
        (EDGES, lambda circuit, term: circuit.rzz(0.7, *term)),
        (EDGES, lambda circuit, term: circuit.rzz(Parameter(str(term)), *term)),
        (EDGES, lambda circuit, term: circuit.cp(0.7, *term)),
        (EDGES, lambda circuit, term: circuit.rxx(0.7, *term)),
        (EDGES, lambda circuit, term: circuit.ryy(0.7, *term)),
        (TRIPLES, evolution("Z", 0.3)),
        (TRIPLES, lambda circuit, term: circuit.ccz(*term)),
    ],
    ids=["rzz", "unbound", "cp", "rxx", "ryy", "zzz", "ccz"],
)
def test_a_spelled_circuit_is_as_narrow_and_keeps_its_own_gates(terms, add_term, basis):
    circuit = alternating(terms, add_term)
    longer = spelled(circuit, basis)
    result = cw.reuse(longer, threads=1)
    assert result.width <= cw.reuse(circuit, threads=1).width < cw.reuse(longer, commute=False, threads=1).width
    assert Counter(result.circuit.count_ops()) - Counter(longer.count_ops()) == {"reset": 16 - result.width}


def test_gates_that_share_a_slanted_axis_pass_each_other():
    slanted = QuantumCircuit(2)
    slanted.u(0.3, 0.5, 0.9, [0, 1])
    slanted.rzz(0.7, 0, 1)
    slanted.u(-0.3, -0.9, -0.5, [0, 1])
    result = cw.reuse(alternating(EDGES, lambda circuit, term: circuit.append(slanted.to_gate(), term)), threads=1)
    assert result.width == cw.reuse(alternating(EDGES, lambda circuit, term: circuit.cz(*term)), threads=1).width
    assert not result.to_dict().keys() & {"blocks", "opened"}


def test_wrapped_gates_are_opened_only_where_that_saves_qubits(tmp_path):
    ansatz = QuantumCircuit(8)
    ansatz.append(library.real_amplitudes(8, reps=1, entanglement="linear").to_gate(), range(8))
    nested = QuantumCircuit(8)
    nested.append(ansatz.to_gate(), range(8))
    result = cw.reuse(nested)
    assert result.width == 2 and result.circuit.parameters == nested.parameters and "opened" in result.notes[0]
    assert cw.reuse(nested, at_most=8).circuit.count_ops() == {"measure": 8, nested[0].name: 1}
    (tmp_path / "in.qasm").write_text(
        'OPENQASM 2.0; include "qelib1.inc"; gate chain a,b,c { h a; cx a,b; cx b,c; } qreg q[3]; chain q[0],q[1],q[2];'
    )
    done = command("reuse", tmp_path / "in.qasm", "-o", tmp_path / "out.qasm")
    assert "3 -> 2" in done.stdout and "wrapped gates were opened" in done.stderr
    assert cw.verify(tmp_path / "in.qasm", tmp_path / "out.qasm")


@pytest.mark.parametrize("basis", [None, *BASES])
def test_a_fourier_transform_takes_one_qubit_however_it_is_spelled(basis):
    circuit = spelled(fourier(5), basis) if basis else fourier(5)
    result = cw.reuse(circuit, feed_forward=True)
    assert result.width == 1 and distribution(result.circuit) == alike(distribution(circuit))


def test_the_tiniest_angles_of_a_fourier_transform_stay():
    branches = [step.operation for step in cw.reuse(fourier(45), feed_forward=True).circuit if step.name == "if_else"]
    angles = [branch.blocks[0][0].params[0] for branch in branches]
    assert len(angles) == 45 * 44 // 2 and min(angles) == math.pi / 2**44


def test_phase_estimation_takes_one_qubit_more_than_its_target():
    result = cw.reuse(phase_estimation(6, 37 / 64), feed_forward=True)
    assert result.width == 2 and distribution(result.circuit) == alike([float(outcome == 37) for outcome in range(64)])


def test_a_small_gate_with_axes_stays_whole_while_a_wider_one_is_opened():
    circuit = QuantumCircuit(7, 5)
    circuit.h(range(7))
    for q in range(5):
        power = library.UnitaryGate(np.diag(np.exp(1j * 2**q * np.array([0, 0.3, 1.1, 2.9]))))
        circuit.append(power.control(), [q, 5, 6])
    circuit.append(library.QFTGate(5).inverse(), range(5))
    circuit.measure(range(5), range(5))
    result = cw.reuse(circuit, feed_forward=True)
    assert result.width == 3 and distribution(result.circuit) == alike(distribution(circuit))


def test_the_input_state_is_not_folded_in():
    adder = QuantumCircuit(3)
    adder.x([0, 1])
    adder.ccx(0, 1, 2)
    counts = cw.reuse(adder, feed_forward=True).circuit.count_ops()
    assert (counts["x"], counts["if_else"], counts["measure"]) == (2, 1, 3)


@pytest.mark.parametrize("base", [library.XGate(), Gate("sealed", 1, [])], ids=["wide", "opaque"])
def test_the_controls_of_any_gate_can_be_measured_first(base):
    circuit = QuantumCircuit(11)
    circuit.h(range(10))
    circuit.append(base.control(10, ctrl_state=0b1100110101, annotated=True), range(11))
    result = cw.reuse(circuit, feed_forward=True)
    assert result.width == 1 and cw.verify(circuit, result)


def test_a_parameter_that_no_measurement_sees_keeps_its_place(tmp_path):
    (tmp_path / "in.qasm").write_text(
        'OPENQASM 3.0; include "stdgates.inc"; input float a; input float b; qubit[2] q; ry(b) q; cz q[0], q[1]; rz(a) q;'
    )
    result = cw.reuse(tmp_path / "in.qasm", feed_forward=True)
    assert result.width == 1 and [parameter.name for parameter in result.circuit.parameters] == ["a", "b"]
    result.save(tmp_path / "out.qasm3")
    assert cw.verify(tmp_path / "in.qasm", tmp_path / "out.qasm3")


def test_the_command_names_its_rules_and_advises_feed_forward(tmp_path):
    (tmp_path / "in.qasm").write_text(qasm2.dumps(fourier(4)))
    refused = command("reuse", tmp_path / "in.qasm", "-k", 2, status=1)
    assert "no feed-forward" in refused.stdout and "fits on 1 qubit with --feed-forward" in refused.stderr
    done = command("reuse", tmp_path / "in.qasm", "--feed-forward", "--json")
    assert json.loads(done.stdout)["rules"].endswith("with feed-forward") and not done.stderr
    assert (
        ".qasm3" in command("reuse", tmp_path / "in.qasm", "--feed-forward", "-o", tmp_path / "o.qasm", status=2).stderr
    )


def test_the_pass_takes_the_option_and_advises_it():
    assert PassManager([QubitReuse(feed_forward=True)]).run(fourier(4)).num_qubits == 1
    with pytest.raises(TranspilerError, match=r"proved too few.*no feed-forward.*feed_forward=True"):
        PassManager([QubitReuse(2)]).run(fourier(4))
