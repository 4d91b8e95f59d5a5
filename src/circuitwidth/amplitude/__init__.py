"""Simplifying, evaluating and estimating gaps and amplitudes."""
