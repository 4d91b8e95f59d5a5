"""From a program to the Pauli rotations that its bits depend on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from circuitwidth import _kernel, limits
from circuitwidth.compression.gates import GateRotations
from circuitwidth.model.program import Angle, Program
from circuitwidth.rewriting.expansion import Expansion
from circuitwidth.runtime.job import Job
from circuitwidth.simulation.clifford_frame.indicators import ALWAYS
from circuitwidth.simulation.clifford_frame.tracing import Tracer


class InputRotations(NamedTuple):
    circuit: _kernel.PauliCircuit
    qubits: Sequence[int]  # of its wires
    outputs: int
    merged: list[tuple[int, int]]
    unbound: Sequence[Angle]


def rotations_of(program: Program, memory: int) -> InputRotations:
    """No clock stops it, since there is no answer without it."""
    limits.COMPRESSED_WIRES.check(program.qubits)
    job = Job(math.inf, memory)
    expansion = Expansion(job)
    rotations = GateRotations(expansion)
    tracer = Tracer(rotations, expansion, job)
    tracer.add_all(program.operations, ALWAYS)
    limits.COMPRESSED_WIRES.check(tracer.wires)
    circuit = tracer.finish([tracer.output_for(bit) for bit in range(program.bits)])
    limits.COMPRESSED_ROTATIONS.check(len(circuit))
    merged = circuit.merged
    circuit = circuit.reordered(circuit.visible_rotations(job.expired), False)
    pairs = list(zip(merged[::2], merged[1::2], strict=True))
    return InputRotations(circuit, tracer.qubits or [0], program.bits, pairs, list(rotations.unbound))
