"""The method `statevector`: a state that grows and shrinks as qubits start and are measured.

`feeding` and `fusion` make steps of a circuit, and `assembly` turns those into `code` for the kernel.
"""

SIMULATORS = {
    "amplitude": "amplitudes.VectorAmplitudes",
    "expectation value": "expectations.VectorExpectations",
    "sample": "samples.VectorSamples",
}
