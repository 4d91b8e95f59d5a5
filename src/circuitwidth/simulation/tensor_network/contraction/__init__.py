"""Gaps: `choosing` gives each component of a polynomial a contraction tree or a branching, and `summing` runs those."""
