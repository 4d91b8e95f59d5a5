"""The limits applied to OpenQASM text, since Qiskit allocates whatever a file declares."""

import re
from collections import Counter
from itertools import accumulate, chain

from circuitwidth import limits
from circuitwidth.errors import InputError, quote

# Each pattern begins with a fixed word, which makes it many times quicker to scan for.
_REGISTERS = (
    re.compile(r"reg(?<=\b[qc]reg)\s+(?P<name>\w+)\s*\[(?P<size>[^\]]*)\]"),
    re.compile(r"bit(?:(?<=\bbit)|(?<=\bqubit))\s*\[(?P<size>[^\]]*)\]\s*(?P<name>\w*)"),
)
_DEFINITION = re.compile(r"gate(?<!\wgate)\s+(\w+)[^{};]*+\{([^{}]*+)\}")
_BITS = limits.Limit(limits.QUBITS.most, "bits")


def check_sizes(text: str) -> None:
    """The text must have no comments."""
    statements = text.split(";")
    for statement in statements:
        if len(statement) > limits.NESTING.most:
            limits.NESTING.check(max(accumulate((mark in "({") - (mark in ")}") for mark in statement)))
    registers, gates = _register_sizes(text), _definition_sizes(text)
    # A gate on a register is a gate on each of its qubits, and a defined gate is all those in its body.
    calls = _DEFINITION.sub("", text).split(";") if gates else [s for s in statements if s.count("[") <= s.count(",")]
    total = len(statements)
    for statement, count in Counter(calls).items():
        words = re.findall(r"\b\w++(?!\s*\[)", statement)
        size = max((gates.get(word, 1) for word in words), default=1)
        limits.DEFINED_GATES.check(size)
        total += count * (size * max((registers.get(word, 1) for word in words), default=1) - 1)
    limits.GATES.check(total)


def _register_sizes(text: str) -> dict[str, int]:
    totals: Counter[limits.Limit] = Counter()
    sizes = {}
    for match in chain.from_iterable(pattern.finditer(text) for pattern in _REGISTERS):
        limit = limits.QUBITS if text.endswith(("q", "qu"), 0, match.start()) else _BITS
        size = match["size"].strip().replace("_", "")
        if size.isdecimal():
            sizes[match["name"]] = int(size[:40])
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
