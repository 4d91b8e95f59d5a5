"""The method `clifford_frame`: Clifford gates go into a tableau, and only the active qubits are in a state vector.

`tracing` makes Pauli rotations of a circuit, `ordering` searches for their best order, and `passes` groups that for the
kernel. See docs/mathematics/clifford-frame.md.
"""

SIMULATORS = {
    "expectation value": "expectations.FrameExpectations",
    "gradient": "derived.FrameGradient",
    "distribution": "derived.FrameProbabilities",
    "sample": "samples.FrameSamples",
}
