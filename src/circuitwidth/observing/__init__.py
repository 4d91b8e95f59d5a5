"""Expectation values: the light cone of each term, a way to sum each cone, and running those."""
