"""What the standard gates are, and the algebra of single-qubit and diagonal gates."""
