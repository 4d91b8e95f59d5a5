"""A circuit on the fewest qubits whose outcomes decode to the input's. See docs/mathematics/compression.md.

`tracing` takes the input to Pauli rotations, by the rules in `gates`. `search` looks for their narrowest order, by
`annealing` and by an `exhaustive` search that also gives the lower bound. `synthesis` writes an order as gates, on a
`tableau`, and `entanglers` picks the two-qubit gates. `choosing` keeps the best of several such circuits.
"""
