"""Immutable values and their conversions: polynomials, connection graphs, layouts and circuits."""
