"""The paper's reductions."""

import itertools
import random
from collections import Counter

import networkx as nx
import pytest

import circuitwidth as cw
from circuitwidth import hardness
from circuitwidth.errors import ignore_note
from circuitwidth.formats.cnf import parse_cnf
from circuitwidth.hardness import Formula, gadgets
from circuitwidth.hardness.survival import dead_copies
from circuitwidth.hardness.three_cnf import three_cnf
from circuitwidth.hardness.twin import Copies
from circuitwidth.model.layout import numbered, wire_numbers


def assignments(formula):
    return itertools.product(*((v, -v) for v in range(1, formula.variables + 1)))


def random_formula(rng, variables, clauses, lengths=(3,)):
    literals = [sign * v for v in range(1, variables + 1) for sign in (1, -1)]
    return Formula([rng.choices(literals, k=rng.choice(lengths)) for _ in range(clauses)], variables)


@pytest.mark.parametrize("seed", range(3))
def test_the_width_is_one_plus_seven_m_minus_opt(seed):
    rng = random.Random(seed)
    deficits = set()
    for _ in range(8):
        formula = random_formula(rng, rng.randint(1, 2), rng.randint(2, 4), (1, 1, 1, 2, 3))
        m, best = len(formula.clauses), max(map(formula.satisfied, assignments(formula)))
        result = cw.solve(hardness.reduce(formula), threads=1)
        assert result.optimal and result.width == 1 + 7 * m - best == hardness.threshold(formula, best)
        assert formula.satisfied(hardness.decode(formula, result.wires)) == best
        deficits.add(m - best)
    assert len(deficits) > 1


def test_every_assignment_encodes_with_one_wire_for_each_unsatisfied_clause():
    rng = random.Random(0)
    for _ in range(60):
        formula = random_formula(rng, 3, rng.randint(1, 4), (0, 1, 2, 3, 3, 3, 4, 6))
        polynomial = hardness.reduce(formula)
        assert hardness.size(formula) == (len(polynomial.symbols), len(polynomial.terms))
        for assignment in assignments(formula):
            wires = hardness.encode(formula, assignment)
            assert cw.verify(polynomial, {"wires": wires})
            assert len(wires) == hardness.threshold(formula, formula.satisfied(assignment))
            assert formula.satisfied(hardness.decode(formula, wires)) >= formula.satisfied(assignment)


def test_any_layout_decodes_to_the_promised_number_of_clauses():
    rng = random.Random(1)
    for seed in range(150):
        formula = random_formula(rng, 3, rng.randint(2, 6), (1, 3, 5))
        wires = cw.solve(hardness.reduce(formula), "heuristic", time_limit=0.01, seed=seed, threads=1).wires
        for layout in (wires, [wire[::-1] for wire in wires]):
            unsatisfied = len(formula.clauses) - formula.satisfied(hardness.decode(formula, layout))
            assert unsatisfied <= len(layout) - hardness.budget(formula)


def test_the_gadgets_of_one_clause():
    expected = "t_c1*that_c1 + that_c1*ttilde_c1 + b*t_c1*o_c1"
    for x in ("1_c1_1", "2_c1_2", "3_c1_3"):
        expected += f" + b*that_c1*(x{x} + xhat{x} + xbar{x}) + xhat{x}*(x{x} + xbar{x})"
    for q, u, v in (("p", "x1_c1_1", "xbar2_c1_2"), ("o", "p_c1", "x3_c1_3")):
        expected += f" + b*({q}left_c1 + {q}_c1)*{u} + b*({q}_c1 + {q}right_c1)*{v} + {q}_c1*({q}left_c1 + {q}right_c1)"
    assert hardness.reduce(Formula([(1, -2, 3)])) == cw.Polynomial.parse(expected)


@pytest.mark.parametrize("twin", [(1, 1), (2, 1), (3, 4)])
def test_the_twin_follows_its_definition(twin):
    formula = Formula([(1, 1, -2), (2, 3, -1)])
    original = hardness.reduce(formula)
    each, base = twin[0], 2 * twin[1]
    copies = [[f"{name}_i{i + 1}" for i in range(base if name == "b" else each)] for name in original.symbols]
    pairs = {pair for own in copies for pair in itertools.combinations(own, 2)}
    for term in original.terms:
        for u, v in itertools.combinations([copies[v] for v in term], 2):
            pairs.update(zip(u, v, strict=True) if len(term) == 2 else itertools.product(u, v))
    polynomial = hardness.reduce(formula, twin)
    assert polynomial == cw.Polynomial.from_terms(pairs)
    assert hardness.size(formula, twin) == (len(polynomial.symbols), len(pairs))
    wires = hardness.encode(formula, [1, 2, 3], twin)
    assert cw.verify(polynomial, {"wires": wires})
    assert len(wires) == (6 * twin[0] + twin[1]) * 2 == hardness.twin_bounds(formula, twin, 2)[0]


def test_the_parameters_for_an_epsilon_give_its_ratio():
    each, per_clause = hardness.twin_parameters(0.01)
    assert (each, per_clause) == (16221, 61)
    formula = Formula([(1, 2, 3)] * 1000)
    upper, lower = hardness.twin_bounds(formula, (each, per_clause), satisfied=885)
    assert lower == (7 * each + 61) * 1000 - 885 * each - 750 * 1000 >= (49 / 48 - 0.01) * upper
    with pytest.raises(cw.InputError, match=r"[\d,]{15,} terms; the limit"):
        hardness.reduce(formula, (each, per_clause))


def test_erratum_layouts_are_not_in_bijection_with_assignments():
    """x or x or x has one satisfying assignment, but several narrowest layouts even with t first."""
    formula = Formula([(1, 1, 1)])
    polynomial = hardness.reduce(formula)
    *fixed, inner, outer = hardness.encode(formula, [1])
    turns = itertools.product((inner, inner[::-1]), (outer, outer[::-1]))
    assert sum(bool(cw.verify(polynomial, {"wires": [*fixed, *pair]})) for pair in turns) == 4


@pytest.mark.parametrize("assignment", [[1, 2], [1, -1, 2, 3], [1, 2, 3, 4]])
def test_bad_assignments_are_refused(assignment):
    with pytest.raises(cw.InputError):
        hardness.encode(Formula([(1, 2, 3)]), assignment)


@pytest.mark.parametrize(
    ("text", "clauses"),
    [
        ("c SATLIB\np cnf 3  2 \n 1 -2 3 0\n2 0\n%\n0\n\n", [(1, -2, 3), (2,)]),
        ("p cnf 4 2\n1 2\n3 4 0 -1\nc inside\n-2", [(1, 2, 3, 4), (-1, -2)]),
        ("p cnf 1 2\n0\n1 0", [(), (1,)]),
        ("p cnf 1 1\n1 0\n0\n", [(1,)]),
        ("1 -2 0\n", [(1, -2)]),
        ("p cnf 0 0\n", []),
    ],
)
def test_dimacs_as_found(text, clauses):
    assert list(parse_cnf(text, ignore_note).clauses) == clauses


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 1\n1 3 0", "line 2"),
        ("p cnf 2 2\n1 2\n-1 2\n", "2 clauses"),
        ("p cnf 2 1\n1 x 0", "'x'"),
        ("", "empty"),
    ],
)
def test_faulty_dimacs(text, message):
    with pytest.raises(cw.InputError, match=message):
        parse_cnf(text, ignore_note)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_formula_with_several_contradictions_is_proved(threads):
    formula = Formula([(sign * v,) * 3 for v in (1, 2, 3) for sign in (1, -1)])
    result = cw.solve(hardness.reduce(formula), threads=threads)
    assert result.optimal and result.width == hardness.threshold(formula, 3)


def twin_layouts(count):
    """Narrow ones from the heuristic, and wasteful ones grown from random heads."""
    rng = random.Random(0)
    for seed in range(count):
        formula, twin = random_formula(rng, 2, 2, (1, 3)), (rng.randint(3, 7), 4)
        polynomial = hardness.reduce(formula, twin)
        wires = cw.solve(polynomial, "heuristic", time_limit=0.05, seed=seed, threads=1).wires
        heads = {wire[-1] for wire in wires} | set(rng.sample(polynomial.symbols, 10))
        for layout in (wires, cw.witness(polynomial, sorted(heads)).wires):
            yield formula, twin, polynomial, layout


def test_at_most_two_of_a_clique_share_a_wire():
    for size in range(2, 7):
        graph = nx.complete_graph(size)
        graph.add_edges_from([(0, "a"), (1, "b"), ("b", "c")])
        for heads in (heads for k in range(len(graph)) for heads in itertools.combinations(graph, k)):
            if wires := cw.witness(graph, heads).wires:
                on_wire = [sum(name.isdecimal() for name in wire) for wire in wires]
                assert sum(count for count in on_wire if count > 1) <= 2


def test_all_but_two_copies_survive_a_cubic_term_and_few_die_in_all():
    deaths = 0
    for formula, twin, polynomial, wires in twin_layouts(12):
        clauses, layout = three_cnf(formula).clauses, numbered(polynomial.symbols, wires)
        copies, wire_of, dead = Copies(len(clauses), twin), wire_numbers(layout), set()
        for term in (term for term in gadgets.terms(clauses) if len(term) == 3):
            members = [copy for v in term for copy in copies.of(v)]
            on_wire = Counter(wire_of[copy] for copy in members)
            killed = {copy for copy in members if on_wire[wire_of[copy]] > 1}
            assert len(killed) <= 2
            dead |= killed
        assert dead_copies(clauses, copies, layout) == dead
        deaths += len(dead)
    assert deaths


def test_a_long_twin_keeps_all_but_twenty_copies_of_each_symbol():
    formula, twin = Formula([(1, -2, 3)]), (24, 70)
    polynomial, copies = hardness.reduce(formula, twin), Copies(1, twin)
    layout = numbered(polynomial.symbols, cw.solve(polynomial, "heuristic", time_limit=0.5, threads=1).wires)
    dead = dead_copies(formula.clauses, copies, layout)
    assert dead and all(len(dead.intersection(copies.of(v))) <= (20 if v else 60) for v in range(copies.originals))


def test_a_layout_of_the_twin_decodes_to_an_assignment_that_satisfies_each_clause_with_a_good_copy():
    good = 0
    for formula, twin, polynomial, wires in twin_layouts(25):
        clauses, layout = three_cnf(formula).clauses, numbered(polynomial.symbols, wires)
        copies, wire_of = Copies(len(clauses), twin), wire_numbers(layout)
        dead, true = dead_copies(clauses, copies, layout), set(hardness.decode(formula, wires, twin))
        for (index, clause), j in itertools.product(enumerate(clauses), range(twin[0])):
            own = [copies.of(1 + 18 * index + v)[j] for v in range(18)]
            if dead.isdisjoint(own) and len({wire_of[v] for v in own}) == 6:
                good += 1
                assert not true.isdisjoint(clause)
    assert good > 20
    formula = Formula([(1, -2, 3), (-1, 2, 2), (-3, -3, -3)])
    assert hardness.decode(formula, hardness.encode(formula, [1, 2, -3], (3, 2)), (3, 2)) == [1, 2, -3]
