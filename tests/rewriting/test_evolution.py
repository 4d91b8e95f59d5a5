"""The two meanings of an evolution gate."""

import itertools
import json
import pickle
import random
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier, Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp, Statevector
from qiskit.synthesis import LieTrotter, MatrixExponential, QDrift, SuzukiTrotter

import circuitwidth as cw
from circuitwidth.model.bridge.evolutions import terms_commute
from circuitwidth.primitives import Estimator, Sampler

from reference import command
from sampled import MANY, follows

HAMILTONIAN = SparsePauliOp(["XYI", "IZZ", "ZIX"], [0.9, -0.6, 0.5])


def evolution(time=1.1, synthesis=None):
    return PauliEvolutionGate(HAMILTONIAN, time, synthesis=synthesis)


def wrapped(gate):
    body = QuantumCircuit(gate.num_qubits)
    body.append(gate, body.qubits)
    return body.to_gate()


def holding(gate):
    circuit = QuantumCircuit(4)
    circuit.ry(0.8, range(4))
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def in_a_loop(gate):
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(2)):
        circuit.append(gate, range(3))
    return circuit


def on_a_device(circuit):
    return Statevector(transpile(circuit, basis_gates=["u", "cx"], optimization_level=0))


def warnings_of(run):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run()
    return caught


PLACES = {
    "plain": lambda: evolution(synthesis=SuzukiTrotter(reps=2)),
    "random": lambda: evolution(synthesis=LieTrotter(reps=3, preserve_order=False)),
    "wrapped twice": lambda: wrapped(wrapped(evolution())),
    "own control": lambda: evolution().control(1),
    "controlled": lambda: wrapped(evolution()).control(1, annotated=False),
    "annotated": lambda: AnnotatedOperation(wrapped(evolution()), [InverseModifier(), ControlModifier(1)]),
}


@pytest.mark.parametrize("place", PLACES)
def test_the_formula_is_what_the_transpiler_gives_at_any_depth(place):
    circuit = holding(PLACES[place]())
    state = on_a_device(circuit)
    assert cw.amplitudes(circuit, range(16), evolution="formula") == pytest.approx(list(state.data), abs=1e-9)
    value = state.expectation_value(SparsePauliOp("IZXY")).real
    assert cw.expectation(circuit, "IZXY", evolution="formula") == pytest.approx(value, abs=1e-9)
    assert abs(cw.expectation(circuit, "IZXY", evolution="exact") - value) > 1e-4
    assert follows(cw.sample(circuit, MANY, 1, evolution="formula"), state.probabilities())
    assert follows(cw.sample(cw.reuse(circuit).circuit, MANY, 1, evolution="formula"), state.probabilities())


CALLS = {
    "amplitude": lambda circuit, **choice: cw.amplitude(circuit, **choice),
    "amplitudes": lambda circuit, **choice: cw.amplitudes(circuit, [0, 1], **choice),
    "expectation": lambda circuit, **choice: cw.expectation(circuit, "Z0", **choice),
    "sample": lambda circuit, **choice: cw.sample(circuit, 5, **choice),
    "estimator": lambda circuit, **choice: Estimator(**choice).run([(circuit, "ZIII")] * 2).result(),
    "sampler": lambda circuit, **choice: Sampler(**choice).run([circuit.measure_all(inplace=False)] * 2).result(),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_there_is_one_warning_where_the_meanings_differ_and_none_was_chosen(call):
    for circuit in (*(holding(make()) for make in PLACES.values()), in_a_loop(evolution())):
        (warning,) = warnings_of(lambda circuit=circuit: call(circuit))
        assert "evolution=" in str(warning.message) and warning.filename == __file__
    assert not warnings_of(lambda: [call(holding(evolution()), evolution=choice) for choice in ("exact", "formula")])
    commuting = SparsePauliOp(["XX", "YY"], [0.3, 1])
    for gate in (PauliEvolutionGate(commuting, 0.4), evolution(0), evolution(synthesis=MatrixExponential())):
        assert not warnings_of(lambda gate=gate: call(holding(gate)))
    assert warnings_of(lambda: call(holding(PauliEvolutionGate(commuting, 0.4, synthesis=QDrift(seed=0)))))
    with pytest.raises(cw.InputError, match="'exact' or 'formula'"):
        call(QuantumCircuit(4), evolution="trotter")


def test_a_sweep_takes_either_meaning_and_a_pickled_primitive_keeps_it():
    circuit, times = holding(evolution(Parameter("t"))), [0.3, 1.7]
    for choice, state_of in (("exact", Statevector), ("formula", on_a_device)):
        estimator = pickle.loads(pickle.dumps(Estimator(evolution=choice)))
        wanted = [state_of(circuit.assign_parameters([t])).expectation_value(SparsePauliOp("IIZZ")) for t in times]
        assert estimator.run([(circuit, "IIZZ", times)]).result()[0].data.evs == pytest.approx(np.real(wanted))
    assert len(warnings_of(lambda: Estimator().run([(circuit, "IIZZ", times)]))) == 1


def test_a_wide_evolution_needs_the_formula_and_its_refusal_says_so():
    terms = [("XX", [q, q + 1], 1) for q in range(39)] + [("Z", [q], 0.4) for q in range(40)]
    circuit = QuantumCircuit(40)
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, 40), 0.3), range(40))
    assert cw.expectation(circuit, "Z20", evolution="formula") == pytest.approx(np.cos(0.6) ** 2)
    with pytest.raises(cw.InputError, match='evolution="formula"'):
        cw.expectation(circuit, "Z20", evolution="exact")


def test_reuse_solve_and_the_commands_say_which_meaning_they_took(tmp_path):
    circuit, path = holding(wrapped(evolution())), tmp_path / "evolved.qpy"
    with path.open("wb") as file:
        qpy.dump(circuit, file)
    result = cw.reuse(circuit)
    assert "product formula" in " ".join(result.notes) and "product formula" in cw.verify(circuit, result).message
    assert "formula" not in cw.verify(QuantumCircuit(2), cw.reuse(QuantumCircuit(2))).message
    with pytest.warns(UserWarning, match="taken exactly"):
        cw.solve(circuit, time_limit=0)
    wanted = on_a_device(circuit)[0]
    assert cw.amplitude(cw.read(path), evolution="formula") == pytest.approx(wanted)
    chosen = command("amplitude", path, "--evolution", "formula", "--json")
    assert json.loads(chosen.stdout)["real"] == pytest.approx(wanted.real) and not chosen.stderr
    for arguments in (["sample"], ["expectation", "Z0"]):
        said = command(arguments[0], path, *arguments[1:]).stderr
        assert said.startswith("note: a PauliEvolutionGate was taken exactly") and said.count("\n") == 1


def test_terms_commute_if_all_pairs_of_their_pauli_operators_do():
    rng, answers = random.Random(0), set()
    for _ in range(2000):
        letters = rng.choice(["IIIXYZ", "IIIIZZ01X", "IIIIIIXYZ01+-rl"])
        terms = [("".join(rng.choices(letters, k=3)), 1) for _ in range(rng.randint(1, 5))]
        operator = SparseObservable.from_list(terms)
        paulis = SparsePauliOp.from_sparse_observable(operator)
        wanted = all(first.commutes(second) for first, second in itertools.combinations(paulis.paulis, 2))
        assert terms_commute(PauliEvolutionGate(operator)) == terms_commute(PauliEvolutionGate(paulis)) == wanted
        answers.add(wanted)
    assert answers == {False, True}
