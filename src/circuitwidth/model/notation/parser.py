"""Tokens to terms. Arithmetic is exact over the rationals, and is reduced modulo 2 only at the end."""

import math
from fractions import Fraction
from itertools import chain

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.model.notation.tokens import END, NEWLINE, PLUS, TIMES, Token, Tokens, tokenize
from circuitwidth.model.terms import Coefficient, Terms, product, reduced

_SYMBOL = Token("symbol", "")
_FACTOR_STARTS = ("symbol", "number", "(", "frac", "not")
_CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}


def parse_terms(text: str, note: Note) -> tuple[list[str], int, Terms]:
    """The names met, how many of the first of them were declared, and the terms."""
    tokens = tokenize(text, note)
    parser = _PolynomialParser(tokens)
    try:
        exact = parser.whole()
    except InputError as error:
        error.line = parser.line()
        raise
    terms = {term: value for term, coefficient in exact.items() if (value := reduced(coefficient))}
    limits.DEGREE.check(max(map(len, terms), default=0))
    return tokens.names, tokens.declared, terms


class _PolynomialParser:
    def __init__(self, tokens: Tokens) -> None:
        self.stream = tokens.stream
        self.names = tokens.names
        self.has_fractions = tokens.has_fractions
        self.position = 0
        self.depth = 0
        self.expanded = 0

    def whole(self) -> Terms:
        terms = {} if self.peek() is END and self.names else self.sum()
        stop = self.position
        while self.peek().kind == "stop":
            self.position += 1
        if self.peek() is not END:
            self.position = stop
            raise self.unexpected("the end")
        return terms

    def line(self) -> int:
        position = min(self.position, len(self.stream) - 1)
        while position and self.stream[position] in (END, NEWLINE):
            position -= 1
        return self.stream[:position].count(NEWLINE) + 1

    def peek(self) -> Token:
        while (token := self.stream[self.position]) is NEWLINE:
            self.position += 1
        return _SYMBOL if isinstance(token, int) else token

    def unexpected(self, wanted: str) -> InputError:
        self.peek()
        token = self.stream[self.position]
        text = self.names[token] if isinstance(token, int) else token.text
        advice = "; terms are joined by +, and decimals take a point" if text in (",", ";") else ""
        return InputError(f"expected {wanted}, found {'the end' if token is END else quote(text)}{advice}")

    def sum(self) -> Terms:
        total: Terms = {}
        kind = self.peek().kind
        self.position += kind == "+"
        while True:
            if kind != "xor":
                self.add_plain_terms(total)
            addend = self.product()
            # Modulo 2 an exclusive or is a sum, but not inside brackets that a fraction may scale.
            if kind == "xor" and self.depth and self.has_fractions:
                addend = self.multiply([addend, _plus_constant(_scaled(total, -2), 1)])
            for term, coefficient in addend.items():
                total[term] = total.get(term, 0) + coefficient
            kind = self.peek().kind
            if kind in ("+", "xor", "^"):
                self.position += 1
                kind = "xor" if kind == "^" else kind
            elif kind != "-":
                return total

    def add_plain_terms(self, total: Terms) -> None:
        """A shortcut through terms like `a*b +`, which are nearly all of a large file."""
        stream, position = self.stream, self.position
        symbols: set[int] = set()
        while True:
            symbol = stream[position]
            if symbol is NEWLINE:
                position += 1
                continue
            if not isinstance(symbol, int):
                return
            symbols.add(symbol)
            operator = stream[position + 1]
            position += 2
            if operator is PLUS:
                term = tuple(sorted(symbols))
                total[term] = total.get(term, 0) + 1
                symbols.clear()
                self.position = position
            elif operator is not TIMES:
                return

    def product(self) -> Terms:
        symbols: set[int] = set()
        scale: Coefficient = 1
        groups: list[Terms] = []
        kind = "*"
        while True:
            if kind == "/":
                scale = _bounded(scale * self.reciprocal(self.factor()))
            elif len(factor := self.factor()) == 1:
                ((term, coefficient),) = factor.items()
                symbols.update(term)
                scale = _bounded(scale * coefficient)
            else:
                groups.append(factor)
            kind = self.peek().kind
            if kind in ("*", "/"):
                self.position += 1
            elif kind in _FACTOR_STARTS:
                self.allow_juxtaposition(kind)
                kind = "*"
            else:
                monomial = {tuple(sorted(symbols)): scale}
                return self.multiply([*groups, monomial]) if groups else monomial

    def allow_juxtaposition(self, kind: str) -> None:
        before = self.stream[self.position - 1]
        if before is NEWLINE:
            raise InputError("no + or * joins this line to the one before")
        if kind == "number":
            raise self.unexpected("an operator")
        if kind == "(" and isinstance(before, int) and (name := self.names[before]).isalpha() and len(name) > 2:
            raise InputError(f"{quote(name)} looks like a function; write * before the bracket for a product")

    def factor(self) -> Terms:
        self.depth += 1
        if self.depth > limits.NESTING.most:
            raise InputError(f"brackets are nested too deep; the limit is {limits.NESTING.most} levels")
        token = self.peek()
        if token.kind in ("-", "not"):
            self.position += 1
            value = _plus_constant(_scaled(self.factor(), -1), token.kind == "not")
        else:
            value = self.atom()
            if self.at_power():
                self.position += 1
                value = self.power(value, self.constant(self.factor(), "an exponent"))
        self.depth -= 1
        return value

    def atom(self) -> Terms:
        token = self.peek()
        if token.kind not in ("symbol", "number", "(", "frac"):
            raise self.unexpected("a symbol, a number or a bracket")
        symbol = self.stream[self.position]
        self.position += 1
        if isinstance(symbol, int):
            return {(symbol,): 1}
        if token.kind == "number":
            return {(): token.value}
        if token.kind == "frac":
            numerator = self.braced()
            return _scaled(numerator, self.reciprocal(self.braced()))
        value = self.sum()
        if self.peek().text != _CLOSING[token.text]:
            raise self.unexpected(quote(_CLOSING[token.text]))
        self.position += 1
        return value

    def braced(self) -> Terms:
        if self.peek().text != "{":
            raise self.unexpected(r"braces after \frac")
        return self.atom()

    def at_power(self) -> bool:
        kind = self.peek().kind
        if kind != "^":
            return kind == "power"
        following = self.stream[self.position + 1]
        return not isinstance(following, int) and (following.kind in ("number", "-") or following.text == "{")

    def power(self, base: Terms, exponent: Coefficient) -> Terms:
        if exponent.denominator != 1:
            raise InputError(f"the exponent {exponent} is not a whole number")
        if exponent < 0:
            base = {(): self.reciprocal(base)}
        value: Terms = {(): 1}
        for bit in f"{abs(exponent.numerator):b}":
            value = self.multiply([value, value, *[base] * (bit == "1")])
        return value

    def constant(self, terms: Terms, role: str) -> Coefficient:
        if any(term for term, coefficient in terms.items() if coefficient):
            raise InputError(f"{role} must be a number")
        return terms.get((), 0)

    def reciprocal(self, terms: Terms) -> Coefficient:
        divisor = self.constant(terms, "a divisor")
        if not divisor:
            raise InputError("division by zero")
        return Fraction(divisor.denominator, divisor.numerator)

    def multiply(self, factors: list[Terms]) -> Terms:
        symbols = set(chain.from_iterable(chain.from_iterable(factors)))
        limits.EXPANSION.check(min(math.prod(map(len, factors[:200])), 1 << min(len(symbols), 200)))
        value, *rest = factors
        for factor in rest:
            # A sum in brackets with nothing to multiply out costs no more than it took to read.
            if len(value) > 1 and len(factor) > 1:
                self.expanded += len(value) * len(factor)
                limits.EXPANSION.check(self.expanded)
            limits.DEGREE.check(max(map(len, factor), default=0))
            value = {term: _bounded(coefficient) for term, coefficient in product(value, factor).items()}
        return value


def _scaled(terms: Terms, scale: Coefficient) -> Terms:
    return {term: _bounded(coefficient * scale) for term, coefficient in terms.items()}


def _plus_constant(terms: Terms, constant: int) -> Terms:
    return {**terms, (): terms.get((), 0) + constant} if constant else terms


def _bounded(number: Coefficient) -> Coefficient:
    limits.DIGITS.check(max(number.numerator.bit_length(), number.denominator.bit_length()) * 3 // 10)
    return number
