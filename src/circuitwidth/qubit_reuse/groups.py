"""The cones, in groups that the kernel can search apart."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from circuitwidth import _kernel
from circuitwidth.model.runs import Runs


class Group(NamedTuple):
    """Qubits that wait for each other and for no others. Groups can take the wires in turn."""

    qubits: list[int]
    cones: _kernel.Cones  # by their places in the group
    smallest_cone: int


def groups_of(runs: Runs, cones: Sequence[int]) -> Iterator[Group]:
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
