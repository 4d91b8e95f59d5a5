"""The method `statevector`: a state that grows and shrinks as qubits start and are measured.

`feeding` and `fusion` make steps of a circuit, and `assembly` turns those into `code` for the kernel.
"""

SIMULATORS = {
    "amplitude": "routes.for_amplitudes",
    "expectation value": "routes.for_values",
    "gradient": "routes.for_gradients",
    "distribution": "routes.for_probabilities",
    "sample": "routes.for_samples",
}
