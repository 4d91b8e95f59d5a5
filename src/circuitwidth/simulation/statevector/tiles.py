"""Which gates can run on one tile of a large state after another, so that the state is read only once for them all."""

from collections import deque

from circuitwidth.simulation.statevector.steps import FusedGate

_GATES_IN_SIGHT = 150


def take_for_a_tile(gates: deque[FusedGate], wires: set[int], most_wires: int) -> list[FusedGate]:
    """Takes each gate that may go now and whose targets still fit, and adds those to the wires."""
    taken: list[FusedGate] = []
    passed: list[FusedGate] = []
    passed_targets: set[int] = set()
    passed_operands: set[int] = set()
    while gates and len(passed) < _GATES_IN_SIGHT:
        gate = gates.popleft()
        may_go = passed_operands.isdisjoint(gate.targets) and passed_targets.isdisjoint(gate.controls)
        if may_go and len(wires) + len(gate.targets - wires) <= most_wires:
            taken.append(gate)
            wires |= gate.targets
            continue
        passed.append(gate)
        passed_targets |= gate.targets
        passed_operands |= gate.targets | gate.controls
        if wires <= passed_operands and len(wires) == most_wires:
            break
    gates.extendleft(reversed(passed))
    return taken
