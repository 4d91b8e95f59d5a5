"""The method `tensor_network`: it sums over the paths of a circuit by contracting a network of its gates.

`contraction` plans and runs any such sum. Expectation values need only the `light_cones` of their terms, and samples
are drawn `gate_by_gate` from amplitudes.
"""

SIMULATORS = {
    "gap": "amplitudes.NetworkGap",
    "amplitude": "amplitudes.NetworkAmplitudes",
    "expectation value": "expectations.NetworkExpectations",
    "gradient": "gradients.NetworkGradient",
    "distribution": "probabilities.NetworkProbabilities",
    "sample": "samples.NetworkSamples",
}
