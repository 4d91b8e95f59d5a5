"""Exact samples: from a state vector in the order of least work, or gate by gate from amplitudes."""
