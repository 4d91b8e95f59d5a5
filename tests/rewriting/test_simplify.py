import pytest

import circuitwidth as cw
from circuitwidth.rewriting.simplify import LEVELS, simplify

from reference import brute_gap, same, sparse_cases


@pytest.mark.parametrize("level", LEVELS)
def test_simplifying_keeps_the_gap_and_adds_no_terms(level):
    removed = 0
    for polynomial in sparse_cases(level, 2000):
        smaller, factor, _ = simplify(polynomial, level)
        assert complex(factor) * brute_gap(smaller) == same(brute_gap(polynomial)), str(polynomial)
        assert len(smaller.terms.keys() - {()}) <= len(polynomial.terms)
        removed += len(polynomial.symbols) - len(smaller.symbols)
    assert removed > 2000


@pytest.mark.parametrize(
    "text", ["symbols: a", "y*(a + b*c) + a*b/4 + b*c", "y/2 + y*a + y*b", "y/4 + 3/2*x*y + x/8", "y + x*y/4 + x/8"]
)
def test_each_rule_removes_a_symbol(text):
    polynomial = cw.Polynomial.parse(text)
    assert len(simplify(polynomial, "full").polynomial.symbols) < len(polynomial.symbols)
