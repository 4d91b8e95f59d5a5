"""Building branches and stores, and rebuilding operations with other gates or on other qubits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from circuitwidth import limits
from circuitwidth.model.conditions import Condition, Not, Word, any_of, bits_in, is_set, negated
from circuitwidth.model.program import BREAK, CONTINUE, Action, Branch, Loop, Operation, Store, block, inside

Case = tuple[Condition, Sequence[Operation]]


def branch(
    condition: Condition, body: Sequence[Operation], otherwise: Sequence[Operation] = (), line: int | None = None
) -> list[Operation]:
    if isinstance(condition, bool):
        return list(body if condition else otherwise)
    if isinstance(condition, Not):  # more simulators and importers take `else` than `!=`
        condition, body, otherwise = condition.part, otherwise, body
    return [block(Branch(condition, tuple(body), tuple(otherwise)), line)] if body or otherwise else []


def switch(cases: Sequence[Case], default: Sequence[Operation], line: int | None = None) -> list[Operation]:
    """No two of the cases hold at once. So they can be tried in a row, unless one changes what the next tests."""
    is_any = any_of(condition for condition, _ in cases)
    if bits_in(is_any).isdisjoint(bit for _, body in cases for operation in body for bit in operation.writes):
        in_turn = [*cases, (negated(is_any), default)]
        return [operation for condition, body in in_turn for operation in branch(condition, body, (), line)]
    rest = list(default)
    for condition, body in reversed(cases):
        rest = branch(condition, body, rest, line)
    return rest


def stores(bits: Sequence[int], values: Word, line: int | None = None) -> list[Operation] | None:
    """Stores of single bits that act as one of them all; None if each order overwrites a bit that is still needed."""
    changes = [(bit, value) for bit, value in zip(bits, values, strict=True) if value != is_set(bit)]
    for ordered in (changes, changes[::-1]):
        written: set[int] = set()
        for bit, value in ordered:
            if not written.isdisjoint(bits_in(value)):
                break
            written.add(bit)
        else:
            return [Operation(Store(value), (), line, (bit,)) for bit, value in ordered]
    return None


def leaves(operations: Iterable[Operation]) -> Iterator[Operation]:
    """The operations that are no branches or loops, also those inside one."""
    for operation in operations:
        if isinstance(operation.gate, (Branch, Loop)):
            yield from leaves(inside(operation.gate))
        else:
            yield operation


def jumps(operations: Iterable[Operation]) -> Iterator[Action]:
    """Each `BREAK` and `CONTINUE` that leaves the loop around these operations."""
    for operation in operations:
        if operation.gate in (BREAK, CONTINUE):
            yield operation.gate
        elif isinstance(operation.gate, Branch):
            yield from jumps(inside(operation.gate))


def unrolled(turns: Iterable[Sequence[Operation]], line: int | None = None) -> list[Operation]:
    """A loop whose turns differ. If one may `break`, they all stand in a loop that runs once."""
    operations = [operation for turn in turns for operation in _without_continue(turn)]
    return [block(Loop(True, tuple(operations), 1), line)] if any(jumps(operations)) else operations


def _without_continue(operations: Sequence[Operation]) -> list[Operation]:
    """What follows a branch that may `continue` moves into those of its sides that go on."""
    for place, operation in enumerate(operations):
        gate, before, rest = operation.gate, operations[:place], operations[place + 1 :]
        if gate in (BREAK, CONTINUE):
            return [*before, operation] if gate == BREAK else list(before)
        if isinstance(gate, Branch) and CONTINUE in jumps([operation]):
            body, otherwise = (_without_continue([*side, *rest]) for side in (gate.body, gate.otherwise))
            limits.DEFINED_GATES.check(sum(1 for _ in leaves([*body, *otherwise])))
            return [*before, *branch(gate.condition, body, otherwise, operation.line)]
    return list(operations)


def rebuilt(operations: Iterable[Operation], change: Callable[[Operation], Iterable[Operation]]) -> list[Operation]:
    """With each of the leaves replaced by what `change` makes of it."""
    changed: list[Operation] = []
    for operation in operations:
        gate = operation.gate
        if isinstance(gate, Branch):
            gate = replace(gate, otherwise=tuple(rebuilt(gate.otherwise, change)))
        if isinstance(gate, (Branch, Loop)):
            changed.append(block(replace(gate, body=tuple(rebuilt(gate.body, change))), operation.line))
        else:
            changed += change(operation)
    return changed


def moved(operation: Operation, place_of: Callable[[int], int]) -> Operation:
    gate, qubits, line, writes, instruction = operation
    if isinstance(gate, (Branch, Loop)):
        return rebuilt([operation], lambda part: [moved(part, place_of)])[0]
    return Operation(gate, tuple(map(place_of, qubits)), line, writes, instruction)
