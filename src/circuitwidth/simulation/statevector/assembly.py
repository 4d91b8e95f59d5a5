"""From steps to code: giving each wire a bit position or a lane.

A wire in a lane is exchanged for another before it is a target or measured. That one is the wire that can wait longest,
as in Belady's rule for caches. While the state is tiny, a lane may hold no wire, but a qubit that stays 0.
"""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from circuitwidth.runtime.polling import Check, checked
from circuitwidth.simulation.lowering.graph import ZERO
from circuitwidth.simulation.statevector.code import LANES, TILE_POSITIONS, Code, Instruction, Load, Opcode
from circuitwidth.simulation.statevector.fusion import Fuser
from circuitwidth.simulation.statevector.steps import (
    IDENTITY,
    Coin,
    FusedGate,
    JumpIf,
    Label,
    Logic,
    Measure,
    Phase,
    Pin,
    Start,
    VectorStep,
)
from circuitwidth.simulation.statevector.tiles import take_for_a_tile

_EMPTY = -1  # for a wire; also the variable that its measurement goes to
_POSITIONS_BEFORE_THE_LANES = 3  # a smaller state gains less from full lanes than the exchanges cost
_POSITIONS_IN_EVERY_TILE = 3  # the lowest, so that a tile is copied in stretches of 512 bytes
_WEIGHT_OF_A_COPY = 2


class Assembler:
    def __init__(self, fuser: Fuser, check: Check) -> None:
        self._check = check
        self._identity = fuser.stored(IDENTITY)
        self.lanes = [_EMPTY] * LANES
        self.positions: list[int] = []
        self._entries, self._unbound = fuser.entries, fuser.unbound
        self._instructions: list[Instruction] = []
        self._sizes: list[int] = []  # in positions, after each instruction
        self._load = Load()
        self._variables = {ZERO: 0}
        self._labels: dict[int, int] = {}
        self._is_pinned = False
        self._assemble(fuser.finish())
        self._load.add_outcome()

    def variable(self, name: int) -> int:
        return self._variables.setdefault(name, len(self._variables))

    def code(self) -> Code:
        rows, peak = [], 0
        for instruction, size in zip(
            checked(reversed(self._instructions), self._check), reversed(self._sizes), strict=True
        ):
            peak = max(peak, size)
            if instruction.kind is Opcode.JUMP:
                instruction = instruction._replace(number=self._labels[instruction.number])
            elif instruction.kind in (Opcode.MEASURE, Opcode.COIN):
                instruction = instruction._replace(peak=peak)
            rows.append(instruction.as_row())
        tables = sum(instruction.table_blocks for instruction in self._instructions)
        return Code(rows[::-1], self._entries, len(self._variables), peak, tables, self._load, self._unbound)

    def _assemble(self, steps: list[VectorStep]) -> None:
        self._uses: dict[int, deque[int]] = defaultdict(deque)
        for time, step in enumerate(checked(steps, self._check)):
            for wire in (
                step.targets if isinstance(step, FusedGate) else [step.wire] if isinstance(step, Measure) else ()
            ):
                self._uses[wire].append(time)
        for are_gates, stretch in groupby(steps, lambda step: isinstance(step, FusedGate)):
            if are_gates:
                self._gates(deque(stretch))  # type: ignore[arg-type]
                continue
            for step in stretch:
                self._other(step)

    def _emit(self, instruction: Instruction) -> None:
        self._check()
        self._load.add(instruction.weight, len(self.positions))
        self._instructions.append(instruction)
        # A loop may come back to where it has one qubit more.
        self._sizes.append(
            len(self.positions) + (instruction.kind is Opcode.START) - (instruction.kind is Opcode.MEASURE)
        )
        self._sizes[-1] += self._is_pinned and instruction.kind is Opcode.MEASURE

    def _other(self, step: VectorStep) -> None:
        match step:
            case Start(wire, source, entries):
                self._start(wire, source, entries)
                if _EMPTY in self.lanes and len(self.positions) > _POSITIONS_BEFORE_THE_LANES and not self._is_pinned:
                    self._emit(self._exchange(self.lanes.index(_EMPTY), self._idlest(self.positions), self.positions))
                    self._measure(_EMPTY, _EMPTY)
            case Measure(wire, result):
                self._leave_lanes([wire])
                self._uses[wire].popleft()
                self._measure(wire, result)
                self._load.split()
            case Coin(source, entries, result):
                variables = [self.variable(source)]
                self._emit(
                    Instruction(Opcode.COIN, 1, number=entries, result=self.variable(result), variables=variables)
                )
                self._load.split()
            case Phase(operands, entries):
                lanes, positions = _mask(operands, self.lanes), _mask(operands, self.positions)
                literals = [2 * self.variable(~operand) for operand in operands if operand < 0]
                self._emit(Instruction(Opcode.PHASE, 0, lanes, positions, number=entries, variables=literals))
            case Logic(kind, literals, result):
                self._emit(Instruction(kind, result=self.variable(result), variables=self._literals(literals)))
            case JumpIf(literals, label):
                self._emit(Instruction(Opcode.JUMP, number=label, variables=self._literals(literals)))
            case Label(number):
                self._labels[number] = len(self._instructions)
            case Pin(wires):
                self._leave_lanes(wires or ())
                self._is_pinned = wires is not None

    def _literals(self, literals: list[int]) -> list[int]:
        return [2 * self.variable(literal >> 1) + (literal & 1) for literal in literals]

    def _start(self, wire: int, source: int, entries: int) -> None:
        self._emit(Instruction(Opcode.START, _WEIGHT_OF_A_COPY, number=entries, variables=[self.variable(source)]))
        self.positions.append(wire)

    def _measure(self, wire: int, result: int) -> None:
        position = self.positions.index(wire)
        self._emit(Instruction(Opcode.MEASURE, _WEIGHT_OF_A_COPY, 1 << position, result=self.variable(result)))
        self.positions[position] = self.positions[-1]
        self.positions.pop()

    def _idlest(self, wires: Iterable[int]) -> int:
        return max(wires, key=lambda wire: self._uses[wire][0] if self._uses[wire] else math.inf)

    def _exchange(self, lane: int, wire: int, tile: list[int]) -> Instruction:
        """The tile lists some of the positions, or is the list of them all."""
        within, position = tile.index(wire), self.positions.index(wire)
        tile[within] = self.positions[position] = self.lanes[lane]
        self.lanes[lane] = wire
        return Instruction(Opcode.EXCHANGE, 1, 1 << within, number=lane)

    def _leave_lanes(self, wires: Collection[int]) -> None:
        for lane, wire in enumerate(self.lanes):
            if wire in wires:
                if all(other in wires for other in self.positions):
                    self._start(_EMPTY, ZERO, self._identity)
                idlest = self._idlest(other for other in self.positions if other not in wires)
                self._emit(self._exchange(lane, idlest, self.positions))

    def _gates(self, gates: deque[FusedGate]) -> None:
        while gates:
            if len(self.positions) > TILE_POSITIONS:
                self._tiles(gates)
            else:
                self._leave_lanes(gates[0].targets)
                self._emit(self._gate(gates.popleft(), self.positions))

    def _tiles(self, gates: deque[FusedGate]) -> None:
        wires = {*self.lanes, *self.positions[:_POSITIONS_IN_EVERY_TILE]}
        most_wires = TILE_POSITIONS + len(set(self.lanes))
        taken = take_for_a_tile(gates, wires, most_wires)
        wires.update([wire for wire in self.positions if wire not in wires][: most_wires - len(wires)])
        tile, inner = [wire for wire in self.positions if wire in wires], []
        positions = _mask(tile, self.positions)
        for gate in taken:
            for lane, wire in enumerate(self.lanes):
                if wire in gate.targets:
                    idlest = self._idlest(other for other in tile if other not in gate.targets)
                    inner.append(self._exchange(lane, idlest, tile))
            inner.append(self._gate(gate, tile))
        weight = _WEIGHT_OF_A_COPY + sum(instruction.weight for instruction in inner)
        self._emit(Instruction(Opcode.TILES, weight, positions, number=len(inner)))
        self._instructions += inner
        self._sizes += [len(self.positions)] * len(inner)

    def _gate(self, gate: FusedGate, tile: list[int]) -> Instruction:
        for wire in gate.targets:
            self._uses[wire].popleft()
        targets = [wire for wire in tile if wire in gate.targets]
        controls = [wire for wire in tile if wire in gate.controls]
        outer = [wire for wire in self.positions if wire in gate.controls and wire not in controls]
        variables = sorted(operand for operand in gate.controls if operand < 0)
        bit_of = {wire: lane for lane, wire in enumerate(self.lanes) if wire != _EMPTY}
        for bit, operand in enumerate([*targets, *controls, *outer, *variables], LANES + len(targets)):
            bit_of[operand] = bit
        factors: list[int] = []
        for operands, entries, is_diagonal in gate.factors:
            factors += is_diagonal, entries, len(operands), *map(bit_of.__getitem__, operands)
        masks = _mask(targets, tile), _mask(controls, tile), _mask(outer, self.positions)
        numbers = [self.variable(~operand) for operand in variables]
        return Instruction(Opcode.GATE, len(targets), *masks, variables=numbers, factors=factors)


def _mask(operands: Sequence[int], holders: list[int]) -> int:
    return sum([1 << holders.index(operand) for operand in operands if operand >= 0 and operand in holders])
