"""OpenQASM 2 and 3. A file is a program, so reading it means running its classical part.

`scanner`, `expressions` and `statements` give a syntax tree. It is run in layers, each a subclass of the one before:
`evaluator` for expressions, `storage` for declarations and assignments, `control` for branches, loops and calls, and
`interpreter` for the quantum statements, which it leaves in a `recording`. What the types mean is in `values`, `casts`,
`operators`, `functions` and `indexing`, and what depends on a measurement in `outcomes` and `circuit_bits`.
"""
