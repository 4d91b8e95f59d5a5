"""Polynomial text as people write it: canonical, or pasted from LaTeX, Sage, SymPy or code."""
