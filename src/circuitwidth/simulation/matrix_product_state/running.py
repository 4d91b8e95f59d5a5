"""Follows the instructions. Shots that agree so far are one group, and share a state."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from circuitwidth.gates.diagonals import at_angle
from circuitwidth.model.conditions import holds
from circuitwidth.simulation.matrix_product_state.drawing import ones_among
from circuitwidth.simulation.matrix_product_state.instructions import ChainInstruction, ChainOpcode, FlatCircuit
from circuitwidth.simulation.matrix_product_state.meter import WorkMeter
from circuitwidth.simulation.matrix_product_state.state import ChainState

_SECONDS_PER_INSTRUCTION, _SECONDS_PER_MEASUREMENT, _SECONDS_TO_COPY_A_WIRE = 1e-6, 2e-5, 2e-8
_SECONDS_PER_SLICE = 1e-3
_NOT = 0, 1, 1, 0


class Pace(NamedTuple):
    done: int  # in instructions
    left: float  # an estimate, which errs low
    seconds_ahead: float = 0  # for reading the state


@dataclass
class ShotGroup:
    state: ChainState
    shots: int = 1
    place: int = 0  # of its next instruction
    share: float = 1  # of all groups, if each split had two equal sides
    ones: set[int] = field(default_factory=set)  # among the bits
    counters: dict[int, int] = field(default_factory=dict)


class ChainRun:
    def __init__(
        self,
        circuit: FlatCircuit,
        angles: Sequence[float],
        first: ShotGroup,
        meter: WorkMeter,
        random: np.random.Generator,
    ) -> None:
        self._circuit, self._angles, self._meter, self.random = circuit, angles, meter, random
        self.waiting = [first]
        self.done = self.later = self._done_by_all = 0  # in instructions, which may count those of other runs
        self._ended_share = 0.0

    def next_group(self) -> Generator[Pace, None, ShotGroup]:
        """Yields its pace now and then, and returns the group at its end, settled."""
        group, meter = self.waiting.pop(), self._meter
        while group.place < len(self._circuit.instructions):
            meter.waiting_entries = sum(own.state.chain.entries for own in self.waiting)
            self._advance(group)
            yield self._pace(group)
        group.state.settle()
        self._ended_share += group.share
        return group

    def _pace(self, group: ShotGroup) -> Pace:
        known = sum(len(self._circuit.instructions) - own.place for own in (group, *self.waiting))
        by_shares = (self.done - self._done_by_all) * (1 / self._ended_share - 1) if self._ended_share else 0
        return Pace(self.done, self.later + max(known, by_shares))

    def _advance(self, group: ShotGroup) -> None:
        """By a slice of time, or up to an instruction that is no gate."""
        state, meter, place = group.state, self._meter, group.place
        end, instructions = meter.seconds + _SECONDS_PER_SLICE, self._circuit.instructions
        other = None
        for place in range(group.place, len(instructions)):
            operator, wires, data = instructions[place]
            if operator is ChainOpcode.MATRIX:
                state.rotate(wires[0], data)
            elif operator is ChainOpcode.DIAGONAL:
                state.diagonal(wires, data)
            elif operator is ChainOpcode.UNBOUND:
                state.diagonal(wires, at_angle(data[0], self._angles[data[1]]))
            else:
                other = instructions[place]
            meter.seconds += _SECONDS_PER_INSTRUCTION
            if other or meter.seconds > end:
                break
        self.done += place + 1 - group.place
        group.place = place + 1
        if group.share == 1:
            self._done_by_all = self.done
        if other:
            self._follow(group, other)

    def _follow(self, group: ShotGroup, instruction: ChainInstruction) -> None:
        operator, _, data = instruction
        self._meter.charge(_SECONDS_PER_MEASUREMENT, 0)
        if operator is ChainOpcode.STORE:
            (group.ones.add if holds(data[1], group.ones) else group.ones.discard)(data[0])
        elif operator is ChainOpcode.JUMP:
            group.place = self._circuit.labels[data[1]] if holds(data[0], group.ones) else group.place
        elif operator is ChainOpcode.COUNT:
            group.counters[data[0]] = data[1]
        elif operator is ChainOpcode.NEXT:
            group.place = group.place if group.counters[data] else self._circuit.labels[data]
            group.counters[data] -= 1
        else:
            self._measure(group, instruction)

    def _measure(self, group: ShotGroup, instruction: ChainInstruction) -> None:
        """The smaller side goes on, so that few states wait."""
        chances = group.state.chances(instruction[1][0])
        ones = int(ones_among(np.array([group.shots]), np.array([chances]), self.random)[0])
        sides = sorted((shots, value) for value, shots in enumerate([group.shots - ones, ones]) if shots)
        if len(sides) == 2:
            self._meter.charge(_SECONDS_TO_COPY_A_WIRE * len(group.state.single), 0)
            group.state.settle()
            group.share /= 2
            other = replace(group, state=group.state.copy(), ones=set(group.ones), counters=dict(group.counters))
            _collapse(other, instruction, *sides[1], chances)
            self.waiting.append(other)
        _collapse(group, instruction, *sides[0], chances)


def _collapse(group: ShotGroup, instruction: ChainInstruction, shots: int, value: int, chances: list[float]) -> None:
    operator, (wire,), bits = instruction
    group.shots = shots
    group.state.project(wire, value, chances[value])
    (group.ones.update if value else group.ones.difference_update)(bits)
    if value and operator is ChainOpcode.RESET:
        group.state.rotate(wire, _NOT)
