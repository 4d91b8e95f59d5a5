"""An observable as a formula: sums and products of numbers, labels, and operators on numbered qubits."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.formats.observables.products import Multiplier
from circuitwidth.formats.observables.tokens import ObservableToken, ObservableTokens
from circuitwidth.model.observables import Sum, add, from_label, require_qubit

_STARTS = ("number", "indexed", "label", "string", "name", "(", "[")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_LETTER_AND_QUBIT = re.compile(r"([IXYZxyz]|^[01+\-rl](?=_))[^IXYZ0-9]*([0-9]+)")
_LONGEST_INDEX = 18  # digits
_HINTS = {
    ",": "; a decimal comma must be a point, and terms are joined by +",
    "...": "; it was printed with terms left out",
}


class Formulas:
    def __init__(self, tokens: ObservableTokens, qubits: int) -> None:
        self.tokens, self.qubits = tokens, qubits
        self._place = self._depth = 0
        self._multiplier = Multiplier()

    @property
    def next(self) -> ObservableToken:
        """Inside brackets, the end of a line is only a space."""
        if self._depth:
            self.skip_lines()
        return self.tokens.tokens[self._place]

    def take(self) -> ObservableToken:
        token = self.next
        self._place += token.kind != "end"
        return token

    def accept(self, *kinds: str) -> ObservableToken | None:
        return self.take() if self.next.kind in kinds else None

    def expect(self, kind: str, wanted: str | None = None) -> ObservableToken:
        if self.next.kind != kind:
            raise self.unexpected(wanted or quote(kind))
        return self.take()

    def skip_lines(self) -> None:
        while self.tokens.tokens[self._place].kind == "newline":
            self._place += 1

    def unexpected(self, wanted: str) -> InputError:
        kind, text, start = self.next
        found = "the end" if kind == "end" else "the end of the line" if kind == "newline" else quote(text)
        return self.tokens.error(f"expected {wanted}, not {found}{_HINTS.get(kind, '')}", start)

    @contextmanager
    def at(self, token: ObservableToken) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.tokens.error(error.cause, token.start) from None

    @contextmanager
    def brackets(self) -> Iterator[str]:
        """Gives the closing one."""
        closing = _CLOSING[self.take().kind]
        self._depth += 1
        limits.NESTING.check(self._depth)
        yield closing
        self.expect(closing)
        self._depth -= 1

    def sum(self) -> Sum:
        """A line that starts with a term goes on with the sum."""
        total: Sum = {}
        while True:
            sign = self._sign()
            for letters, coefficient in self.product().items():
                add(total, letters, sign * coefficient)
            ends_a_line = self.next.kind == "newline"
            self.skip_lines()
            if self.next.kind not in ("+", "-") and not (ends_a_line and self.next.kind in _STARTS):
                return total

    def number(self) -> complex:
        start = self.next
        return self._as_number(self.sum(), start)

    def _as_number(self, value: Sum, start: ObservableToken) -> complex:
        if any(value):
            raise self.tokens.error("expected a number, not an operator", start.start)
        return value.get((), 0)

    def _sign(self) -> int:
        sign = 1
        while token := self.accept("+", "-", "newline"):
            sign *= -1 if token.kind == "-" else 1
        return sign

    def product(self) -> Sum:
        last = self.next
        factors = [self._factor()]
        while self.next.kind in (*_STARTS, "*", "@", "/"):
            operator = self.accept("*", "@", "/")
            sign = self._sign()
            if not operator:
                self._require_product(last, self.next)
            last = self.next
            factor = self._factor()
            if operator and operator.kind == "/":
                if not (divisor := self._as_number(factor, last)):
                    raise self.tokens.error("this divides by 0", last.start)
                factor = {(): 1 / divisor}
            factors += [factor] if sign > 0 else [factor, {(): -1}]
        return self._multiplier.product(factors)

    def _require_product(self, first: ObservableToken, second: ObservableToken) -> None:
        """Side by side, these more likely lack a + than a *."""
        kinds = {first.kind, second.kind}
        has_a_label_beside_another = kinds <= {"label", "string", "indexed"} and kinds != {"indexed"}
        if second.kind == "number" or has_a_label_beside_another:
            raise self.tokens.error(f"put + or * before {quote(second.text)}", second.start)

    def _factor(self) -> Sum:
        kind, text, start = token = self.next
        if kind in ("(", "["):
            with self.brackets() as closing:
                value: Sum = {(): 1} if self.next.kind == closing else self.sum()
            return value
        if kind not in _STARTS:
            raise self.unexpected("a number or an operator")
        self.take()
        if kind == "number":
            return {(): complex(0, float(text[:-1])) if text[-1] in "ij" else float(text)}
        if text in ("i", "j"):
            return {(): 1j}
        if text == "I" and kind == "label":
            return {(): 1}
        if kind == "name":
            raise self.tokens.error(f"{quote(text)} is no operator; write one as Z0, or as a label such as IZZ", start)
        with self.at(token):
            if kind != "indexed":
                return {from_label(text.strip("'\""), self.qubits): 1}
            return self._multiplier.product(list(self._indexed(text)))

    def _indexed(self, text: str) -> Iterator[Sum]:
        is_identity = text.startswith(("I(", "Identity"))
        places = [("I", digits) for digits in re.findall("[0-9]+", text)] if is_identity else None
        for letter, digits in _LETTER_AND_QUBIT.findall(text) if places is None else places:
            if len(digits) > _LONGEST_INDEX:
                raise InputError(f"there is no qubit {quote(digits)}")
            try:
                require_qubit(int(digits), self.qubits)
            except InputError as error:
                is_label_too = len(text) == self.qubits and not text.strip("IXYZ01")
                raise InputError(error.cause + f"; for the label, write '{text}' in quotes" * is_label_too) from None
            letter = letter.upper() if letter in "xyz" else letter
            yield {((int(digits), letter),) if letter != "I" else (): 1}
