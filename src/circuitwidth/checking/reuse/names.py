"""Pairing the registers and the parameters of two circuits. A file may respell a name, but only one that it must."""

import re
import unicodedata
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from circuitwidth.checking.definitions import require
from circuitwidth.errors import quote
from circuitwidth.formats.circuits.qasm.writing.names import RESERVED
from circuitwidth.model.program import Defined, Program, Register


def check_bits(given: Program, bits: int, found: Program) -> None:
    """`bits` counts those for the measurements that are added, too."""
    require(found.bits == bits, f"the circuit has {found.bits} bits, and should have {bits}")
    names = {register.name for register in given.registers}
    over: dict[tuple[int, ...], list[Register]] = defaultdict(list)
    for register in found.registers:
        over[tuple(register.bits)].append(register)
    taken = {parameter.name for parameter in found.parameters}.union(*RESERVED.values())
    taken |= {operation.gate.name for operation in found.operations if isinstance(operation.gate, Defined)}
    for name, places in given.registers:
        others = {other.name for other in over[tuple(places)]}
        is_kept = name in others or any(_may_stand_for(other, name, taken) for other in others - names)
        require(is_kept, f"the circuit lacks the register {quote(name)}, or has it on other bits")


def _may_stand_for(spelled: str, name: str, taken: set[str]) -> bool:
    must_change = name in taken or not re.fullmatch(r"[a-z][A-Za-z0-9_]*", name)
    return must_change and re.sub("[^A-Za-z0-9]", "", name) in re.sub("[^A-Za-z0-9]", "", spelled)


def paired_parameters(given: Program, found: Program) -> dict[Any, Any]:
    """The input's parameter for each of the circuit's: the one of its name, or else the next with its letters."""
    if given.origin is not None and found.origin is not None:
        is_same = _names(given.parameters) == _names(found.parameters)
        require(is_same, "the circuit does not take the input's list of parameters")
    by_name = {parameter.name: parameter for parameter in given.parameters}
    paired = {parameter: by_name.pop(parameter.name) for parameter in found.parameters if parameter.name in by_name}
    left = list(by_name.values())
    by_letters: dict[str, deque[int]] = defaultdict(deque)
    for index, parameter in enumerate(left):
        by_letters[_letters(parameter.name)].append(index)
    for parameter in (parameter for parameter in found.parameters if parameter not in paired):
        spellings = parameter.name, re.sub(r"_\d+$", "", parameter.name)  # a count may have been added
        queues = [queue for spelling in spellings if (queue := by_letters[_letters(spelling)])]
        require(bool(queues), f"the input has no parameter for the circuit's {quote(parameter.name)}")
        paired[parameter] = left[min(queues, key=lambda queue: queue[0]).popleft()]
    return paired


def _names(parameters: Sequence[Any]) -> list[str]:
    return [parameter.name for parameter in parameters]


def _letters(name: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFC", name) if letter.isalpha() or "0" <= letter <= "9")
