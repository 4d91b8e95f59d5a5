"""Gaps and amplitudes."""
