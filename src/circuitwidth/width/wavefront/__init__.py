"""Exact search over closed sets: the wavefront of Butler and others, depth first, and one width at a time."""
