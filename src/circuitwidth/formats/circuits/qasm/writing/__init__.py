"""OpenQASM 2 that Qiskit's default loader accepts, and OpenQASM 3.

`program` writes any program, with `names`, `bits`, `angles`, `gates` and the `library` of standard definitions.
`phases` writes a circuit of H and phase gates, whose angles are exact fractions of pi.
"""
