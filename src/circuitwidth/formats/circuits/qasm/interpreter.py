"""Running statements. Whatever the file alone fixes is worked out, and the gates are recorded as they are written."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm import indexing, libraries, values
from circuitwidth.formats.circuits.qasm.evaluator import Evaluator, Variable
from circuitwidth.formats.circuits.qasm.expressions import Node, TypeNode
from circuitwidth.formats.circuits.qasm.gates import Definition, GateNames, from_matrix, modified
from circuitwidth.formats.circuits.qasm.recording import Recording
from circuitwidth.formats.circuits.qasm.statements import Statement
from circuitwidth.formats.circuits.qasm.values import UNSET, Bits, Outcome, Qubits, Type, Unknown, cast, known
from circuitwidth.model.program import BARRIER, MEASURE, RESET, Angle, AnyGate, Defined, Program, Standard

_IN_GATES = ("apply", "barrier", "block", "repeat_for", "branch", "alias", "declare")
_ONLY_AT_THE_TOP = ("define_gate", "define_subroutine", "include")
_FREE_TOKENS = 32  # for each gate in a definition, where the limit on gates bounds the work
_STEPS_PER_TURN = 3
_MEASURED = Unknown("a measurement, so it is not unitary")


class Jump(Exception):
    """`break`, `continue`, `return` or `end`, on its way to the statement that it leaves."""

    def __init__(self, word: str, value: Any) -> None:
        self.word, self.value = word, value


class _Subroutine(NamedTuple):
    parameters: list[tuple[TypeNode, str]]
    returns: TypeNode | None
    body: list[Statement] | None


class Interpreter(Evaluator):
    def __init__(self, version: int, characters: int, note: Note, include: Callable[[str], None]) -> None:
        super().__init__(version, characters, note)
        self.gates = GateNames(version, note, self._expand)
        self.recording = Recording()
        self.last_gate: AnyGate | None = None
        self._include = include
        self._subroutines: dict[str, _Subroutine] = {}
        self._qubits = self._bits = self._measurements = self._calls = self._loops = 0
        self._registers: list[tuple[str, int]] = []
        self._bit_of: dict[int, int] = {}
        self._classical_line: int | None = None
        self._in_library = False

    @property
    def has_subroutines(self) -> bool:
        return bool(self._subroutines)

    def program(self) -> Program:
        if self._qubits and self.physical_qubits:
            raise InputError("the file has both declared qubits and physical ones, such as $0")
        operations = self.recording.operations(self._bit_of)
        qubits = self._qubits or self.physical_qubits
        return Program(qubits, operations, self.recording.phase, self._registers, self._classical_line)

    def run(self, statement: Statement) -> None:
        kind, parts, line, tokens = statement
        self.line = self.line if self._in_library else line
        try:
            if self.scopes:
                self.spend(max(0, tokens - _FREE_TOKENS) if self.in_gate and not self._loops else tokens)
                if kind in _ONLY_AT_THE_TOP or (self.in_gate and kind not in _IN_GATES):
                    raise InputError(f"this cannot stand inside {'a gate' if self.in_gate else 'a block'}")
            getattr(self, "_" + kind)(*parts)
        except InputError as error:
            error.line = error.line or self.line
            raise
        except ZeroDivisionError:
            raise InputError("division by zero", self.line) from None
        except OverflowError:
            raise InputError("a number is past the limit of floats, so it is not finite", self.line) from None
        except (TypeError, ValueError):
            raise InputError("an operator or a function does not take these values", self.line) from None

    def _block(self, body: list[Statement], scope: dict[str, Variable] | None = None) -> None:
        scopes = self.scopes
        scopes.append(scope or {})
        try:
            for statement in body:
                self.run(statement)
        finally:
            scopes.pop()

    @contextmanager
    def _called(self, in_gate: bool, in_library: bool) -> Iterator[None]:
        """A gate or a subroutine does not see its caller's variables."""
        outer = self.scopes, self.in_gate, self._in_library, self.line
        self.scopes, self.in_gate, self._in_library = [], in_gate, in_library
        self._calls += 1
        limits.NESTING.check(self._calls)
        yield
        self._calls -= 1
        self.scopes, self.in_gate, self._in_library, self.line = outer

    # Declarations

    def _declare(self, role: str, node: TypeNode, name: str, initial: Node | None) -> None:
        kind = self.type(node)
        if kind.name == "qubit":
            if self.scopes or initial or role:
                raise InputError("qubits are declared at the top level, with no value")
            first, self._qubits = self._qubits, self._qubits + (1 if kind.width is None else kind.width)
            limits.QUBITS.check(self._qubits)
            self.declare(name, Variable(Qubits(range(first, self._qubits), kind.width is not None)))
            return
        limits.BITS.check(math.prod(kind.dimensions) * ((kind.width or 1) if kind.name == "bit" else 1))
        value = self.spend_on(_filled(_input(name, kind) if role == "input" else UNSET, kind))
        variable = self.new_variable(value, None if role == "input" else kind)
        if kind.name == "bit" and not (self.scopes or kind.dimensions or role in ("const", "input")):
            variable.first_bit, self._bits = self._bits, self._bits + len(value)
            limits.BITS.check(self._bits)
            self._registers.append((name, len(value)))
        if initial:
            self._store(variable, kind, [], self.typed_value(initial, kind))
        self.declare(name, Variable(variable.value) if role == "const" else variable)

    def _alias(self, name: str, node: Node) -> None:
        value = self.value(node)
        if not isinstance(value, Qubits):
            raise InputError("`let` is supported for qubits only")
        self.declare(name, Variable(value))

    def _define_gate(self, *definition: Any) -> None:
        self.gates.define(*definition)

    def _define_subroutine(self, name: str, *definition: Any) -> None:
        if name in self._subroutines:
            raise InputError(f"{quote(name)} is already defined")
        self._subroutines[name] = _Subroutine(*definition)

    # Classical statements

    def _evaluate(self, node: Node) -> None:
        self.value(node)

    def _assign(self, target: Node, sign: str, node: Node) -> None:
        base = target
        selections: list[Any] = []
        while base.kind == "index":
            base, selections = base.parts[0], [*map(self.whole_value, base.parts[1]), *selections]
        variable = self.variable(base.parts[0]) if base.kind == "name" else None
        if variable is None or variable.type is None:
            raise InputError("only a classical variable can be assigned to")
        value = self.typed_value(node, variable.type)
        if sign != "=":
            value = self.operate(sign[:-1], indexing.part(variable.value, selections), value)
        self.spend(_STEPS_PER_TURN + (variable.type.width or 0) // 8 * bool(selections))
        self._store(variable, variable.type, selections, self.spend_on(value))

    def _store(self, variable: Variable, kind: Type, selections: list[Any], value: Any) -> None:
        self.touch(variable.birth)
        # Nothing in OpenQASM 2 may read the bits, and a long register is slow to copy.
        if self.version == 3 or variable.first_bit is None:
            variable.value = indexing.replaced(variable.value, kind, selections, value)
            self.spend_on(variable.value if kind.name == "bit" else None)
        if variable.first_bit is None:
            return
        chosen = indexing.places(selections[0] if selections else slice(None), len(variable.value) or 1)
        places = [chosen] if isinstance(chosen, int) else chosen
        for place, bit in zip(places, cast(value, Type("bit", len(places))), strict=True):
            if isinstance(bit, Outcome) and bit.measurement not in self._bit_of:
                self._bit_of[bit.measurement] = variable.first_bit + place
            elif bit or self._bit_of:
                self._classical_line = self._classical_line or self.line

    def _jump(self, word: str, node: Node | None) -> None:
        raise Jump(word, self.value(node) if node else None)

    def _branch(self, branches: list[tuple[Node, list[Statement]]], otherwise: list[Statement]) -> None:
        self._block(next((body for condition, body in branches if self._holds(condition)), otherwise))

    def _holds(self, condition: Node) -> bool:
        value = self.whole_value(condition)
        return bool(known(_MEASURED if self.version == 2 else value, "the conditional"))

    def _switch(self, node: Node, cases: list[tuple[list[Node], list[Statement]]], otherwise: list[Statement]) -> None:
        value = known(self.whole_value(node), "the conditional")
        matches = (body for labels, body in cases if value in [known(self.value(case), "a case") for case in labels])
        self._block(next(matches, otherwise))

    def _repeat_while(self, condition: Node, body: list[Statement]) -> None:
        self._loop(iter(lambda: {} if self._holds(condition) else None, None), body, _tokens(condition))

    def _repeat_for(self, node: TypeNode | None, name: str, over: Node, body: list[Statement], uses_it: bool) -> None:
        span = self.whole_value(over)
        if isinstance(span, slice):
            if span.start is None or span.stop is None:
                raise InputError("the range of a loop needs both its ends")
            span = indexing.inclusive(span)
            limits.GATES._replace(what="turns of a loop").check(abs(span.stop - span.start) // abs(span.step))
        elif not isinstance(span, (list, Bits)):
            raise InputError("a loop runs over a range, a set, an array or bits")
        kind = self.type(node) if node else None
        items = (Bits([item]) if isinstance(span, Bits) else item for item in span)
        scopes = ({name: self.new_variable(cast(item, kind) if kind else item, kind)} for item in items)
        if not uses_it and len(span) > 1:
            # A turn that touches no variable from outside it is the same as every other.
            mark, clock = self.recording.mark(), self.watch()
            has_ended = not self._loop([next(scopes)], body)
            if not self.has_touched_since(clock) and not has_ended:
                self.recording.repeat_since(mark, len(span))
                return
            if has_ended:
                return
        self._loop(scopes, body)

    def _loop(self, scopes: Iterable[Any], body: list[Statement], steps: int = 0) -> bool:
        """Whether it ran to its end."""
        self._loops += 1
        try:
            for scope in scopes:
                self.spend(_STEPS_PER_TURN + steps)
                try:
                    self._block(body, scope)
                except Jump as jump:
                    if jump.word == "break":
                        return False
                    if jump.word != "continue":
                        raise
        finally:
            self._loops -= 1
        return True

    def _call(self, name: str, nodes: list[Node]) -> Any:
        if name not in self._subroutines:
            arguments = [self.value(node) for node in nodes]
            self.spend(_STEPS_PER_TURN + sum(getattr(value, "width", 0) for value in arguments) // 8)
            return values.function(name, arguments)
        parameters, returns, body = self._subroutines[name]
        if body is None:
            return Unknown(f"the extern function {quote(name)}")
        if len(nodes) != len(parameters):
            raise InputError(f"{quote(name)} takes {len(parameters)} arguments, not {len(nodes)}")
        scope = {own: self._argument(kind, node) for (kind, own), node in zip(parameters, nodes, strict=True)}
        self.spend(_STEPS_PER_TURN * (1 + len(nodes)))
        with self._called(self.in_gate, in_library=False):
            try:
                self._block(body, scope)
                value = None
            except Jump as jump:
                if jump.word == "end":
                    raise
                if jump.word != "return":
                    raise InputError(f"{quote(jump.word)} is outside a loop") from None
                value = jump.value
            return cast(value, self.type(returns)) if returns else None

    def _argument(self, node: TypeNode, argument: Node) -> Variable:
        kind = self.type(node._replace(dimensions=None))
        if kind.name == "qubit":
            qubits = self.qubits(argument)
            if len(qubits.numbers) != (1 if kind.width is None else kind.width):
                raise InputError(f"expected {kind.width or 1} qubits as an argument, not {len(qubits.numbers)}")
            return Variable(Qubits(qubits.numbers, kind.width is not None))
        value = self.typed_value(argument, kind)
        if node.dimensions and not isinstance(value, list):
            raise InputError("expected an array as an argument")
        return self.new_variable(value if node.dimensions else self.spend_on(cast(value, kind)), kind)

    # Quantum statements

    def _apply(
        self, modifiers: list[tuple[str, list[Node]]], name: str, nodes: list[Node], operands: list[Node]
    ) -> None:
        if name in self._subroutines and not self._in_library:
            if modifiers:
                raise InputError(f"{quote(name)} is a subroutine, and only gates take modifiers")
            self._call(name, [*nodes, *operands])
            self.last_gate = None
            return
        maker = self.gates.find(name, self._in_library)
        if len(nodes) != maker.parameters:
            raise InputError(f"the gate {quote(name)} takes {maker.parameters} parameters, not {len(nodes)}")
        angles = tuple([values.radians(self.real_value(node)) for node in nodes])
        qubits = [self.qubits(node) for node in operands]
        gate, controls = maker.make(angles), 0
        if modifiers:
            evaluated = [(word, [self.real_value(node) for node in own]) for word, own in modifiers]
            gate, controls = modified(gate, evaluated, len(qubits))
        if not maker.qubits:  # a global phase may name qubits, but does nothing to them
            qubits = qubits[:controls]
        if len(qubits) != maker.qubits + controls:
            raise InputError(f"the gate {quote(name)} acts on {maker.qubits + controls} qubits, not {len(qubits)}")
        if isinstance(gate, Standard) and not qubits:
            self.recording.phase += angles[0]
        else:
            self.recording.add(gate, qubits, self.line)
        self.last_gate = gate if maker.qubits else None

    def _expand(self, definition: Definition, angles: tuple[Angle, ...]) -> Defined:
        name, parameters, qubits, body, is_library = definition
        scope = {own: Variable(angle) for own, angle in zip(parameters, angles, strict=True)}
        scope |= {own: Variable(Qubits((index,), False)) for index, own in enumerate(qubits)}
        outer, self.recording = self.recording, Recording()
        with self._called(in_gate=True, in_library=is_library):
            self._block(body, scope)
        inner, self.recording = self.recording, outer
        limits.DEFINED_GATES.check(inner.size)
        operations = inner.operations()
        self.spend(max(0, len(operations) - len(body)))
        is_standard = is_library and name in libraries.SPELLED_OUT_3
        return Defined(name, angles, len(qubits), operations, inner.phase, max(1, inner.size), is_standard)

    def _unitary(self, rows: Node, operands: list[Node]) -> None:
        qubits = [self.qubits(node) for node in operands]
        self.recording.add(from_matrix(self.value(rows), len(qubits)), qubits, self.line)

    def _reset(self, operands: list[Node]) -> None:
        for node in operands:
            self.recording.add(RESET, [self.qubits(node)], self.line)

    def _barrier(self, operands: list[Node]) -> None:
        """With no operands it is on all qubits, which an empty tuple stands for."""
        qubits = [q for node in operands for q in self.qubits(node).numbers]
        self.recording.add_together(BARRIER, self.spend_on(qubits), self.line)

    def _measure(self, node: Node) -> Bits:
        if self.in_gate:
            raise InputError("a measure inside a gate is not unitary")
        self.touch(0)  # each measurement has its own number
        first = self._measurements
        self._measurements += self.recording.add(MEASURE, [self.qubits(node)], self.line)
        self.spend(self._measurements - first)
        return Bits(Outcome(_MEASURED.source, index) for index in range(first, self._measurements))


def _input(name: str, kind: Type) -> Any:
    if kind.name not in ("float", "angle") or kind.dimensions:
        return Unknown(f"the input {quote(name)}, which is unbound")
    from qiskit.circuit import Parameter

    return Parameter(name)


def _filled(value: Any, kind: Type) -> Any:
    if kind.dimensions:
        return [_filled(value, Type(kind.name, kind.width, kind.dimensions[1:])) for _ in range(kind.dimensions[0])]
    return Bits([value] * (1 if kind.width is None else kind.width)) if kind.name == "bit" else value


def _tokens(node: Any) -> int:
    return sum(map(_tokens, node)) if isinstance(node, (tuple, list)) else 1
