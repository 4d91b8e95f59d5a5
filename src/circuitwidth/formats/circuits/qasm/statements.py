"""The grammar of statements."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from circuitwidth.errors import InputError, quote
from circuitwidth.formats.circuits.qasm.expressions import SCALAR_TYPES, ExpressionParser, Node, TypeNode

_ASSIGNMENTS = frozenset(["=", "+=", "-=", "*=", "/=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>="])
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_WORDS_2 = frozenset(["OPENQASM", "include", "qreg", "creg", "gate", "opaque", "measure", "reset", "barrier", "if"])
_PULSES = ("cal", "defcal")


class Statement(NamedTuple):
    """The interpreter has a method for each kind, which takes the parts."""

    kind: str
    parts: tuple[Any, ...]
    line: int
    tokens: int  # its own, without those of the statements inside it


Parsed = tuple[Any, ...]  # a kind, then its parts


class Parser(ExpressionParser):
    def __init__(self, text: str, version: int) -> None:
        super().__init__(text, version)
        self._inner_tokens = 0
        rules: dict[str, Callable[[], Parsed]] = {
            **dict.fromkeys([*SCALAR_TYPES, "array", "qubit", "const", "input", "output"], self._declaration),
            **dict.fromkeys(["qreg", "creg"], self._register),
            **dict.fromkeys(["gate", "opaque"], self._gate),
            **dict.fromkeys(["break", "continue", "end"], self._jump),
            **dict.fromkeys(["barrier", "reset", "delay", "nop"], self._instruction),
            **dict.fromkeys(["OPENQASM", "defcalgrammar"], self._ignored),
            **dict.fromkeys(_PULSES, self._pulse),
            "include": self._include,
            "measure": self._measure,
            "let": self._alias,
            "def": self._subroutine,
            "extern": self._extern,
            "return": self._return,
            "if": self._if,
            "for": self._for,
            "while": self._while,
            "switch": self._switch,
            "box": self._box,
            "pragma": self._pragma,
        }
        self._rules = rules if version == 3 else {word: rules[word] for word in _WORDS_2}
        self._rules |= {"#": self._pragma, "@": self._annotation, "{": self._block, ";": self._ignored}

    def statement(self) -> Statement:
        line, start, outer = self.line(), self.taken, self._inner_tokens
        self._inner_tokens = 0
        self.nest()
        kind, *parts = self._rules.get(self.token, self._call_or_assignment)()
        self.depth -= 1
        own = self.taken - start - self._inner_tokens
        self._inner_tokens = outer + self.taken - start
        return Statement(kind, tuple(parts), line, own)

    def _ended(self, *parsed: Any) -> Parsed:
        self.expect(";")
        return parsed

    def _body(self) -> list[Statement]:
        if not self.skip("{"):
            return [self.statement()]
        statements = []
        while not self.skip("}"):
            statements.append(self.statement())
        return statements

    def _braced(self) -> list[Statement]:
        if self.token != "{":
            raise self.unexpected("'{'")
        return self._body()

    def _condition(self) -> Node:
        self.expect("(")
        node = self.on_bits(self.expression)
        self.expect(")")
        return node

    def _block(self) -> Parsed:
        return "block", self._body()

    def _ignored(self) -> Parsed:
        if self.take() != ";":
            self.take()
            self.expect(";")
        return "block", []

    def _annotation(self) -> Parsed:
        if not re.match(r"@[^\W\d]", self.text[self.start : self.start + 2]):
            raise self.unexpected("a statement")
        self.rest_of_line()
        return "block", []

    def _pragma(self) -> Parsed:
        line = self.line()
        match = re.match(r"#?\s*pragma\b(?:\s+braket\s+(unitary|noise)\b)?(.*)", text := self.rest_of_line())
        if not match:
            raise InputError(f"cannot read {quote(text)}; a comment starts with //", line)
        if match[1] == "noise":
            raise InputError("Braket's noise pragma is not unitary", line)
        if not match[1]:
            return "block", []
        try:
            matrix, operands = match[2].rsplit(")", 1)
            rows = Parser(matrix.strip().removeprefix("(").replace("[", "{").replace("]", "}"), 3).initialiser()
            inner = Parser(re.sub(r"(?<=[\]\d])\s+(?=[$\w])", ",", operands) + ";", 3)
            parsed = "unitary", rows, inner.listed(inner.expression, ";")
        except ValueError:
            raise InputError("cannot read the matrix and the qubits of Braket's unitary pragma", line) from None
        self.names |= inner.names
        return parsed

    def _pulse(self) -> Parsed:
        raise InputError(f"{quote(self.token)} defines a pulse, and what a pulse does is not known", self.line())

    def _include(self) -> Parsed:
        self.take()
        if self.kind != "string":
            raise self.unexpected("a file name in quotes")
        return self._ended("include", self.take()[1:-1])

    def _declaration(self) -> Parsed:
        role = self.take() if self.token in ("const", "input", "output") else ""
        kind, name = self.type(), self.name()
        kind = kind._replace(size=kind.size or self.size()) if kind.name in ("bit", "qubit") else kind
        return self._ended("declare", role, kind, name, self.initialiser() if self.skip("=") else None)

    def _register(self) -> Parsed:
        kind, name = "qubit" if self.take() == "qreg" else "bit", self.name()
        return self._ended("declare", "", TypeNode(kind, self.size()), name, None)

    def _alias(self) -> Parsed:
        self.take()
        name = self.name()
        self.expect("=")
        return self._ended("alias", name, self.expression())

    def _gate(self) -> Parsed:
        is_opaque, name = self.take() == "opaque", self.name()
        parameters = self.listed(self.name, ")") if self.skip("(") else []
        qubits = [self.name()]
        while self.skip(",") and self.kind == "name":
            qubits.append(self.take())
        if is_opaque:
            return self._ended("define_gate", name, parameters, qubits, None)
        return "define_gate", name, parameters, qubits, self._braced()

    def _subroutine(self) -> Parsed:
        self.take()
        name = self.name()
        self.expect("(")
        parameters = self.listed(self._parameter, ")")
        return "define_subroutine", name, parameters, self.type() if self.skip("->") else None, self._braced()

    def _parameter(self) -> tuple[TypeNode, str]:
        if self.token in ("qreg", "creg"):
            kind, name = "qubit" if self.take() == "qreg" else "bit", self.name()
            return TypeNode(kind, self.size()), name
        access = self.take() if self.token in ("readonly", "const", "mutable") else "mutable"
        return self.type()._replace(is_mutable=access == "mutable"), self.name()

    def _extern(self) -> Parsed:
        self.take()
        name = self.name()
        self.skip_brackets("(", ")")
        if self.skip("->"):
            self.type()
        return self._ended("define_subroutine", name, [], None, None)

    def _return(self) -> Parsed:
        return self._ended("jump", self.take(), None if self.token == ";" else self.initialiser())

    def _jump(self) -> Parsed:
        return self._ended("jump", self.take(), None)

    def _if(self) -> Parsed:
        """A chain of `else if` is one statement, so that it does not count as nesting."""
        branches = []
        while self.skip("if"):
            branches.append((self._condition(), self._body()))
            if self.version == 2 or not self.skip("else"):
                return "branch", branches, []
        return "branch", branches, self._body()

    def _for(self) -> Parsed:
        self.take()
        kind = self.type() if self.token in SCALAR_TYPES else None
        name = self.name()
        self.expect("in")
        if self.skip("["):
            values = self.selection()
            self.expect("]")
        else:
            values = self.initialiser()
        outer, self.names = self.names, set()
        body = self._body()
        uses_variable = name in self.names
        self.names |= outer
        return "repeat_for", kind, name, values, body, uses_variable

    def _while(self) -> Parsed:
        self.take()
        return "repeat_while", self._condition(), self._body()

    def _switch(self) -> Parsed:
        self.take()
        value, cases = self._condition(), []
        self.expect("{")
        while self.skip("case"):
            labels = [self.expression()]
            while self.skip(",") and self.token != "{":
                labels.append(self.expression())
            cases.append((labels, self._braced()))
        otherwise = self._braced() if self.skip("default") else []
        self.expect("}")
        return "switch", value, cases, otherwise

    def _box(self) -> Parsed:
        self.take()
        self.size()
        return "block", self._braced()

    def _instruction(self) -> Parsed:
        word = self.take()
        if word == "delay":
            self.size()
        return "reset" if word == "reset" else "barrier", self.listed(self.expression, ";")

    def _measure(self) -> Parsed:
        self.take()
        value = Node("measure", (self.expression(),))
        if self.skip("->"):
            return self._ended("assign", self.expression(), "=", value)
        return self._ended("evaluate", value)

    def _call_or_assignment(self) -> Parsed:
        if self.kind != "name":
            raise self.unexpected("a statement")
        if (following := self.following()) in _ASSIGNMENTS or following == "[":
            target = self.expression()
            if self.token not in _ASSIGNMENTS:
                raise self.unexpected("'='")
            return self._ended("assign", target, self.take(), self.on_bits(self.initialiser))
        modifiers = []
        while True:
            name = self.name()
            arguments = self.listed(self.expression, ")") if self.skip("(") else []
            if name not in _MODIFIERS or not self.skip("@"):
                break
            modifiers.append((name, arguments))
        self.size()  # a duration
        return "apply", modifiers, name, arguments, self.listed(self.expression, ";")
