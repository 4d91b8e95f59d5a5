"""Exact reductions. Each deletes symbols, changes the width by a known amount, and lifts heads back."""
