"""Running statements in blocks, branches, loops and subroutines.

Whatever the file alone fixes is worked out. Where a measurement decides, each side is run once and recorded as a
branch or a loop, and what it wrote is no longer known.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from circuitwidth import limits
from circuitwidth.errors import InputError, Note, quote
from circuitwidth.formats.circuits.qasm import functions, indexing, outcomes
from circuitwidth.formats.circuits.qasm.casts import cast
from circuitwidth.formats.circuits.qasm.cells import BitCells, Cell
from circuitwidth.formats.circuits.qasm.evaluator import Variable
from circuitwidth.formats.circuits.qasm.expressions import Node, TypeNode
from circuitwidth.formats.circuits.qasm.recording import Recording
from circuitwidth.formats.circuits.qasm.statements import Statement
from circuitwidth.formats.circuits.qasm.storage import STEPS_PER_TURN, Storage
from circuitwidth.formats.circuits.qasm.values import MEASURED, Bits, Outcome, Qubits, Unknown, known, number, whole
from circuitwidth.model import flow
from circuitwidth.model.conditions import Condition, any_of
from circuitwidth.model.program import BARRIER, BREAK, CONTINUE, Loop, Operation, block

Body = list[Statement]
Scope = dict[str, Variable]

_IN_GATES = ("apply", "barrier", "block", "repeat_for", "branch", "alias", "declare")
_ONLY_AT_THE_TOP = ("define_gate", "define_subroutine", "include")
_FREE_TOKENS = 32  # for each gate in a definition, where the limit on gates bounds the work
_BITS_PER_STEP = 8


class Jump(Exception):
    """`break`, `continue`, `return` or `end`, on its way to the statement that it leaves."""

    def __init__(self, word: str, value: Any) -> None:
        self.word, self.value = word, value


class _MeasuredJump(Exception):
    """A measurement decides whether a loop goes on, so the rest of it must be recorded as a loop."""


class _Subroutine(NamedTuple):
    parameters: list[tuple[TypeNode, str]]
    returns: TypeNode | None
    body: Body | None


class Control(Storage):
    def __init__(self, version: int, characters: int, note: Note, is_literal: bool) -> None:
        super().__init__(version, characters, note, is_literal)
        self.in_library = False
        self._calls = 0
        self._loops: list[bool] = []  # those around the running statement: whether each is recorded as a loop
        self._repeating = 0  # the same with those of the callers

    def run(self, statement: Statement) -> None:
        kind, parts, line, tokens = statement
        self.line = self.line if self.in_library else line
        try:
            if self.scopes:
                self.spend(max(0, tokens - _FREE_TOKENS) if self.in_gate and not self._repeating else tokens)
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

    def _block(self, body: Body, scope: Scope | None = None) -> None:
        scopes = self.scopes
        scopes.append(scope or {})
        try:
            for statement in body:
                self.run(statement)
        finally:
            scopes.pop()

    def _jump(self, word: str, node: Node | None) -> None:
        raise Jump(word, self.value(node) if node else None)

    # Branches

    def _condition(self, value: Any) -> Condition:
        truth = outcomes.truth(value) if isinstance(number(value), Unknown) else None
        if truth is None or not isinstance(truth[0], (Outcome, int)):
            if number(value) == MEASURED:
                raise InputError(
                    "the conditional depends on a measurement through arithmetic, a function, or a variable that was "
                    "set under a condition; only comparisons, logic and operations on bits are supported"
                )
            return bool(known(value, "the conditional"))
        condition = self.bits.read(truth[0].condition) if isinstance(truth[0], Outcome) else bool(truth[0])
        if condition is None:
            raise InputError(
                "the conditional depends on a measurement that no bit of the top level holds any more, or yet; "
                "measure straight into such a bit, and test that"
            )
        return condition

    def _branch(self, branches: list[tuple[Node, Body]], otherwise: Body) -> None:
        for index, (node, body) in enumerate(branches):
            line, condition = self.line, self._condition(self.whole_value(node))
            if condition is True:
                self._block(body)
                return
            if condition is not False:
                first = self._recorded(partial(self._block, body))
                second = self._recorded(partial(self._branch, branches[index + 1 :], otherwise))
                self.recording.add_operations(flow.branch(condition, first, second, line))
                return
        self._block(otherwise)

    def _switch(self, node: Node, cases: list[tuple[list[Node], Body]], otherwise: Body) -> None:
        line, value = self.line, self.whole_value(node)
        labels = [[known(self.value(label), "a case") for label in nodes] for nodes, _ in cases]
        if len({label for own in labels for label in own}) < sum(map(len, labels)):
            raise InputError("two cases of the switch have the same value")
        conditions = [any_of(self._condition(self.operate("==", value, label)) for label in own) for own in labels]
        possible = [(test, body) for test, (_, body) in zip(conditions, cases, strict=True) if test is not False]
        if not possible or possible[0][0] is True:
            self._block(possible[0][1] if possible else otherwise)
            return
        sides = [(test, self._recorded(partial(self._block, body))) for test, body in possible]
        self.recording.add_operations(flow.switch(sides, self._recorded(partial(self._block, otherwise)), line))

    def _recorded(self, run: Callable[[], object]) -> list[Operation]:
        """The operations of code that a measurement decides on."""
        outer, inner = self.recording, Recording(is_conditional=True)
        self.recording = inner
        try:
            with self.journal() as written:
                run()
        except Jump as jump:
            if jump.word not in ("break", "continue"):
                raise InputError(f"{quote(jump.word)} under a condition on a measurement is not supported") from None
            if not self._loops:
                raise
            if not self._loops[-1]:
                raise _MeasuredJump from None
            inner.add_together(BREAK if jump.word == "break" else CONTINUE, (), self.line)
            self.bits.fence()
        finally:
            self.recording = outer
        self.forget(written)
        return [operation for operation in inner.operations() if operation.gate is not BARRIER]

    # Loops

    @contextmanager
    def _in_a_loop(self, is_recorded: bool) -> Iterator[set[Cell]]:
        self._loops.append(is_recorded)
        self._repeating += 1
        try:
            with self.journal() as written:
                yield written
        finally:
            self._repeating -= 1
            self._loops.pop()

    def _repeat_while(self, node: Node, body: Body) -> None:
        line, steps, condition = self.line, _tokens(node), None

        def turns() -> Iterator[Scope]:
            nonlocal condition
            while (condition := self._condition(self.whole_value(node))) is True:
                self.spend(steps)
                yield {}

        if self._run_turns(turns(), body) is not None or not isinstance(condition, bool):
            self._record_loop(node, body, None, line)

    def _repeat_for(self, node: TypeNode | None, name: str, over: Node, body: Body, uses_it: bool) -> None:
        line, span = self.line, self._span(over)
        kind = self.type(node) if node else None

        def scopes(first: int) -> Iterator[Scope]:
            for item in islice(span, first, None):
                value = Bits([item]) if isinstance(span, Bits) else item
                yield {name: self.new_variable(cast(value, kind), kind) if kind else Variable(value)}

        done = self._run_turns(scopes(0), body, repeats=0 if uses_it else len(span))
        if done is not None and uses_it:
            self._record_turns(scopes(done), body, line)
        elif done is not None:
            self._record_loop(None, body, len(span) - done, line)

    def _span(self, node: Node) -> Sequence[Any]:
        span = self.whole_value(node)
        if isinstance(span, slice):
            if span.start is None or span.stop is None:
                raise InputError("the range of a loop needs both its ends")
            span = indexing.inclusive(span)
            limits.GATES._replace(what="turns of a loop").check(max(0, (span.stop - span.start) // span.step))
        elif not isinstance(span, (list, Bits)):
            raise InputError("a loop runs over a range, a set, an array or bits")
        return span  # type: ignore[no-any-return]

    def _run_turns(self, scopes: Iterable[Scope], body: Body, repeats: int = 0) -> int | None:
        """None once the loop has ended. If a measurement decides on a jump, the number of turns before that one.

        With `repeats`, a first turn that touches no variable from outside it is the same as every other.
        """
        with self._in_a_loop(is_recorded=False) as written:
            for done, scope in enumerate(scopes):
                mark = self.recording.mark()
                try:
                    if done or repeats < 2:
                        goes_on = self._turn(body, scope)
                    else:
                        with self.watching() as watch:
                            goes_on = self._turn(body, scope)
                        if goes_on and not watch.has_touched:
                            self.recording.repeat_since(mark, repeats)
                            return None
                except _MeasuredJump:
                    self.recording.drop_since(mark)
                    self.forget(written)
                    return done
                if not goes_on:
                    break
        return None

    def _turn(self, body: Body, scope: Scope) -> bool:
        """Whether the loop goes on."""
        self.spend(STEPS_PER_TURN)
        try:
            self._block(body, scope)
        except Jump as jump:
            if jump.word not in ("break", "continue"):
                raise
            return jump.word == "continue"
        return True

    def _record_turns(self, scopes: Iterable[Scope], body: Body, line: int) -> None:
        """Of a loop that a measurement can leave, and whose turns differ."""
        turns = []
        for scope in scopes:
            self.spend(STEPS_PER_TURN)
            with self._in_a_loop(is_recorded=True):
                turns.append(self._recorded(partial(self._block, body, scope)))
        self.recording.add_operations(flow.unrolled(turns, line))

    def _record_loop(self, node: Node | None, body: Body, times: int | None, line: int) -> None:
        """A turn may rely only on what no turn writes, so the body is run until it writes nothing new."""
        if node is not None and self.may_act(node):
            raise InputError("the condition of a loop on a measurement may not call a subroutine", line)
        forgotten: set[Cell] = set()
        while True:
            condition = True if node is None else self._condition(self.whole_value(node))
            with self._in_a_loop(is_recorded=True) as written:
                operations = self._recorded(partial(self._block, body))
            if written <= forgotten:
                break
            forgotten |= written
        self.recording.add_operations([block(Loop(condition, tuple(operations), times), line)])

    # Subroutines

    @contextmanager
    def called(self, in_gate: bool, in_library: bool) -> Iterator[None]:
        """A gate or a subroutine sees neither its caller's variables nor its loops."""
        outer = self.scopes, self._loops, self.in_gate, self.in_library, self.line
        self.scopes, self._loops, self.in_gate, self.in_library = [], [], in_gate, in_library
        self._calls += 1
        try:
            limits.NESTING.check(self._calls)
            yield
        finally:
            self._calls -= 1
            self.scopes, self._loops, self.in_gate, self.in_library, self.line = outer

    def _define_subroutine(self, name: str, *definition: Any) -> None:
        if name in self.subroutines:
            raise InputError(f"{quote(name)} is already defined")
        self.subroutines[name] = _Subroutine(*definition)

    def _call(self, name: str, nodes: list[Node]) -> Any:
        if name == "sizeof" and nodes:
            return functions.size_of_array(self.reference(nodes[0]), *map(self.value, nodes[1:]))
        if name not in self.subroutines:
            arguments = [self.value(node) for node in nodes]
            self.spend(STEPS_PER_TURN + sum(getattr(value, "width", 0) for value in arguments) // _BITS_PER_STEP)
            return functions.function(name, arguments)
        parameters, returns, body = self.subroutines[name]
        if body is None:
            return Unknown(f"the extern function {quote(name)}")
        if len(nodes) != len(parameters):
            raise InputError(f"{quote(name)} takes {len(parameters)} arguments, not {len(nodes)}")
        scope = {formal: self._argument(kind, node) for (kind, formal), node in zip(parameters, nodes, strict=True)}
        self.spend(STEPS_PER_TURN * (1 + len(nodes)))
        with self.called(self.in_gate, in_library=False):
            try:
                self._block(body, scope)
                value = None
            except Jump as jump:
                if jump.word == "end":
                    raise
                if jump.word != "return":
                    raise InputError(f"{quote(jump.word)} is outside a loop", self.line) from None
                value = jump.value
            return cast(value, self.type(returns)) if returns else None

    def _argument(self, node: TypeNode, argument: Node) -> Variable:
        """Qubits and arrays go by reference, and all else by value."""
        kind = self.type(node._replace(dimensions=None))
        if kind.name == "qubit":
            qubits = self.qubits(argument)
            if len(qubits.numbers) != (1 if kind.width is None else kind.width):
                raise InputError(f"expected {kind.width or 1} qubits as an argument, not {len(qubits.numbers)}")
            return Variable(Qubits(qubits.numbers, kind.width is not None))
        if not node.dimensions:
            return self.new_variable(cast(self.typed_value(argument, kind), kind), kind)
        array = self.reference(argument)
        shape, wanted = _shape(array), [whole(self.whole_value(size), "a size") for size in node.dimensions]
        if wanted != ([len(shape)] if node.is_rank else shape):
            described = f"{wanted[0]} dimensions" if node.is_rank else f"the shape {wanted}"
            raise InputError(f"expected an array of {described} as an argument")
        return Variable(array, True, 0, node.is_mutable and self.is_mutable(argument))


def _shape(array: Any) -> list[int]:
    is_array = isinstance(array, list) and not isinstance(array, BitCells)
    return [len(array), *(_shape(array[0]) if array else ())] if is_array else []


def _tokens(node: Any) -> int:
    return sum(map(_tokens, node)) if isinstance(node, (tuple, list)) else 1
