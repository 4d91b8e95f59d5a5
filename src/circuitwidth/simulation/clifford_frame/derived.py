"""The questions that the Clifford frame answers by the means of others."""

from circuitwidth.simulation.clifford_frame.expectations import FrameExpectations
from circuitwidth.simulation.parities import ByParities
from circuitwidth.simulation.pauli_rotations.framed import FramedValues
from circuitwidth.simulation.rounds import SHARE_FOR_A_LOSER


class FrameGradient(FramedValues):
    def guess(self) -> float:
        return super().guess() / SHARE_FOR_A_LOSER


class FrameProbabilities(ByParities):
    of_values = FrameExpectations
