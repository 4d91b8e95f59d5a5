"""Pauli rotations and Pauli sums on a state vector, for two methods. See docs/mathematics/gradients.md.

`operators` makes them real and groups those that flip the same qubits, and `code` has the kernel run each group as one
pass. `framed` takes the Clifford gates out, for values and gradients. `evolving` keeps them, and adds exact evolutions.
"""
