"""Lower bounds. Each comes with a certificate that `verify` checks without search."""
