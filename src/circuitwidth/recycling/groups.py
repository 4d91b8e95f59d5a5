"""A qubit's cone: the qubits that must have started before it can finish (DeCross and others, 2023)."""

from collections.abc import Iterator
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.model.runs import Runs


class Group(NamedTuple):
    """Qubits that wait for each other and for no others. Groups can take the wires in turn."""

    qubits: list[int]
    cones: _kernel.Cones  # by their places in the group
    smallest_cone: int


def cones_of(runs: Runs) -> list[int]:
    """Each as bits; 0 for a qubit that nothing acts on."""
    size = max([runs.qubits - 1, *runs.owner]) + 1
    run_at, before, so_far = [-1] * size, [0] * size, [0] * size
    for own in runs.runs_of:
        cone = 0
        for run in own:
            owner = runs.owner[run]
            if run != run_at[owner]:
                run_at[owner], before[owner] = run, so_far[owner] or (owner < runs.qubits) << owner
            cone |= before[owner]
        for run in own:
            so_far[runs.owner[run]] |= cone
    return so_far[: runs.qubits]


def groups_of(runs: Runs) -> Iterator[Group]:
    cones = cones_of(runs)
    leader = list(range(max([runs.qubits - 1, *runs.owner]) + 1))

    def find(owner: int) -> int:
        while leader[owner] != owner:
            leader[owner] = leader[leader[owner]]
            owner = leader[owner]
        return owner

    for own in runs.runs_of:
        for run in own[1:]:
            leader[find(runs.owner[run])] = find(runs.owner[own[0]])
    members: dict[int, list[int]] = {}
    for q in (q for q, cone in enumerate(cones) if cone):
        members.setdefault(find(q), []).append(q)
    for qubits in members.values():
        own_cones = [_among(cones[q], qubits) for q in qubits]
        packed = [cone.to_bytes(len(qubits) // 8 + 1, "little") for cone in own_cones]
        yield Group(qubits, _kernel.Cones(packed), min(cone.bit_count() for cone in own_cones))


def _among(cone: int, qubits: list[int]) -> int:
    if qubits[-1] - qubits[0] == len(qubits) - 1:
        return cone >> qubits[0]
    digits = f"{cone >> qubits[0]:0{qubits[-1] - qubits[0] + 1}b}"
    return int("".join([digits[qubits[-1] - q] for q in reversed(qubits)]), 2)
