"""Bytes to values and back: one module for each format, over one text decoder."""
