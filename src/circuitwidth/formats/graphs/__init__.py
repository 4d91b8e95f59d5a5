"""Graphs, read as polynomials with one quadratic term for each edge."""
