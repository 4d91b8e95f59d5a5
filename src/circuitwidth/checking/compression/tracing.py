"""A circuit as rotations on |0...0> with all Clifford gates moved past them, and an operator for each of its bits."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce

from circuitwidth import limits
from circuitwidth.checking.compression import bits
from circuitwidth.checking.compression.bits import FALSE, TRUE, Sign
from circuitwidth.checking.compression.gates import Factoring, WeightedRotation
from circuitwidth.checking.compression.rotations import CheckedRotation
from circuitwidth.checking.compression.tableau import IDENTITY, InverseTableau, Operator, negative, product
from circuitwidth.checking.definitions import require
from circuitwidth.model.flow import jumps
from circuitwidth.model.opening import without_preparation
from circuitwidth.model.program import BARRIER, MEASURE, RESET, Branch, Loop, Operation, Program, Standard, Store

_NEAR_CLIFFORD = 4e-13
_MOST_STEPS = 4 * limits.DEFINED_GATES.most
_MOST_WIRES = 4 * limits.COMPRESSED_WIRES.most  # each of the solver's may be measured and reset, in either circuit


class Trace:
    """`take` gets each rotation that is no Clifford gate, and returns any quarter turns that it makes of it.

    The gates that `rotation_gates` names are rotations at any angle."""

    def __init__(
        self, program: Program, take: Callable[[CheckedRotation], int | None], rotation_gates: Collection[str] = ()
    ) -> None:
        limits.COMPRESSED_WIRES.check(program.qubits)
        self._take, self._rotation_gates = take, rotation_gates
        self._tableau, self._factoring = InverseTableau(program.qubits), Factoring()
        self._bits: dict[int, Sign] = {}
        self._outcomes: list[Operator] = []
        self._steps = 0
        self._follow(program.operations, TRUE)

    def output(self, parity: Iterable[int], flip: int = 0) -> Operator:
        """Its eigenvalue is -1 where the exclusive or of these bits and of `flip` is 1."""
        value = reduce(bits.exclusive_or, [self._bits.get(bit, FALSE) for bit in parity], TRUE if flip else FALSE)
        require(len(value) == 1, "a bit is stored as something other than a parity of outcomes")
        ((mask, sign),) = value.items()
        return self._of_outcomes(mask) if sign > 0 else negative(self._of_outcomes(mask))

    def _follow(self, operations: Sequence[Operation], guard: Sign) -> None:
        cliffords = self._tableau.gates if guard == TRUE else {}
        for operation in operations if guard != FALSE else ():
            gate, qubits, _, writes, _ = operation
            if type(gate) is Standard and gate.name in cliffords:
                cliffords[gate.name](*qubits)
            elif gate is MEASURE or gate is RESET:
                require(guard == TRUE, "a measurement or a reset is under a condition")
                require(self._tableau.wires < _MOST_WIRES, "it has too many measurements and resets")
                (self._measure if gate is MEASURE else self._tableau.reset)(qubits[0], *writes)
            elif isinstance(gate, Branch):
                holds = bits.value_of(gate.condition, self._bits)
                self._follow(gate.body, bits.conjunction(guard, holds))
                self._follow(gate.otherwise, bits.conjunction(guard, bits.negation(holds)))
            elif isinstance(gate, Loop):
                require(gate.times is not None and not any(jumps(gate.body)), "a loop depends on a measurement")
                for _ in range(gate.times or 0):
                    self._step(1 + len(gate.body))
                    self._follow(gate.body, guard)
            elif isinstance(gate, Store):
                old = self._bits.get(writes[0], FALSE)
                differs = bits.exclusive_or(old, bits.value_of(gate.value, self._bits))
                self._bits[writes[0]] = bits.exclusive_or(old, bits.conjunction(guard, differs))
            elif len(parts := without_preparation(operation)) > 1:
                self._follow(parts, guard)
            elif gate is not BARRIER:
                require(not writes, "an operation does something with its bits that cannot be followed")
                is_a_rotation = isinstance(gate, Standard) and gate.name in self._rotation_gates
                self._apply(self._factoring.factors(gate, qubits), guard, is_a_rotation)

    def _measure(self, q: int, *writes: int) -> None:
        self._bits |= {bit: {1 << len(self._outcomes): 1} for bit in writes}
        self._outcomes.append(self._tableau.measure(q))

    def _apply(self, factors: Iterable[WeightedRotation], guard: Sign, is_a_rotation: bool) -> None:
        products = [(self._of_outcomes(mask), share) for mask, share in bits.projector(guard)]
        for letters, radians, weight in factors:
            self._step(len(products))
            for measured, share in products if letters else ():
                axis = product(self._tableau.axis(letters), measured)
                rotation = CheckedRotation.of(axis, radians, weight, share)
                quarters = None if is_a_rotation else rotation.quarters(_NEAR_CLIFFORD)
                self._tableau.turn(letters, axis, (self._take(rotation) or 0) if quarters is None else quarters)

    def _of_outcomes(self, mask: int) -> Operator:
        operator = IDENTITY
        while mask:
            latest = mask.bit_length() - 1
            operator, mask = product(operator, self._outcomes[latest]), mask ^ 1 << latest
        return operator

    def _step(self, count: int) -> None:
        self._steps += count
        require(self._steps <= _MOST_STEPS, "it has too many gates once they are written out")
