"""What a state vector takes, before and after there is code for it."""

from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.job import Job
from circuitwidth.runtime.units import size
from circuitwidth.simulation.simulator import Cost
from circuitwidth.simulation.statevector.code import (
    BLOCK_BYTES,
    LANES,
    MOST_POSITIONS,
    SECONDS_PER_WORK,
    TILE_POSITIONS,
    Code,
    speedup_on,
)

PASSES_PER_SEGMENT = 0.7  # some are fused
_SECONDS_PER_GATE = 1.5e-5  # to fuse it, assemble it and multiply it into a table
_MULTIPLY_ADDS_PER_WORK = 8  # two for each amplitude of a block


def require_room(qubits: int, memory: float) -> None:
    needed = BLOCK_BYTES << qubits >> LANES
    if needed > memory:
        raise TooExpensive(f"it needs {qubits:,} qubits at once, which take {size(needed)}")
    if qubits > MOST_POSITIONS + LANES:
        raise TooExpensive(f"it needs {qubits} qubits at once ({size(needed)}), and holds {MOST_POSITIONS + LANES}")


def require_fit(code: Code, job: Job) -> None:
    require_room(code.peak + LANES if code.peak > MOST_POSITIONS else 0, job.memory)
    if not code.fits(job.memory):
        raise TooExpensive(f"it needs {size(code.least_bytes)}, with its ancillas and the tables of its gates")


def rough_seconds(qubits: int, passes: float, gates: float, job: Job) -> float:
    positions = max(0, qubits - LANES)
    threads = job.threads if positions > TILE_POSITIONS else 1
    return passes * 2.0**positions * SECONDS_PER_WORK / speedup_on(threads) + gates * _SECONDS_PER_GATE


def cost_of(code: Code, qubits: int, seconds: float, work: float) -> Cost:
    description = f"a state vector of {qubits} qubit(s) ({size(16 << qubits)}), in {len(code.rows):,} step(s)"
    return Cost(seconds, description, "state vector", _MULTIPLY_ADDS_PER_WORK * work, LANES + code.peak)
