"""Exact simulation: a question, the methods that can answer it, and the choice between them."""
