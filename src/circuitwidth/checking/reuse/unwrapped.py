"""The input with the wrapped gates opened that a result says it opened."""

from collections.abc import Iterator, Sequence

from circuitwidth.checking.definitions import require
from circuitwidth.checking.reuse.steps import GuardedStep, is_gate
from circuitwidth.model.opening import Opener
from circuitwidth.model.program import BARRIER, AnyGate, Defined, Inverse, Part, Power, Standard

_MOST_STEPS, _MOST_REPEATS = 2_000_000, 100_000


def unwrapped(steps: list[GuardedStep], passes: Sequence[int]) -> list[GuardedStep]:
    """Each pass opens one level of the gates on at least so many qubits, unless they are under a condition."""
    opener = Opener()
    for least_qubits in passes:
        opened: list[GuardedStep] = []
        for step in steps:
            opened += _of_step(step, opener) if len(step.qubits) >= least_qubits else [step]
            require(len(opened) <= _MOST_STEPS, f"opening its gates gives over {_MOST_STEPS:,}, which is the limit")
        steps = opened
    return steps


def _of_step(step: GuardedStep, opener: Opener) -> Iterator[GuardedStep]:
    is_wrapped = step.guard is True and is_gate(step) and not isinstance(step.action, Standard)
    parts = _definition(opener(step.action)) if is_wrapped else None  # type: ignore[arg-type]
    if parts is None:
        yield step
    for gate, operands in parts or ():
        yield GuardedStep(True, gate, tuple([step.qubits[q] for q in operands]), (), step.line)


def _definition(gate: AnyGate) -> list[Part] | None:
    if isinstance(gate, Defined) and not gate.is_standard:
        return [part for part in gate.body if part.qubits and part.gate != BARRIER]
    times = gate.exponent if isinstance(gate, Power) else -1
    parts = _definition(gate.base) if isinstance(gate, (Inverse, Power)) and times == int(times) else None
    if parts is None or abs(times) * len(parts) > _MOST_REPEATS:
        return None
    undone = [Part(Inverse(part), qubits) for part, qubits in reversed(parts)]
    return (parts if times > 0 else undone) * abs(int(times))
