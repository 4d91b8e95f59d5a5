"""A polynomial to sum, some of whose symbols may be open indices: the bits of the outputs that are asked for."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from circuitwidth.model.polynomial import Polynomial, without_constant
from circuitwidth.model.terms import Terms
from circuitwidth.simulation.tasks import Assignment


class Component(NamedTuple):
    polynomial: Polynomial  # its open indices are its last
    positions: Sequence[int] = ()  # the bit of an output that each of them stands for

    @classmethod
    def of(cls, polynomial: Polynomial, position_of: Mapping[str, int]) -> "Component":
        names = polynomial.symbols[-len(position_of) :] if position_of else ()
        return cls(polynomial, [position_of[name] for name in names if name in position_of])

    @property
    def summed(self) -> int:
        return len(self.polynomial.symbols) - len(self.positions)

    @property
    def is_integral(self) -> bool:
        return all(coefficient == 1 for coefficient in self.polynomial.terms.values())

    def assignment(self, output: int) -> Assignment:
        return tuple([output >> position & 1 for position in self.positions])

    def components(self) -> Iterator["Component"]:
        """Its gap is the product of theirs. Open indices join nothing, and the constant is left out."""
        summed, names = self.summed, self.polynomial.symbols
        leader = list(range(summed + 1))  # the last one leads the terms with no summed symbol

        def find(v: int) -> int:
            while leader[v] != v:
                leader[v] = leader[leader[v]]
                v = leader[v]
            return v

        for term in self.polynomial.terms:
            for v in term[1:]:
                if v < summed and leader[v] != leader[term[0]]:
                    leader[find(v)] = find(term[0])
        groups: dict[int, Terms] = {find(v): {} for v in range(summed)}
        if len(groups) == 1 and not self.positions:
            yield Component(without_constant(self.polynomial)[0])
            return
        for term, coefficient in self.polynomial.terms.items():
            if term:
                groups.setdefault(find(min(term[0], summed)), {})[term] = coefficient
        for root, terms in groups.items():
            symbols = sorted({v for term in terms for v in term}) or [root]
            if len(symbols) < len(names):
                number = {v: own for own, v in enumerate(symbols)}
                terms = {tuple([number[v] for v in term]): coefficient for term, coefficient in terms.items()}
            yield Component(
                Polynomial([names[v] for v in symbols], terms),
                [self.positions[v - summed] for v in symbols if v >= summed],
            )
