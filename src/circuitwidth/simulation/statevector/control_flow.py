"""Conditions as logic on variables, and loops as steps with jumps."""

from collections.abc import Mapping, Sequence
from itertools import count

from circuitwidth.model.conditions import Condition, Equals, Not, all_of, is_set, negated, parity_of, substituted
from circuitwidth.model.program import BARRIER, BREAK, CONTINUE, MEASURE, RESET, AnyGate, Branch, Loop, Operation, Store
from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.graph import ZERO, LoopNode
from circuitwidth.simulation.lowering.lowered import SWAP, LoweredGate
from circuitwidth.simulation.statevector.code import Opcode
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.steps import IDENTITY, JumpIf, Label, Logic, Measure, Pin, Start

_KINDS = {"&&": Opcode.ALL, "||": Opcode.ANY, "^": Opcode.PARITY}
_CX = 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0


class ClassicalControl:
    def __init__(self, fuser: Fuser, first_free: int, check: Check) -> None:
        self._fuser, self._check = fuser, check
        self._fresh = count(first_free)  # variables, wires and labels
        self._wires: dict[int, int] = {}
        self._variables: dict[int, int] = {}
        self._lowered: Mapping[AnyGate, list[LoweredGate]] = {}
        self._loops: list[tuple[int, int]] = []  # the labels for `continue` and for `break`

    def store(self, condition: Condition, variable: int) -> None:
        if variable != ZERO:
            self._fuser.add(Logic(Opcode.ALL, self._literals(condition), variable))

    def run_loop(self, loop: LoopNode, wire_of: Mapping[int, int]) -> None:
        self._wires = {q: wire_of[node] for q, node in loop.qubits_before.items()}
        self._variables, self._lowered = loop.bits_before | loop.bits_after, loop.lowered
        for bit, variable in loop.bits_after.items():
            self.store(is_set(loop.bits_before[bit]), variable)
        self._fuser.add(Pin(frozenset(self._wires.values())))
        end = next(self._fresh)
        self._jump(end, negated(loop.guard))
        self._run([loop.operation])
        self._fuser.add(Label(end))
        self._fuser.add(Pin(None))

    def _literals(self, condition: Condition) -> list[int]:
        """They all hold if the condition does."""
        if isinstance(condition, bool):
            return [] if condition else [2 * ZERO]
        if isinstance(condition, Equals):
            return [2 * variable + 1 - value for variable, value in condition.by_bit().items()]
        if isinstance(condition, Not):
            return [self._literal(condition.part) ^ 1]
        return [self._joined(_KINDS[condition.sign], [self._literal(part) for part in condition.parts])]

    def _literal(self, condition: Condition) -> int:
        literals = self._literals(condition)
        return literals[0] if len(literals) == 1 else self._joined(Opcode.ALL, literals)

    def _joined(self, kind: Opcode, literals: list[int]) -> int:
        variable = next(self._fresh)
        self._fuser.add(Logic(kind, literals, variable))
        return 2 * variable

    def _on_variables(self, condition: Condition) -> Condition:
        return substituted(condition, lambda bit: is_set(self._variables[bit]))

    def _jump(self, label: int, condition: Condition = True) -> None:
        self._fuser.add(JumpIf(self._literals(condition), label))

    def _run(self, operations: Sequence[Operation]) -> None:
        for gate, qubits, _, writes, _ in operations:
            if isinstance(gate, Branch):
                self._branch(gate)
            elif isinstance(gate, Loop):
                self._loop(gate)
            elif isinstance(gate, Store):
                self.store(self._on_variables(gate.value), self._variables[writes[0]])
            elif gate in (BREAK, CONTINUE):
                self._jump(self._loops[-1][gate == BREAK])
            elif gate in (MEASURE, RESET):
                result = self._variables[writes[0]] if writes else next(self._fresh)
                self._measure(self._wires[qubits[0]], result, resets=gate == RESET)
            elif gate != BARRIER:
                for own in checked(self._lowered[gate], self._check):
                    self._fuser.gate(own, tuple([self._wires[qubits[q]] for q in own.qubits]))

    def _branch(self, branch: Branch) -> None:
        otherwise, end = next(self._fresh), next(self._fresh)
        self._jump(otherwise, negated(self._on_variables(branch.condition)))
        self._run(branch.body)
        self._jump(end)
        self._fuser.add(Label(otherwise))
        self._run(branch.otherwise)
        self._fuser.add(Label(end))

    def _loop(self, loop: Loop) -> None:
        top, end = next(self._fresh), next(self._fresh)
        counter = tuple([next(self._fresh) for _ in range((loop.times or 0).bit_length())])
        for digit in counter:
            self.store(False, digit)
        self._fuser.add(Label(top))
        self._jump(end, negated(self._on_variables(loop.condition)))
        if loop.times is not None:
            self._jump(end, Equals(counter, loop.times) if counter else True)
        for position in reversed(range(len(counter))):
            carry = all_of(map(is_set, counter[:position]))
            self.store(parity_of([is_set(counter[position]), carry]), counter[position])
        self._loops.append((top, end))
        self._run(loop.body)
        self._loops.pop()
        self._jump(top)
        self._fuser.add(Label(end))

    def _measure(self, wire: int, result: int, resets: bool) -> None:
        """Through a qubit on top of the others, so that they all keep their positions."""
        ancilla = next(self._fresh)
        self._fuser.add(Start(ancilla, ZERO, self._fuser.stored(IDENTITY)))
        self._fuser.matrix((wire, ancilla), SWAP if resets else _CX)
        self._fuser.add(Measure(ancilla, result))
