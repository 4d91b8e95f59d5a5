"""Qubit reuse: the same output distribution on fewer qubits, by measuring and resetting them."""
