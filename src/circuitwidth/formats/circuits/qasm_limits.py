"""The limits applied to OpenQASM text, since Qiskit allocates whatever a file declares."""

import re
from collections import Counter
from itertools import accumulate

from circuitwidth import limits
from circuitwidth.errors import InputError, quote

_REGISTER = re.compile(r"\b(?:(qreg|creg)\s+(\w+)\s*|(qubit|bit)\s*)\[([^\]]*)\]\s*(\w*)")
_DEFINITION = re.compile(r"\bgate\s+(\w+)[^{};]*+\{([^{}]*+)\}")
_BITS = limits.Limit(limits.QUBITS.most, "bits")


def check_sizes(text: str) -> None:
    """The text must have no comments."""
    for run in re.findall(r"[^;]{150,}", text):
        limits.NESTING.check(max(accumulate((mark in "({") - (mark in ")}") for mark in run)))
    registers, gates = _register_sizes(text), _definition_sizes(text)
    if (
        text.count(";") * max(registers.values(), default=1) * max(gates.values(), default=1)
        <= limits.DEFINED_GATES.most
    ):
        return
    total = 0
    for statement, count in Counter(_DEFINITION.sub("", text).split(";")).items():
        words = re.findall(r"\b[^\W\d]\w*+(?!\s*\[)", statement)
        size = max((gates.get(word, 1) for word in words), default=0)
        limits.DEFINED_GATES.check(size)
        # A gate on a register is a gate on each of its qubits.
        total += count * size * max((registers.get(word, 1) for word in words), default=0)
    limits.GATES.check(total)


def _register_sizes(text: str) -> dict[str, int]:
    totals: Counter[limits.Limit] = Counter()
    sizes = {}
    for match in _REGISTER.finditer(text):
        limit = limits.QUBITS if match[0][0] == "q" else _BITS
        size = match[4].strip().replace("_", "")
        if size.isdecimal():
            sizes[match[2] or match[5]] = int(size[:40])
            totals[limit] += int(size[:40])
        if not size.isdecimal() or totals[limit] > limit.most:
            line = text.count("\n", 0, match.start()) + 1
            limit.check(totals[limit], line)
            raise InputError(f"the size of a register must be a plain number, not {quote(size)}", line)
    return sizes


def _definition_sizes(text: str) -> dict[str, int]:
    """How many gates each defined one stands for. Definitions that call each other can double at every step."""
    sizes: dict[str, int] = {}
    for name, body in _DEFINITION.findall(text):
        calls = (re.findall(r"\w+", statement.rpartition("@")[2])[:1] for statement in body.split(";"))
        sizes[name] = min(10**31, sum(sizes.get(word, 1) for call in calls for word in call) or 1)
    return sizes
