"""A component as a tensor network: a leaf for each term, and an index for each symbol."""

from collections.abc import Sequence
from typing import NamedTuple

from circuitwidth.model.terms import is_rounded, phase_factor
from circuitwidth.simulation.tensor_network.contraction.components import Component

_LARGEST_LEAF = 6  # symbols; a larger term is a chain of products, or its one leaf would be exponential
_ROUNDED_ANGLE = 1e-14  # the error of a phase whose coefficient was rounded to 14 positions


class Network(NamedTuple):
    """A leaf is its phase where all its symbols are 1, and 1 elsewhere.

    But a leaf with a product is 1 where that symbol is the product of its others, and 0 elsewhere. Or else all
    leaves are given by `tables`.
    """

    summed: int
    leaves: list[tuple[int, ...]]
    phases: list[complex]
    errors: list[float]
    products: list[int]
    tables: Sequence[complex] = ()  # the entries of one leaf after another; its least symbol is bit 0

    @classmethod
    def of(cls, component: Component, has_rounded_angles: bool) -> "Network":
        terms, own = component.polynomial.terms, component.summed
        per_product = _LARGEST_LEAF - 2
        added = sum((len(term) - 3) // per_product for term in terms if len(term) > _LARGEST_LEAF)
        network = cls(own + added, [], [], [], [])
        fresh = iter(range(own, own + added))
        for term, coefficient in terms.items():
            if added:
                term = tuple([v if v < own else v + added for v in term])
            while len(term) > _LARGEST_LEAF:
                product = next(fresh)
                network._add((*term[: per_product + 1], product), 1, 0, product)
                term = (product, *term[per_product + 1 :])
            error = _ROUNDED_ANGLE if has_rounded_angles and is_rounded(coefficient) else 0
            network._add(term, -1 if coefficient == 1 else phase_factor(coefficient), error, -1)
        if not terms and own:
            network._add((0,), 1, 0, -1)
        while len(network.leaves) < 2:
            network._add((), 1, 0, -1)
        return network

    def _add(self, symbols: tuple[int, ...], phase: complex, error: float, product: int) -> None:
        self.leaves.append(symbols)
        self.phases.append(phase)
        self.errors.append(error)
        self.products.append(product)
