"""What the Python functions accept as input."""

import os
import sys
from typing import Any

from circuitwidth.errors import InputError, ignore_note
from circuitwidth.formats.detect import read
from circuitwidth.formats.graphs.networkx_bridge import from_networkx
from circuitwidth.model.circuit import Circuit
from circuitwidth.model.polynomial import Polynomial


def as_value(source: Any) -> Polynomial | Circuit:
    if isinstance(source, (Polynomial, Circuit)):
        return source
    if isinstance(source, os.PathLike):
        return read(source, None, ignore_note)
    # Nobody holds a library's object without having imported it, so there is no need to pay for that here.
    if "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph):
        return from_networkx(source)
    if "qiskit" in sys.modules and isinstance(source, sys.modules["qiskit"].QuantumCircuit):
        from circuitwidth.formats.circuits.qiskit_bridge import from_qiskit

        return from_qiskit(source)
    if isinstance(source, str):
        raise InputError("a string could be text or a file name; use Polynomial.parse(text) or read(name)")
    raise InputError(
        f"expected a Polynomial, a NetworkX graph, a QuantumCircuit or a Path, not {type(source).__name__}"
    )


def as_circuit(source: Any) -> Circuit:
    value = as_value(source)
    if not isinstance(value, Circuit):
        raise InputError("this needs a circuit, but the input is a polynomial or a graph")
    return value
