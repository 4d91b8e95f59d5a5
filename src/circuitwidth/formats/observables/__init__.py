"""Observables as people write them: docs/formats.md, "Observables"."""
