"""The method `matrix_product_state`: a chain of small tensors, for states with little entanglement.

`instructions` flattens a circuit, and `running` follows those on a `state`, whose entangled qubits are in a `chain`.
Its cost is not known beforehand, so a `trial` does the work while the other methods are planned. See
docs/mathematics/matrix-product-states.md.
"""

SIMULATORS = {
    "amplitude": "simulators.ChainAmplitudes",
    "expectation value": "simulators.ChainExpectations",
    "distribution": "simulators.ChainProbabilities",
    "sample": "simulators.ChainSamples",
}
