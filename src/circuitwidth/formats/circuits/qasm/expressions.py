"""The grammar of expressions and types."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from circuitwidth import limits
from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm.scanner import Scanner
from circuitwidth.formats.circuits.qasm.values import DURATION, Bits

T = TypeVar("T")

SCALAR_TYPES = frozenset(["bit", "bool", "int", "uint", "float", "angle", "complex", "duration", "stretch"])
_TIME_UNITS = ("dt", "ns", "us", "µs", "μs", "ms", "s")
_LEVELS = ["++", "||", "&&", "|", "^", "&", "== !=", "< <= > >= in", "<< >>", "+ -", "* / %"]
_PRECEDENCE_3 = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}
_PRECEDENCE_2 = {operator: level for operator, level in _PRECEDENCE_3.items() if operator not in ("^", "++", "in")}
_GRAMMARS = {2: (_PRECEDENCE_2, "^"), 3: (_PRECEDENCE_3, "**")}  # with the sign for a power


class Node(NamedTuple):
    """An expression. The evaluator has a method for each kind, which takes the parts."""

    kind: str
    parts: tuple[Any, ...]


class TypeNode(NamedTuple):
    name: str
    size: Node | None = None
    dimensions: list[Node] | None = None  # of an array of this type
    is_rank: bool = False  # the one dimension is their number, as in `#dim = 2`
    is_mutable: bool = True


class ExpressionParser(Scanner):
    def __init__(self, text: str, version: int) -> None:
        super().__init__(text)
        self.version = version
        self.has_pytket = False  # whether its library has been included
        self._precedence, self._power = _GRAMMARS[version]
        self._is_on_bits = False
        self.depth = 0
        self.names: set[str] = set()  # that expressions have mentioned

    def nest(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING.most:
            raise limits.NESTING.exceeded(self.line())

    def listed(self, item: Callable[[], T], closing: str) -> list[T]:
        """Items between commas, up to and including the closing token."""
        items = []
        while not self.skip(closing):
            items.append(item())
            if self.token != closing and not self.skip(","):
                raise self.unexpected(f"',' or {quote(closing)}")
        return items

    def on_bits(self, item: Callable[[], T]) -> T:
        """A condition or a stored value. There pytket's `^` is exclusive or, as in OpenQASM 3, and not a power."""
        if self.version == 3:
            return item()
        self._precedence, self._power = _GRAMMARS[3 if self.has_pytket else 2]
        self._is_on_bits = not self.has_pytket
        parsed = item()
        self._precedence, self._power = _GRAMMARS[2]
        self._is_on_bits = False
        return parsed

    def expression(self, least: int = 0) -> Node:
        """Operators of one level form a chain, so that a long sum is not a deep tree."""
        start, left = self.taken, self._unary()
        while (level := self._precedence.get(self.token, -1)) >= least:
            rest = []
            while self._precedence.get(self.token) == level:
                sign = self.take()
                is_set = sign == "in" and self.token == "{"
                rest.append((sign, self.selection() if is_set else self.expression(level + 1)))
                if self.taken - start > limits.EXPRESSION.most:
                    raise limits.EXPRESSION.exceeded(self.line())
            left = Node("chain", (left, rest))
        return left

    def _unary(self) -> Node:
        self.nest()
        if self.token in ("-", "+", "!", "~"):
            node = Node("unary", (self.take(), self._unary()))
        else:
            node = self._primary()
            while self.skip("["):
                node = Node("index", (node, self.listed(self.selection, "]")))
            if self.skip(self._power):
                line, exponent = self.line(), self._unary()
                if self._is_on_bits and not node.kind == exponent.kind == "literal":
                    raise InputError(
                        '^ on bits could be a power or exclusive or; for that, include "hqslib1.inc"', line
                    )
                node = Node("chain", (node, [("**", exponent)]))
        self.depth -= 1
        return node

    def _primary(self) -> Node:
        if self.kind == "number":
            return Node("literal", (self._number(),))
        if self.kind == "physical":
            return Node("physical", (int(self.take()[1:41]),))
        if self.kind == "string" and self.token[1:-1].replace("_", "").strip("01") == "" != self.token[1:-1]:
            return Node("literal", (Bits(map(int, reversed(self.take()[1:-1].replace("_", "")))),))
        if self.skip("("):
            node = self.expression()
            self.expect(")")
            return node
        if self.kind != "name":
            raise self.unexpected("a value")
        if self.version == 3 and self.token in SCALAR_TYPES:
            kind = self.type()
            self.expect("(")
            node = Node("cast", (kind, self.expression()))
            self.expect(")")
            return node
        name = self.take()
        self.names.add(name)
        if name == "durationof" and self.token == "(":
            self.skip_brackets("(", ")")
            return Node("literal", (DURATION,))
        return Node("call", (name, self.listed(self.expression, ")"))) if self.skip("(") else Node("name", (name,))

    def _number(self) -> Any:
        line, text = self.line(), self.take().replace("_", "")
        limits.DIGITS.check(len(text), line)
        try:
            is_based = text[:2].lower() in ("0x", "0b", "0o")
            value = int(text, 0) if is_based else int(text) if text.isdecimal() else float(text)
        except ValueError:
            raise InputError(f"{quote(text)} is not a number", line) from None
        if self.kind == "name" and self.version == 3:
            if self.token in _TIME_UNITS:
                return self.take() and DURATION
            if self.skip("im"):
                return complex(0, float(text) if not is_based else min(value, 2**1023))
        return value

    def selection(self) -> Node:
        """An index, a range `first:step:last` or a set of indices."""
        if self.skip("{"):
            return Node("array", (self.listed(self.expression, "}"),))
        ends = [None if self.token == ":" else self.expression()]
        while len(ends) < 3 and self.skip(":"):
            ends.append(None if self.token in (":", "]", ",") else self.expression())
        if len(ends) == 1 and ends[0]:
            return ends[0]
        return Node("range", (ends[0], ends[1] if len(ends) == 3 else None, ends[-1]))

    def initialiser(self) -> Node:
        if self.version == 3 and self.skip("measure"):
            return Node("measure", (self.expression(),))
        if not self.skip("{"):
            return self.expression()
        self.nest()
        node = Node("array", (self.listed(self.initialiser, "}"),))
        self.depth -= 1
        return node

    def size(self) -> Node | None:
        if not self.skip("["):
            return None
        node = self.expression()
        self.expect("]")
        return node

    def type(self) -> TypeNode:
        if self.token not in SCALAR_TYPES and self.token not in ("array", "qubit"):
            raise self.unexpected("a type")
        name = self.take()
        if name == "complex" and self.token == "[":
            self.take()
            self.expect("float")
            size = self.size()
            self.expect("]")
            return TypeNode(name, size)
        if name != "array":
            return TypeNode(name, self.size())
        self.expect("[")
        if self.token not in SCALAR_TYPES:
            raise self.unexpected("the type of the elements")
        element = self.type()
        self.expect(",")
        if is_rank := self.skip("#"):
            self.expect("dim")
            self.expect("=")
        return element._replace(dimensions=self.listed(self.expression, "]"), is_rank=is_rank)

    def skip_brackets(self, opening: str, closing: str) -> None:
        self.expect(opening)
        depth = 1
        while depth:
            if self.kind == "end":
                raise self.unexpected(quote(closing))
            token = self.take()
            depth += (token == opening) - (token == closing)
