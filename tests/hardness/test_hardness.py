"""The paper's reductions."""

import itertools
import random

import pytest

import circuitwidth as cw
from circuitwidth import hardness
from circuitwidth.errors import ignore_note
from circuitwidth.formats.cnf import parse_cnf
from circuitwidth.hardness import Formula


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
