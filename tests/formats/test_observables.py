import random
from functools import reduce

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, SparseObservable, SparsePauliOp

from circuitwidth import InputError, limits
from circuitwidth.formats.observables.reading import from_object, from_text
from circuitwidth.formats.observables.sums import Formulas
from circuitwidth.formats.observables.tokens import tokenize
from circuitwidth.model.observables import MATRICES

OPERATOR = SparsePauliOp(["IZZ", "XII"], [0.5, -2])
WANTED = {((0, "Z"), (1, "Z")): 0.5, ((2, "X"),): -2}


def read(text, qubits=3, notes=None):
    return from_text(text, qubits, pytest.fail if notes is None else notes.append)


def matrix_of(observable, qubits):
    total = np.zeros((2**qubits, 2**qubits), dtype=complex)
    for letters, coefficient in observable.items():
        factors = [np.reshape(MATRICES.get(dict(letters).get(q), (1, 0, 0, 1)), (2, 2)) for q in range(qubits)]
        total += coefficient * reduce(np.kron, reversed(factors))
    return total


@pytest.mark.parametrize(
    "text",
    [
        "0.5*Z0*Z1 - 2*X2",
        "0.5 Z0 Z1 − 2 X2",
        ".5Z0Z1-2X2",
        "5e-1·Z₀·Z₁ – 2×X₂",
        "z0*z1/2 - 2.0*x2",
        "z0z1/2 + 2*-x2",
        "0.5*Z_0*Z_1 - 2*X_2",
        r"$H = 0.5 Z_{0} \otimes Z_{1} - 2 \cdot X_{2}$",
        "H = 1/2 Z[0] Z[1] - 2 X[2]  # the energy",
        "0.5*IZZ - 2*XII",
        "0.5 IZZ\n-2 XII\n",
        "-2 XII\r\n\r\n0.5 IZZ\r\n",
        "-2*X2\n0.5*Z0*Z1",
        "-2*X2 +\n  0.5 *\n Z0 Z1",
        "0.5 * 'IZZ' - 2 * \"XII\"",
        "IZZ 0.5\nXII -2",
        "IZZ\t0.5\nXII\t-2\n",
        "IZZ,(0.5+0j)\n,\nXII,(-2+0j)",
        '"0.5";"IZZ"\n"-2";"XII"',
        "Z0 Z1: 0.5\nX2: -2",
        "Z0 Z1 0.5\nX2 -2",
        "0.5 [Z0 Z1] +\n-2.0 [X2]",
        "(0.5+0j) [Z0 Z1] +\n(-2+1e-18j) [X2] +\n0.0 []",
        "  (0.5) [Z0 Z1]\n+ (-2) [X2]",
        "0.5 * (Z(0) @ Z(1)) + -2 * X(2)",
        "(\n    0.5 * (Z(0) @ Z(1))\n  + -2 * X(2)\n  + 0 * I([0, 1])\n)",
        "0.5*qml.PauliZ(wires=[0]) @ qml.PauliZ(1) @ Identity(2) - 2*PauliX(wires=2) @ I()",
        "0.500*Z(q(0))*Z(q(1))-2.000*X(q(2))",
        '[["IZZ", 0.5], ["XII", -2]]',
        '{\n "IZZ": 0.5,\n "XII": -2\n}',
        "[(“IZZ”, 0.5), (“XII”, -2),]",
        str(OPERATOR),
        str(OPERATOR.to_list()),
        str(OPERATOR.to_sparse_list()),
        str(SparseObservable(OPERATOR)),
        "QubitOperator:\n(0.5+0j) [Z0 Z1] +\n(-2+0j) [X2]",
        '[["IZZ", "(0.5+0j)"], ["XII", "-2"], ["YYY", "0j"]]',
        '{"IZZ": "0.5 + 0i", "XII": "(-2-0j)"}',
        "IZZ\t0.5+0i\nXII\t-2+3e-10i\nYYY\t0j",
        "#IZI,7\nIZZ,0.5 #TODO\n# N/A!\n#0.25,ZZZ\nXII,-2\n#####",
        "0.25*(Z0 + Z1)*(Z0 + Z1) - 0.5 + 2i*Y2*Z2",
    ],
)
def test_each_spelling_is_the_same_observable(text):
    assert read(text) == WANTED


@pytest.mark.parametrize(
    "text, qubits, wanted",
    [
        ("II01", 4, {((0, "1"), (1, "0")): 1}),
        ("01", 2, {((0, "1"), (1, "0")): 1}),
        ("00 + 11", 2, {((0, "0"), (1, "0")): 1, ((0, "1"), (1, "1")): 1}),
        ("10*11", 2, {((0, "1"), (1, "1")): 10}),
        ("11,0.5\n10,-1", 2, {((0, "1"), (1, "1")): 0.5, ((0, "0"), (1, "1")): -1}),
        ("1", 1, {((0, "1"),): 1}),
        ("(1 - Z0)/2", 1, {(): 0.5, ((0, "Z"),): -0.5}),
        ("10 - 10Z0", 2, {(): 10, ((0, "Z"),): -10}),
        ("1 - ZZ", 2, {(): 1, ((0, "Z"), (1, "Z")): -1}),
        ("I - Z10", 11, {(): 1, ((10, "Z"),): -1}),
        ("1IZ", 3, {((0, "Z"), (2, "1")): 1}),
        ("Z0 Z1", 2, {((0, "Z"), (1, "Z")): 1}),
        ("Z0 Z1 + X0", 2, {((0, "Z"), (1, "Z")): 1, ((0, "X"),): 1}),
        ("(3) [I0]\n+ (2) [Z1]", 2, {(): 3, ((1, "Z"),): 2}),
        ("0.5*Z0\n-1.5\n2*X1", 3, {((0, "Z"),): 0.5, (): -1.5, ((1, "X"),): 2}),
        ("ZII\n- 1", 3, {((2, "Z"),): 1, (): -1}),
        ("00\n01\n10\n11", 2, {((0, low), (1, high)): 1 for low in "01" for high in "01"}),
        ("Z_0", 2, {((0, "Z"),): 1}),
        ("'Z0'", 2, {((0, "0"), (1, "Z")): 1}),
        ("'+l' + 1_0 r_1", 2, {((0, "l"), (1, "+")): 1, ((0, "1"), (1, "r")): 1}),
        ("Z0 - Z0", 3, {}),
        ("1e-30*Z0 + X1", 3, {((0, "Z"),): 1e-30, ((1, "X"),): 1}),
    ],
)
def test_labels_numbers_and_qubits_are_told_apart(text, qubits, wanted):
    assert read(text, qubits) == wanted


@pytest.mark.parametrize(
    "text, qubits, wanted, words",
    [
        ("Z0", 2, {((0, "Z"),): 1}, "as qubits"),
        ("X0Z1", 4, {((0, "X"), (1, "Z")): 1}, "as qubits"),
        ("I1", 2, {((0, "1"),): 1}, "as a label"),
        ("pauli,coefficient\nIZZ,0.5\nXII,-2", 3, WANTED, "title"),
        ("3*I0 + Z1", 2, {(): 3, ((1, "Z"),): 1}, "as qubits"),
        (",pauli,weight\n7,IZZ,(0.5+0j)\n2,XII,(-2+0j)\n", 3, WANTED, "title"),
        ('"","weight","pauli"\n"1",0.5,"IZZ"\n"2",-2,"XII"\n', 3, WANTED, "title"),
        (",0,1\n0,IZZ,0.5\n1,XII,-2", 3, WANTED, "title"),
        ("0,1\nIZZ,0.5\nXII,-2", 3, WANTED, "title"),
        (",0\n01,0.5\n11,-2.0", 2, {((0, "1"), (1, "0")): 0.5, ((0, "1"), (1, "1")): -2}, "title"),
        (",chance\n01,0.5\n11,-2.0", 2, {((0, "1"), (1, "0")): 0.5, ((0, "1"), (1, "1")): -2}, "title"),
        ("  pauli     coeff\n0   IZZ  0.5+0.0j\n1   XII -2.0+0.0j", 3, WANTED, "title"),
        ("0 IZZ -0.5\n1 XII -2", 3, {**WANTED, ((0, "Z"), (1, "Z")): -0.5}, "first column"),
        ("IZZ\n0.5\nXII\n-2\n", 3, WANTED, "in pairs"),
        ("(0.5+0j),\nZ0 Z1,\n,\n-2,\nX2,\n", 3, WANTED, "in pairs"),
        ("[0.5+0j] ZZI\n[-2-0j] IIX\n", 3, WANTED, "CUDA-Q"),
        ("+XYZ\n", 3, {((0, "Z"), (1, "Y"), (2, "X")): 1}, "Stim"),
        ("Z0 + 2 Z1\nZ2", 3, {((0, "Z"),): 1, ((1, "Z"),): 2, ((2, "Z"),): 1}, "new term"),
        ("Z0\nZ1\n-1.5", 3, {((0, "Z"),): 1, ((1, "Z"),): 1, (): -1.5}, "new term"),
    ],
)
def test_a_guess_comes_with_a_note(text, qubits, wanted, words):
    notes = []
    assert read(text, qubits, notes) == wanted
    assert len(notes) == 1 and words in notes[0]


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "empty"),
        ("Z3", "column 1 .* no qubit 3"),
        ("Z0 + ZZ", "column 6 .* 'ZZ' is for 2"),
        ("Z0 +\n Z1 + W1", "line 2: column 7 .* 'W1' is no operator"),
        ("Z10", "write 'Z10' in quotes"),
        ("0101", "is for 4"),
        ("1IZZ", "is for 4"),
        ("X0*Y0", "not Hermitian: Z0"),
        ("1e999*Z0", "not finite"),
        ("2,5*Z0", "decimal comma"),
        ("IZZ;0,5\nXII;-2", "line 1: .* a point for decimals"),
        ("term,weight\nIZZ,about 0.5\nXII,-2", "line 2: .* is a table"),
        ("term,weight\nspin,0.5\nXII,-2", "line 2: .* is a table"),
        ("IZZ -0.5\nXII", "line 2: .* is a table"),
        ("IZZ -0.5", "could be a sum"),
        ("IZZ -1/2\nXII -3/2", "line 1: .* could be a sum"),
        ("IZZ\t(0.5)\nXII\t(2.0)", "line 1: .* is a table"),
        ("(0.5)\tIZZ", "is a table"),
        ("\t0.5\n\t-2", "only numbers"),
        ("IZZ\n-0.5", "line 2: .* a coefficient or a constant"),
        ("IZZ\nXII\n0.5\n-2", "line 3: .* a coefficient or a constant"),
        ("0.5\n[Z0 Z1]\n-2\n[X2]", "line 1: .* a coefficient or a constant"),
        ("2\n0.5 IZZ\n-2 XII", "line 1: .* count the qubits or the terms"),
        ("IZZ = 0.5", "not '='"),
        ("0.5,IZZ\n#REF!,XII", "line 2: '#REF!' is a spreadsheet's error"),
        ("IZZ\t#N/A\nXII\t#N/A", "line 1: '#N/A'"),
        ("0.5 IZZ\n#¡VALOR! XII", "line 2: '#¡VALOR!'"),
        ("0.5;IZZ\n#####;XII", "line 2: '#####'"),
        ("IZZ\t#PUUTTUU", "'#PUUTTUU'"),
        (",pauli,weight\n0,IZZ,\n1,XII,\n", "line 2: .* is a table"),
        (",pauli\n0,IZZ\n1,XII\n", "line 2: .* is a table"),
        ("FermionOperator:\n0.5 [0^ 1]", "not on qubits"),
        ('[["IZZ", "half"]]', "'half' is not a number"),
        ("1e-9*Z0 + 1e-10j*X1", "not Hermitian"),
        ("IZZ + 101", "could be a number or a label"),
        ("0.5 IZZ 2 XII", r"put \+ or \* before '2'"),
        ("IZZ XII", r"put \+ or \*"),
        ("1 000 Z0", r"put \+ or \*"),
        ("101,110", "either column"),
        ("Z0 +", "not the end"),
        ("(Z0", r"expected '\)'"),
        ("Z0^2", r"not '\^'"),
        ("Z0/Z1", "expected a number"),
        ("Z0/0", "divides by 0"),
        ("Z0.5", "column"),
        ("Z-1", "is for 1"),
        ("Z" + "9" * 5000, "no qubit"),
        ('["IZZ", "XII"]', "could be a sum"),
        ('[("ZZ", [0, 0], 1)]', "another qubit"),
        ('[("IZW", 1)]', "'W'"),
        ("SparsePauliOp(['IZZ', 'XII', ...], coeffs=[1, 2, ...])", "left out"),
        ("SparsePauliOp(['IZZ', 'XII'], coeffs=[1])", "2 label"),
        (str(SparseObservable("ZZ")), "is for 2"),
        ("(" * 1000 + "Z0", "nesting"),
        ("__import__('os')", "no operator"),
    ],
)
def test_a_bad_observable_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_products_multiply_out_as_their_matrices_do():
    rng = random.Random(0)
    for _ in range(200):
        factors = [[(rng.choice(list(MATRICES)), rng.randrange(2)) for _ in range(rng.randint(1, 2))] for _ in range(3)]
        text = "*".join("(" + " + ".join(f"{letter}_{q}" for letter, q in factor) + ")" for factor in factors)
        matrices = [sum(matrix_of({((q, letter),): 1}, 2) for letter, q in factor) for factor in factors]
        assert np.allclose(
            matrix_of(Formulas(tokenize(text, 2, pytest.fail), 2).sum(), 2), reduce(np.matmul, matrices)
        ), text


def test_qiskits_objects_have_qiskits_matrices():
    rng = random.Random(0)
    for _ in range(20):
        terms = [("".join(rng.choices("IXYZ01+-rl", k=3)), rng.uniform(-1, 1)) for _ in range(4)]
        sparse = SparseObservable.from_list(terms)
        paulis = SparsePauliOp.from_sparse_observable(sparse)
        for form in (sparse, paulis, terms, dict(terms), sparse.to_sparse_list()):
            assert np.allclose(matrix_of(from_object(form, 3), 3), paulis.to_matrix())
        assert np.allclose(matrix_of(read(str(sparse)), 3), paulis.to_matrix())
    assert from_object(Pauli("-YI"), 2) == from_object({Pauli("-iYI"): -1j}, 2) == {((1, "Y"),): -1}


@pytest.mark.parametrize(
    "observable, words",
    [
        (Pauli("iZZ"), "not Hermitian"),
        (Pauli("Z"), "apply_layout"),
        (SparsePauliOp(["ZZ"], [Parameter("a")]), "unbound"),
        ({"ZZ": "1"}, "not a number"),
        ({"ZZ": float("nan")}, "not finite"),
        (["ZZ", "XX"], "not list"),
        (np.eye(4), "not ndarray"),
    ],
)
def test_a_bad_object_is_refused(observable, words):
    with pytest.raises(InputError, match=words):
        from_object(observable, 2)


def test_sizes_past_the_limits_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION", limits.EXPANSION._replace(most=1000))
    with pytest.raises(InputError, match="multiplying out"):
        read("*".join(f"(X{q} + Z{q})" for q in range(50)), 50)
    assert len(read(" ".join(f"Z{q}" for q in range(5000)), 5000)) == 1
    monkeypatch.setattr(limits, "OBSERVABLE_TERMS", limits.OBSERVABLE_TERMS._replace(most=2))
    with pytest.raises(InputError, match="terms in an observable"):
        read("Z0 + Z1 + Z2")
