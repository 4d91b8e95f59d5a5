"""What the Clifford frame takes, before and after there are passes for it."""

from circuitwidth.errors import TooExpensive
from circuitwidth.runtime.units import size
from circuitwidth.simulation.clifford_frame.passes import BYTES_PER_AMPLITUDE, MOST_QUBITS, Passes
from circuitwidth.simulation.compiled import CompiledCircuit
from circuitwidth.simulation.simulator import Cost

_SECONDS_TO_START, _SECONDS_PER_GATE, _SECONDS_PER_ANGLE, _SECONDS_PER_DISTINCT_GATE = 3e-4, 1.5e-6, 8e-6, 3e-5
_SECONDS_PER_GATE_AND_WIRE, _SECONDS_PER_PAIR = 2e-10, 6e-9  # in the tableau
_SECONDS_PER_WORD = 2e-9


def seconds_to_trace(circuit: CompiledCircuit) -> float:
    """And to cost the given order."""
    gates, distinct, with_angles, measurements, rotations = circuit.size
    wires = max(circuit.program.qubits, measurements)
    in_python = _SECONDS_PER_GATE * gates + _SECONDS_PER_ANGLE * with_angles + _SECONDS_PER_DISTINCT_GATE * distinct
    in_the_tableau = wires * (_SECONDS_PER_GATE_AND_WIRE * gates + _SECONDS_PER_PAIR * wires)
    to_compare = _SECONDS_PER_WORD * rotations * min(rotations, wires) * wires / 64  # with a layer of others each
    return _SECONDS_TO_START + in_python + in_the_tableau + to_compare


def require_room(peak: int, memory: float, is_exact: bool = True) -> None:
    needed = BYTES_PER_AMPLITUDE << peak
    if needed > memory or peak > MOST_QUBITS:
        most = f", and holds {MOST_QUBITS}" if needed <= memory else ""
        raise TooExpensive(f"it needs {'' if is_exact else 'at least '}{peak:,} active qubits ({size(needed)}){most}")


def cost_of(passes: Passes, seconds: float, amplitudes: float) -> Cost:
    state = size(BYTES_PER_AMPLITUDE << passes.peak)
    description = f"a Clifford frame with {passes.peak} active qubit(s) ({state}), in {len(passes.rows):,} step(s)"
    return Cost(seconds, description, "Clifford frame", max(1, amplitudes), passes.peak)
