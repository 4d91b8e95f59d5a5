"""OpenQASM 2 and 3. A file is a program, so reading it means running its classical part.

`scanner`, `expressions` and `statements` give a syntax tree. `interpreter` runs it, with `evaluator` for the
expressions and `values` for the types, and leaves the gates in a `recording`.
"""
