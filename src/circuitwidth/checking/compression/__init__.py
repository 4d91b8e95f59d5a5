"""Checking a compressed circuit against its input, in polynomial time and with none of the solver's code.

`results` has the checks. `tracing` takes each circuit to Pauli `rotations`, by the rules in `gates`, with a `tableau`
and its classical `bits`. `comparing` then asks whether the two have the same Pauli paths. The proof that this is enough
is in docs/mathematics/compression.md.
"""
