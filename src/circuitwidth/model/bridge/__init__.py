"""Qiskit's circuits, gates and conditions, to and from ours. Importing any of these modules loads Qiskit."""
