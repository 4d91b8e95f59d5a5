"""Values for unbound parameters. Gates are smooth in them, so what holds at random values holds at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import Any

from circuitwidth.checking.reuse.matrices import NoMatrix
from circuitwidth.errors import InputError
from circuitwidth.model.parameters import bound, parameters_in, unbound_angles
from circuitwidth.model.program import AnyGate

# The last ranges are for the angles that have no real value elsewhere, such as a logarithm.
_RANGES = ((-7, 0), (0, 7), (-7, 7), (0.1, 0.9), (0.1, 0.9), (1.1, 7))
_ENOUGH = 3


def has_a_kink(gate: AnyGate) -> bool:
    return any("abs(" in text.lower() or "sign(" in text for text in map(str, unbound_angles(gate)))


def samples_of(gates: Sequence[AnyGate], identity: Callable[[Any], Any]) -> Iterator[Sequence[AnyGate]]:
    """The gates with their parameters bound; those of one identity get one value."""
    parameters = [parameter for gate in gates for parameter in parameters_in(gate)]
    if not parameters:
        yield gates
        return
    if any(map(has_a_kink, gates)):
        raise NoMatrix
    random, taken = Random(0), 0
    for low, high in _RANGES:
        values = {identity(parameter): random.uniform(low, high) for parameter in parameters}
        sample = None
        with suppress(InputError):
            sample = [bound(gate, {one: values[identity(one)] for one in parameters}) for gate in gates]
        if sample and taken < _ENOUGH:
            taken += 1
            yield sample
    if not taken:
        raise NoMatrix
