"""A state in which a qubit that is not entangled is two numbers, and the others are in a chain.

A qubit in a basis state leaves the diagonal gates on it, so arithmetic on numbers never touches the chain. Other gates
wait in blocks of a few wires, so that a decomposed gate costs one update.
"""

import math
from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from circuitwidth.gates import diagonals
from circuitwidth.gates.diagonals import Table
from circuitwidth.simulation.matrix_product_state.chain import Chain, Qubit
from circuitwidth.simulation.matrix_product_state.factoring import ROUNDING_NOISE
from circuitwidth.simulation.matrix_product_state.meter import WorkMeter
from circuitwidth.simulation.matrix_product_state.operators import FusedOperator, cores_of_a_phase, fused

Entries = tuple[complex, ...]  # of a single-qubit gate, by rows

BASIS_STATES: tuple[Qubit, Qubit] = (1, 0), (0, 1)

_MOST_FUSED = 3  # wires, as of a Toffoli gate
_SECONDS_PER_BLOCK, _SECONDS_PER_FUSED_GATE = 2e-5, 3e-6
_restricted = lru_cache(4096)(diagonals.restricted)


class _OpenBlock(NamedTuple):
    wires: set[int]
    gates: list[tuple[tuple[int, ...], Entries]]


class ChainState:
    def __init__(self, qubits: Sequence[Qubit], place_of: Sequence[int], meter: WorkMeter) -> None:
        self.single: list[Qubit | None] = list(qubits)  # None for a wire in the chain
        self.chain, self.place_of, self.phase = Chain(meter), place_of, 1 + 0j
        self.wire_at = sorted(range(len(place_of)), key=place_of.__getitem__)
        self._meter = meter
        self._blocks: dict[int, _OpenBlock] = {}
        self._waiting: dict[int, Entries] = {}  # on a wire in the chain or in a block, after all else

    def copy(self) -> "ChainState":
        """Of one that is settled."""
        other = copy(self)
        other.single, other.chain, other._blocks, other._waiting = list(self.single), self.chain.copy(), {}, {}
        return other

    def rotate(self, wire: int, entries: Entries) -> None:
        a, b, c, d = entries
        if (qubit := self.single[wire]) and wire not in self._blocks:
            zero, one = qubit
            self.single[wire] = a * zero + b * one, c * zero + d * one
        elif earlier := self._waiting.get(wire):
            e, f, g, h = earlier
            self._waiting[wire] = a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h
        else:
            self._waiting[wire] = entries

    def diagonal(self, wires: tuple[int, ...], table: Table) -> None:
        if len(table) == 1 and wires:
            return self._wide_phase(wires, table[0])
        left: tuple[int, ...] = ()
        for wire in wires:
            value = self.value_of(wire)
            if value is None:
                left += (wire,)
            else:
                table = _restricted(table, len(left), value)
        if table.count(table[0]) == len(table):
            self.phase *= table[0]
        elif len(left) == 1:
            self.rotate(left[0], (table[0], 0, 0, table[1]))
        elif not self._joins(left, table):
            self.diagonal(left, table)
        return None

    def value_of(self, wire: int) -> int | None:
        """If it is known to be in a basis state."""
        qubit = self.single[wire]
        if not qubit or wire in self._blocks:
            return None
        zero, one = abs(qubit[0]), abs(qubit[1])
        if zero > ROUNDING_NOISE < one:
            return None
        if zero and one:
            self.chain.dropped += min(zero, one)
            self.single[wire] = (qubit[0], 0) if zero > one else (0, qubit[1])
        return int(one > zero)

    def settle(self, wires: Sequence[int] | None = None) -> None:
        """Applies all that waits on these wires, or on any."""
        for wire in [*self._blocks, *self._waiting] if wires is None else wires:
            if wire in self._blocks:
                self._apply(self._blocks[wire])
            if wire in self._waiting:
                self.chain.rotate(self._site(wire), self._waiting.pop(wire))

    def chances(self, wire: int) -> list[float]:
        """Of 0 and of 1."""
        self.settle(None if self._blocks else [wire])
        qubit = self.single[wire]
        return [abs(qubit[0]) ** 2, abs(qubit[1]) ** 2] if qubit else self.chain.chances(self._site(wire))

    def project(self, wire: int, value: int, chance: float) -> None:
        """After `chances`. It drops the global phase."""
        if not self.single[wire]:
            self._separate([self.wire_at[own] for own in self.chain.project(self._site(wire), value, chance)])
        if self.single[wire]:
            self.single[wire] = BASIS_STATES[value]

    def _site(self, wire: int) -> int:
        return self.chain.site(self.place_of[wire])

    def _joins(self, wires: tuple[int, ...], table: Table) -> bool:
        """Adds the gate to a block. Or else it applies one that is in the way, which may leave basis states."""
        block = self._blocks.get(wires[0])
        if not (block and block.wires.issuperset(wires)):
            others = list({id(own): own for wire in wires if (own := self._blocks.get(wire))}.values())
            together = set(wires).union(*[own.wires for own in others])
            if others and not self._are_worth_fusing(together, wires):
                self._apply(max(others, key=lambda own: len(own.wires.difference(wires))))
                return False
            if any(map(self._stays_separable, others)):
                return False
            block = _OpenBlock(together, [gate for own in others for gate in own.gates])
            self._blocks.update(dict.fromkeys(together, block))
        for wire in wires:
            if wire in self._waiting:
                block.gates.append(((wire,), self._waiting.pop(wire)))
        block.gates.append((wires, table))
        return True

    def _are_worth_fusing(self, together: set[int], wires: tuple[int, ...]) -> bool:
        """Gates on neighbours are quicker one pair at a time."""
        if len(together) > _MOST_FUSED:
            return False
        places, own = [self.place_of[wire] for wire in together], [self.place_of[wire] for wire in wires]
        return max(places) - min(places) >= len(places) or max(own) - min(own) > 1

    def _operator_of(self, block: _OpenBlock) -> tuple[list[int], FusedOperator]:
        """With its wires in order."""
        self._meter.charge(_SECONDS_PER_BLOCK + _SECONDS_PER_FUSED_GATE * len(block.gates), 0)
        wires = sorted(block.wires, key=self.place_of.__getitem__)
        gates = [(tuple(map(wires.index, operands)), entries) for operands, entries in block.gates]
        return wires, fused(len(wires), tuple(gates))

    def _stays_separable(self, block: _OpenBlock) -> bool:
        """Applies a block on single qubits, if it leaves them so."""
        if not all(map(self.single.__getitem__, block.wires)):
            return False
        wires, operator = self._operator_of(block)
        vector = (operator.matrix @ np.array(_product_of([self.single[wire] for wire in wires]))).tolist()
        qubits = _factors_of(vector)
        residue = math.hypot(*[abs(own - other) for own, other in zip(vector, _product_of(qubits), strict=True)])
        if residue > ROUNDING_NOISE:
            return False
        self.chain.dropped += residue
        for wire, qubit in zip(wires, qubits, strict=True):
            del self._blocks[wire]
            self._set_single(wire, qubit)
        return True

    def _apply(self, block: _OpenBlock) -> None:
        if self._stays_separable(block):
            return
        wires, operator = self._operator_of(block)
        for wire in wires:
            del self._blocks[wire]
        sites = self._entered(wires)
        if sites[-1] - sites[0] < len(sites) <= _MOST_FUSED:
            self.chain.apply_matrix(sites[0], operator.matrix)
        else:
            cores, dropped = operator.cores
            self.chain.dropped += dropped
            self.chain.apply_cores(dict(zip(sites, cores, strict=True)))
        self._separate(wires)

    def _wide_phase(self, wires: Sequence[int], phase: complex) -> None:
        if 0 in map(self.value_of, wires):
            return
        self.settle(wires)
        values = list(map(self.value_of, wires))
        if 0 in values:
            return
        left = [wire for wire, value in zip(wires, values, strict=True) if value is None]
        if len(left) <= _MOST_FUSED:
            return self.diagonal(tuple(left), diagonals.phase_table(len(left), phase))
        sites = sorted(self._entered(left))
        self.chain.apply_cores(dict(zip(sites, cores_of_a_phase(len(sites), phase), strict=True)))
        return self._separate(left)

    def _entered(self, wires: Sequence[int]) -> list[int]:
        """Puts them in the chain, and returns their sites."""
        for wire in wires:
            if qubit := self.single[wire]:
                self.chain.insert(self.place_of[wire], qubit)
                self.single[wire] = None
        return list(map(self._site, wires))

    def _separate(self, wires: Sequence[int]) -> None:
        for wire in wires:
            if qubit := self.chain.separated(self._site(wire)):
                self._set_single(wire, qubit)

    def _set_single(self, wire: int, qubit: Qubit) -> None:
        self.single[wire] = qubit
        if wire in self._waiting:
            self.rotate(wire, self._waiting.pop(wire))


def _product_of(qubits: Sequence[Qubit | None]) -> list[complex]:
    vector: list[complex] = [1]
    for qubit in qubits:
        vector = [entry * own for entry in vector for own in qubit or ()]
    return vector


def _factors_of(vector: list[complex]) -> list[Qubit]:
    """Those of a product state, which is read along the axes through its largest entry."""
    largest = vector.index(max(vector, key=abs))
    qubits, at_the_largest = [], 1 + 0j
    for bit in [1 << place for place in reversed(range(len(vector).bit_length() - 1))]:
        zero, one = vector[largest & ~bit], vector[largest | bit]
        length = math.hypot(abs(zero), abs(one))
        qubits.append((zero / length, one / length))
        at_the_largest *= vector[largest] / length
    factor = vector[largest] / at_the_largest
    return [(factor * qubits[0][0], factor * qubits[0][1]), *qubits[1:]]
