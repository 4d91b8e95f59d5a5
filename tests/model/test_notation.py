"""Polynomial text."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import circuitwidth as cw

from reference import MIXED, random_polynomial


def terms(text, notes=None):
    """The terms as a set of words, such as `a*b:1/2`."""
    polynomial = cw.Polynomial.parse(text, note=(notes if notes is not None else []).append)
    return {
        "*".join(sorted(polynomial.symbols[v] for v in term)) + f":{value}" * (value != 1) or "1"
        for term, value in polynomial.terms.items()
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a*b +\r\n\r\n b*c  # a path", "a*b b*c"),
        ("a*a*b + c + c + 3*d - e", "a*b d e"),
        ("x/4 + 3/4*y + 0.25*z - w/2 + 1e-1*v", "x:1/4 y:3/4 z:1/4 w:3/2 v:1/10"),
        ("f(x_1, \\dots, x_3) = x_1x_2 + x_2 x_{3}.", "x_1*x_2 x_2*x_3"),
        ("\\begin{align*} f &= \\alpha\\beta_1 \\\\\n &+ \\frac{1}{4} y \\pmod{2} \\end{align*}", "alpha*beta_1 y:1/4"),
        ("$\\hat{t}_c\\,t_c + \\left(a + b\\right) \\cdot c$", "hat_t_c*t_c a*c b*c"),
        ("x_{1,2}x_{2,1} + s^{(1)}s^{(2)}", "x_{1,2}*x_{2,1} s^(1)*s^(2)"),
        ("x₁x₂ ⊕ x₂·x₃² − 𝑦", "x_1*x_2 x_2*x_3 y"),
        ("½xy", "x*y:1/2"),
        ("xy + yz", "x*y y*z"),
        ("2xy/4 + x y'", "x*y:1/2 x*y'"),
        ("x1x2 + x2*x3", "x1*x2 x2*x3"),
        ("in1*in2 + carry", "in1*in2 carry"),
        ("alpha + sum", "alpha sum"),
        ("symbols: xy, z\nxy + z", "xy z"),
        ("symbols: x y\nxy", "x*y"),
        ("a&b ^ b&~c ^ 1", "a*b b b*c 1"),
        ("a*b ^ c", "a*b c"),
        ("a**2*b + b^3 + c^{2} + d^0", "a*b b c 1"),
        ("(a + b)**2/2", "a:1/2 b:1/2 a*b"),
        ("(a ⊕ b)/4", "a:1/4 b:1/4 a*b:3/2"),
        ("2**-2*a + -b", "a:1/4 b"),
        ("f = (x[0]*x[1] + x(2)) % 2;", "x[0]*x[1] x[2]"),
        ("Poly(x*y + z, x, y, z, modulus=2)", "x*y z"),
        ('"New York"*"a#b"', "New York*a#b"),
        ("0", ""),
    ],
)
def test_as_people_write_it(text, expected):
    assert " ".join(sorted(terms(text))) == " ".join(sorted(expected.replace("w Y", "w_Y").split())).replace(
        "w_Y", "w Y"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("xy + z", "'xy' as the product x*y"),
        ("x1x2", "product x1*x2"),
        ("ab*c + a", "'ab' as one symbol"),
        ("x1*x_1", "different symbols"),
        ("a*b ^ 1", "exclusive or"),
        ("symbols: a\na*b", "'b' is not in the `symbols:` line"),
    ],
)
def test_a_choice_is_noted(text, words):
    notes = []
    terms(text, notes)
    assert any(words in note for note in notes), notes


def test_plain_text_needs_no_note():
    notes = []
    terms("x1*x2 + alpha*x10 + carry/4", notes)
    assert not notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a +\nb + * c", "line 2: expected a symbol"),
        ("a*b\nb*c", r"line 2: no \+ or \*"),
        ("a*b +\n", "line 1.*the end"),
        ("(a + b]", r"expected '\)'"),
        ("0,25*x", "decimals take a point"),
        ("a/b", "divisor must be a number"),
        ("a/0", "division by zero"),
        ("x 2", "expected an operator"),
        ("a*b + c = 0", "one polynomial"),
        ("a | b", r"a \+ b - a\*b"),
        ("x1 + ... + x9", "write out every term"),
        ("2*sqrt(x)", "function"),
        ("__import__('os')", "cannot read"),
        ("\\1", "cannot read"),
        ("# nothing", "empty"),
        ("(" * 200 + "a" + ")" * 200, "nested too deep"),
        ("*".join(f"(a{i} + b{i})" for i in range(30)), "limit"),
        ("9**9**9**9", "limit"),
        ("1.0e999999999*a", "limit"),
        ("*".join(f"x{i}" for i in range(1001)), "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(text, message):
    with pytest.raises(cw.InputError, match=message):
        cw.Polynomial.parse(text)


def test_canonical_text_reads_back_exactly():
    rng = random.Random(0)
    for _ in range(200):
        density = {0: 0.5, 1: 0.5, 2: 0.5, 3: 0.2}
        polynomial = random_polynomial(
            rng, rng.randint(0, 8), (*MIXED, Fraction("0.000012345"), Fraction(5, 9999)), density
        )
        back = cw.Polynomial.parse(str(polynomial))
        assert (back.symbols, back.terms) == (polynomial.symbols, polynomial.terms)


@given(
    st.lists(
        st.text(max_size=5) | st.sampled_from(["xy", "xor", "mod", "symbols", "x1x2", "e1"]), unique=True, max_size=4
    )
)
def test_any_names_read_back_exactly(names):
    polynomial = cw.Polynomial.from_terms([names, names[:1]], names)
    assert cw.Polynomial.parse(str(polynomial)) == polynomial


PIECES = [
    *"ab1 20+-*/^&~()[]{}_.,;=$\\\n\"'#%é₁²⊕",
    "**",
    "\\frac",
    "\\hat",
    "\\alpha",
    "symbols:",
    "mod 2",
    "e-",
    "Poly(",
]


@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=12))
def test_any_text_gives_a_polynomial_or_an_input_error(text):
    with suppress(cw.InputError):
        polynomial = cw.Polynomial.parse(text)
        assert cw.Polynomial.parse(str(polynomial)) == polynomial
