"""For what another library made and we do not take, the line of code that converts it."""

import re
from typing import Any

# By the package that defines the class.
_CIRCUIT_AS_QASM = {
    "cirq": "circuit.to_qasm()",
    "pennylane": "pennylane.to_openqasm(circuit)",
    "pytket": 'pytket.qasm.circuit_to_qasm_str(circuit, header="hqslib1")',
    "stim": "circuit.to_qasm(open_qasm_version=3)",
}
_OBSERVABLE_AS_TEXT = {
    "cirq": 'format(cirq.PauliSum.wrap(observable), ".17g")',
    "openfermion": "str(observable)",
    "pennylane": "str(observable.pauli_rep)",
    "stim": 'str(observable)[0] + " " + str(observable)[:0:-1].replace("_", "I")',
}
_QASM = re.compile(r"^\s*(?:OPENQASM\s+\d|qreg\s+\w+\s*\[|qubit\s*\[|include\s+\")", re.MULTILINE)


def hint_for_circuit(source: Any) -> str | None:
    if isinstance(source, str):
        if not _QASM.search(source):
            return None
        return f"this is OpenQASM in a string: {_save('text')}, or pass qiskit.qasm2.loads(text) or qasm3.loads(text)"
    if (package := _package_of(source, _CIRCUIT_AS_QASM)) is None:
        return None
    line = _CIRCUIT_AS_QASM[package]
    if package == "pennylane" and callable(source):  # a QNode
        line += "(*arguments)"
    elif hasattr(source, "to_openqasm"):  # a tape, before PennyLane 0.43
        line = "circuit.to_openqasm()"
    return f"a circuit of {package} goes through OpenQASM: {_save(line)}"


def hint_for_observable(observable: Any) -> str | None:
    package = _package_of(observable, _OBSERVABLE_AS_TEXT)
    return package and f"an observable of {package} goes through text: pass {_OBSERVABLE_AS_TEXT[package]}"


def _save(text: str) -> str:
    return f'run Path("circuit.qasm").write_text({text}) and pass that Path'


def _package_of(value: Any, known: dict[str, str]) -> str | None:
    packages = (str(kind.__module__).partition(".")[0] for kind in type(value).__mro__)
    return next((package for package in packages if package in known), None)
