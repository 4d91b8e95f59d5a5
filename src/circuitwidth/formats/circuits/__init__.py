"""Quantum circuits: reading them, rewriting them to H and phase gates, and writing them."""
