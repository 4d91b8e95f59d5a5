import copy
import itertools
import pickle
import random
from fractions import Fraction

import pytest
from qiskit.quantum_info import Statevector

import circuitwidth as cw
from circuitwidth.checking.definitions import Rejected, check_layout, connection_graph
from circuitwidth.model.circuit import extract, realise
from circuitwidth.model.graph import ConnectionGraph
from circuitwidth.model.layout import ImpossibleLayout, check, numbered
from circuitwidth.model.terms import from_angle, nearest_exact

from reference import MIXED, PAPER_FIGURE, brute_gap, brute_width, random_polynomial, width_by_enumerating_circuits


def test_width_is_that_of_the_definition_for_every_polynomial_on_four_symbols():
    terms = [*itertools.combinations("abcd", 2), *itertools.combinations("abcd", 3)]
    for chosen in itertools.product((0, 1), repeat=len(terms)):
        polynomial = cw.Polynomial.from_terms(itertools.compress(terms, chosen), "abcd")
        assert cw.solve(polynomial).width == width_by_enumerating_circuits(polynomial)


def test_width_is_that_of_the_definition_for_any_coefficients_and_degree():
    rng = random.Random(1)
    for _ in range(400):
        polynomial = random_polynomial(rng, rng.randint(5, 7), rng.choice([(1,), MIXED]))
        expected = width_by_enumerating_circuits(polynomial)
        assert cw.solve(polynomial).width == brute_width(ConnectionGraph.of(polynomial)) == expected


def test_only_a_lone_quadratic_term_with_coefficient_one_is_a_link():
    graph = ConnectionGraph.of(cw.Polynomial.parse("symbols: a b c d e\na*b + b*c/2 + c*d + c*d*e"))
    assert [sorted(row) for row in graph.links] == [[1], [0], [], [], []]
    assert [sorted(row) for row in graph.neighbours] == [[1], [0, 2], [1, 3, 4], [2, 4], [2, 3]]


def test_the_circuit_of_a_layout_has_the_polynomial_and_its_amplitude():
    rng = random.Random(2)
    for _ in range(60):
        polynomial = random_polynomial(rng, rng.randint(1, 8), MIXED)
        result = cw.solve(polynomial)
        layout = numbered(polynomial.symbols, result.wires)
        back, own_layout = extract(realise(polynomial, layout))
        old = dict(zip(itertools.chain(*own_layout), itertools.chain(*layout), strict=True))
        assert {tuple(sorted(old[v] for v in term)): value for term, value in back.terms.items()} == polynomial.terms
        amplitude = Statevector(result.circuit.to_qiskit()).data[0]
        assert amplitude * 2 ** ((len(polynomial.symbols) + result.width) / 2) == pytest.approx(brute_gap(polynomial))


def test_check_and_verify_agree_on_random_layouts_and_cycles_are_real():
    rng = random.Random(3)
    outcomes = set()
    for _ in range(3000):
        polynomial = random_polynomial(rng, rng.randint(2, 7), density={2: 0.65, 3: 0.01})
        graph, names = ConnectionGraph.of(polynomial), polynomial.symbols
        layout = []
        for v in rng.sample(range(len(graph)), len(graph)):
            if layout and (v in graph.links[layout[-1][-1]] or rng.random() < 0.05):
                layout[-1].append(v)
            else:
                layout.append([v])
        wires = [[names[v] for v in wire] for wire in layout]
        try:
            check(graph, layout)
        except ImpossibleLayout as error:
            outcomes.add("cycle" if error.cycle else "no link")
            before = {v: u for wire in layout for u, v in itertools.pairwise(wire)}
            for first, then in itertools.pairwise([*error.cycle, *error.cycle[:1]]):
                assert first != then and first in (before[then], *graph.neighbours[before[then]])
            with pytest.raises(Rejected):
                check_layout(connection_graph(polynomial), wires)
        else:
            outcomes.add("valid")
            check_layout(connection_graph(polynomial), wires)
    assert outcomes == {"valid", "cycle", "no link"}


def test_the_cycle_is_told_in_names():
    square = cw.Polynomial.parse("a*b + b*c + c*d + d*a")
    with pytest.raises(cw.InputError, match="'b' must start before 'd', to meet 'c'"):
        cw.path_decomposition(square, [["a", "b"], ["c", "d"]])


def test_the_figure_of_the_paper():
    result = cw.solve(cw.Polynomial.parse(PAPER_FIGURE))
    assert (result.width, result.lower_bound, result.optimal, result.answer) == (3, 3, True, None)


def test_terms_add_modulo_two_and_declared_symbols_stay():
    polynomial = cw.Polynomial.from_terms({("a", "b"): 3, ("b", "a"): 1, ("c", "c"): 2.25}, ["d"])
    assert polynomial == cw.Polynomial.parse("symbols: d\nc/4")
    assert cw.solve(polynomial).width == 2
    assert pickle.loads(pickle.dumps(polynomial)) == polynomial


@pytest.mark.parametrize("terms", [["ab"], {("a",): float("nan")}, [(1, 2)]])
def test_malformed_terms_are_refused(terms):
    with pytest.raises(cw.InputError):
        cw.Polynomial.from_terms(terms)


def test_angles_become_exact_within_the_tolerance_only():
    assert from_angle(3.141592653589793) == from_angle(3.1415926535898) == 1
    assert from_angle(3.1415926) != 1
    assert from_angle(3.141592653589793 / 2**60) == Fraction(1, 2**60)
    assert nearest_exact(1e-13) == 0
    assert nearest_exact(5 / 7) == Fraction(5, 7)


def test_the_edges_of_large_terms_are_counted_before_they_are_made():
    apart = cw.Polynomial.from_terms([f"x{i}_{j}" for j in range(1000)] for i in range(70))
    for job in (cw.solve, lambda polynomial: cw.verify(polynomial, {"wires": []})):
        with pytest.raises(cw.InputError, match="edges in the connection graph; the limit"):
            job(apart)


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_what_was_read_can_be_copied_and_pickled(tmp_path, clone):
    head = 'OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit[2] c; reset q; x q[0]; barrier q; c = measure q;'
    (tmp_path / "unitary.qasm").write_text(head)
    (tmp_path / "dynamic.qasm").write_text(head + "while (c[0]) { x q; c = measure q; if (c[1]) break; }")
    unitary, dynamic = (clone(cw.read(tmp_path / name)) for name in ("unitary.qasm", "dynamic.qasm"))
    assert (cw.amplitude(unitary, 0, 1), cw.expectation(unitary, "Z0")) == pytest.approx((1, -1))
    assert cw.sample(unitary, 3) == {"01": 3}
    assert cw.sample(dynamic, 3) == cw.sample(cw.reuse(dynamic).circuit, 3) == {"10": 3}
